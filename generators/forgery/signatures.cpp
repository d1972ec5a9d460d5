#include <mtcheck/generators/forgery/signatures.hpp>

namespace mtcheck::detail {
namespace {

void collect_signature_types(const Schema& schema, std::set<const Schema*>& seen,
                             std::vector<const Schema*>& types) {
  if (!has_signature(schema) || !seen.insert(&schema).second) return;
  if (schema.kind == Schema::Kind::signature) return types.push_back(&schema);
  for (const Schema::Part& part : schema.parts) collect_signature_types(part.schema(), seen, types);
}

}  // namespace

SignedFields::SignedFields(MessageType type) : type_(type) {
  std::set<const Schema*> seen;
  collect_signature_types(type.schema(), seen, types_);
}

std::uint32_t SignedFields::number_of(const Schema& signature) const {
  return static_cast<std::uint32_t>(std::ranges::find(types_, &signature) - types_.begin());
}

std::vector<Signed> SignedFields::in(const Schema& schema, std::string_view bytes) const {
  std::vector<Signed> found;
  for_each_part(schema, bytes, [&](const MessagePart& part) {
    if (part.schema.kind != Schema::Kind::signature) return;
    auto [signer, content] = from_bytes<std::pair<ProcessId, Bytes>>(part.bytes);
    if (signer != no_signer) found.push_back({{number_of(part.schema), std::move(content)}, signer});
  });
  return found;
}

}  // namespace mtcheck::detail
