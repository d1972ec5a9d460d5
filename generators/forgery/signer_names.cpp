#include <mtcheck/generators/forgery/signer_names.hpp>

namespace mtcheck::detail {
namespace {

using Kind = Schema::Kind;

bool may_name_a_process(const Schema& schema) {
  return schema.kind == Kind::process || schema.kind == Kind::integer;
}

Bytes name_as(const Schema& schema, ProcessId p, std::int64_t offset) {
  return schema.kind == Kind::process ? to_bytes(p) : schema.nearest_to(p.index + offset);
}

// With an offset below 0, replicas are counted from the first of them.
std::optional<Bytes> roster(const Schema& schema, std::size_t places, const std::vector<ProcessId>& signers,
                            std::int64_t offset) {
  std::uint64_t bits = 0;
  for (const ProcessId p : signers) {
    if (const std::int64_t place = p.index + offset; place >= 0 && place < 64)
      bits |= std::uint64_t{1} << place;
  }
  if (schema.kind == Kind::process_set) return offset == 0 ? std::optional(to_bytes(bits)) : std::nullopt;
  if (schema.kind == Kind::integer) return schema.nearest_to(bits);
  if (schema.kind < Kind::per_process) return {};
  const Schema& element = schema.parts[0].schema();
  Bytes list = to_bytes(element.kind == Kind::boolean ? places : signers.size());
  if (element.kind == Kind::boolean) {
    for (std::size_t place = 0; place < places; ++place) encode(place < 64 && (bits >> place) % 2 != 0, list);
    return list;
  }
  if (!may_name_a_process(element) || schema.kind == Kind::per_process) return {};
  for (const ProcessId p : signers) list += name_as(element, p, offset);
  return list;
}

}  // namespace

void NamingExamples::add(ProcessId signer, std::string_view value) {
  Example& example = examples_.emplace_back(Example{signer, value, {}});
  for_each_part(schema_, value, [&](const MessagePart& part) {
    if (part.is_leaf) example.leaves.push_back({&part.schema, part.site.size(), part.bytes});
  });
}

Bytes NamingExamples::renamed(ProcessId name, std::string_view signature) const {
  const Example& first = examples_.front();
  Bytes value(first.bytes);
  for (std::size_t i = first.leaves.size(); i-- > 0;) {
    const Leaf& leaf = first.leaves[i];
    const auto replace = [&](std::string_view with) {
      value.replace(static_cast<std::size_t>(leaf.bytes.data() - first.bytes.data()), leaf.bytes.size(),
                    with);
    };
    if (leaf.schema->kind == Kind::signature && !signature.empty() &&
        from_bytes<ProcessId>(leaf.bytes) != no_signer)
      replace(signature);
    // In a single example a field may equal the signer by chance, so only one right beside it is believed.
    if (!may_name_a_process(*leaf.schema) || (examples_.size() == 1 && leaf.depth != 1)) continue;
    for (const std::int64_t offset : {0, 1}) {
      const auto names_signer = [&](const Example& one) {
        return i < one.leaves.size() && one.leaves[i].bytes == name_as(*leaf.schema, one.signer, offset);
      };
      if (!std::ranges::all_of(examples_, names_signer)) continue;
      replace(name_as(*leaf.schema, name, offset));
      break;
    }
  }
  return value;
}

std::optional<Bytes> relisted(const Schema& schema, std::string_view field,
                              const std::vector<ProcessId>& before, const std::vector<ProcessId>& after) {
  // A small amount would pass for the bitmap of one signer.
  if (schema.kind == Kind::integer && before.size() < 2) return {};
  const std::size_t places = schema.kind >= Kind::per_process ? ByteReader(field).take_unsigned() : 0;
  const std::int64_t lowest = std::ranges::min(before).index;
  for (const std::int64_t offset : {std::int64_t{0}, std::int64_t{1}, -lowest, 1 - lowest}) {
    if (schema.kind == Kind::integer && offset > 0) continue;
    if (roster(schema, places, before, offset) == field) return roster(schema, places, after, offset);
  }
  return {};
}

}  // namespace mtcheck::detail
