#include <mtcheck/generators/forgery/fields.hpp>

namespace mtcheck::detail {
namespace {

using Kind = Schema::Kind;
using Visit = std::function<void(const MessagePart&)>;

void skip_number(ByteReader& in) {
  while (static_cast<unsigned char>(in.take(1).front()) >= 0x80) {
  }
}

void walk(const Schema& schema, const Site& site, ByteReader& in, const Visit& visit) {
  const std::string_view start = in.rest();
  const auto descend = [&](std::size_t part) {
    walk(schema.parts.at(part).schema(), below(site, part), in, visit);
  };
  bool is_leaf = schema.kind < Kind::record;
  if (schema.kind == Kind::signature) skip_number(in);
  if (schema.kind == Kind::value || schema.kind == Kind::text || schema.canonical_content != nullptr) {
    in.take(in.take_unsigned());
  } else if (is_leaf) {
    for (std::size_t word = 0; word < schema.words; ++word) skip_number(in);
  } else if (schema.kind == Kind::record) {
    for (std::size_t part = 0; part < schema.parts.size(); ++part) descend(part);
  } else if (schema.kind == Kind::variant) {
    descend(in.take_unsigned());
  } else {
    const std::uint64_t size = in.take_unsigned();
    is_leaf = schema.kind == Kind::sequence && size > longest_list_of_integers &&
              schema.parts[0].schema().kind == Kind::integer;
    for (std::uint64_t i = 0; i < size; ++i) is_leaf ? skip_number(in) : descend(0);
  }
  if (visit) visit({schema, site, start.substr(0, start.size() - in.rest().size()), is_leaf});
}

bool contains(const Schema& schema, bool (*wanted)(Kind), std::set<const Schema*>& seen) {
  if (wanted(schema.kind)) return true;
  return schema.canonical_content == nullptr && seen.insert(&schema).second &&
         std::ranges::any_of(schema.parts,
                             [&](const Schema::Part& part) { return contains(part.schema(), wanted, seen); });
}

bool contains(const Schema& schema, bool (*wanted)(Kind)) {
  std::set<const Schema*> seen;
  return contains(schema, wanted, seen);
}

std::optional<std::string> tag_of(const Schema& schema, std::string_view bytes) {
  if (schema.kind == Kind::variant) return schema.parts.at(ByteReader(bytes).take_unsigned()).name;
  for (const auto& [name, encoding] : schema.enumerators) {
    if (encoding == bytes) return name;
  }
  if (schema.kind != Kind::record) return {};
  const std::vector<std::string_view> parts = parts_of_record(schema, bytes);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (auto tag = tag_of(schema.parts[i].schema(), parts[i])) return tag;
  }
  return {};
}

}  // namespace

void for_each_part(const Schema& schema, std::string_view message, const Visit& visit) {
  ByteReader in(message);
  walk(schema, {}, in, visit);
}

std::vector<std::string_view> parts_of_record(const Schema& schema, std::string_view record) {
  std::vector<std::string_view> parts;
  ByteReader in(record);
  parts.reserve(schema.parts.size());
  for (const Schema::Part& part : schema.parts) parts.push_back(take_part(part.schema(), in));
  return parts;
}

std::string_view take_part(const Schema& schema, ByteReader& in) {
  const std::string_view start = in.rest();
  walk(schema, {}, in, {});
  return start.substr(0, start.size() - in.rest().size());
}

void learn(const Schema& schema, std::string_view message, Vocabulary& vocabulary) {
  for_each_part(schema, message,
                [&](const MessagePart& field) { vocabulary[field.site].emplace(field.bytes); });
}

void learn(const Vocabulary& more, Vocabulary& vocabulary) {
  for (const auto& [site, heard] : more) vocabulary[site].insert(heard.begin(), heard.end());
}

std::string kind_of_message(const Schema& schema, std::string_view message) {
  return tag_of(schema, message).value_or(schema.name.empty() ? "message" : schema.name);
}

bool has_container(const Schema& schema) {
  return contains(schema, [](Kind kind) { return kind == Kind::sequence || kind == Kind::set; });
}

bool has_signature(const Schema& schema) {
  thread_local std::map<const Schema*, bool> known;
  const auto [entry, is_new] = known.try_emplace(&schema);
  if (is_new) entry->second = contains(schema, [](Kind kind) { return kind == Kind::signature; });
  return entry->second;
}

bool has_plain_field(const Schema& schema) {
  return contains(schema, [](Kind kind) { return kind >= Kind::integer && kind <= Kind::digest; });
}

bool is_open(const Schema& schema) {
  return has_container(schema) || has_plain_field(schema) || contains(schema, [](Kind kind) {
           return kind == Kind::enumeration || kind == Kind::signature || kind == Kind::symbolic_digest;
         });
}

}  // namespace mtcheck::detail
