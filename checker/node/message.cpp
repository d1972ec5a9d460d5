#include <mtcheck/checker/node/message.hpp>

#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include <cmath>
#include <map>

namespace mtcheck::detail {
namespace {

constexpr std::size_t deepest_nesting = 128;

void refuse_huge_numbers(const Json& json) {
  if (json.is_double() && std::abs(json.get_double()) >= 0x1p63)
    throw InputError("a number that does not fit 64 bits; write it as a string");
  if (json.is_array()) {
    for (const Json& element : json.get_array()) refuse_huge_numbers(element);
  } else if (json.is_object()) {
    for (const auto& field : json.get_object()) refuse_huge_numbers(field.value());
  }
}

Json with_sorted_keys(const Json& json) {
  if (json.is_array()) {
    boost::json::array elements;
    for (const Json& element : json.get_array()) elements.push_back(with_sorted_keys(element));
    return elements;
  }
  if (!json.is_object()) return json;
  std::map<std::string_view, const Json*> sorted;
  for (const auto& field : json.get_object()) sorted.emplace(field.key(), &field.value());
  boost::json::object fields;
  for (const auto& [key, value] : sorted) fields.emplace(key, with_sorted_keys(*value));
  return fields;
}

}  // namespace

Json parse_node_line(std::string_view text) {
  boost::json::parse_options options;
  options.max_depth = deepest_nesting;
  boost::json::error_code error;
  Json json = boost::json::parse(text, error, {}, options);
  if (error == boost::json::error::too_deep)
    throw InputError("JSON nested more than " + std::to_string(deepest_nesting) + " deep");
  if (error) throw InputError("something that is not JSON; write logs to stderr");
  return json;
}

Json parse_node_json(std::string_view text) {
  Json json = parse_node_line(text);
  refuse_huge_numbers(json);
  return json;
}

Bytes canonical_body(const Json& body) { return boost::json::serialize(with_sorted_keys(body)); }

std::string node_message_text(const Bytes& body) {
  const Json json = parse_node_json(body);
  const Json* type = json.is_object() ? json.get_object().if_contains("type") : nullptr;
  if (type == nullptr || !type->is_string()) return body;
  std::string fields;
  for (const auto& field : json.get_object()) {
    if (&field.value() == type) continue;
    fields += (fields.empty() ? "" : ", ") + std::string(field.key()) + ": " + json_text(field.value());
  }
  return json_string(*type) + "(" + fields + ")";
}

}  // namespace mtcheck::detail
