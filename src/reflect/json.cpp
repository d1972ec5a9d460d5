#include <mtcheck/src/reflect/json.hpp>

#include <fmt/core.h>
#include <boost/core/demangle.hpp>
#include <boost/json/serialize.hpp>

#include <cctype>
#include <charconv>

namespace mtcheck::detail {
namespace {

bool is_variant(const Json& json) {
  if (!json.is_object() || json.get_object().size() != 1) return false;
  const std::string_view key = json.get_object().begin()->key();
  return !key.empty() && std::isupper(static_cast<unsigned char>(key.front())) != 0;
}

bool is_word(std::string_view text) {
  const auto is_plain = [](char letter) {
    return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_';
  };
  return !text.empty() && std::isdigit(static_cast<unsigned char>(text.front())) == 0 &&
         std::all_of(text.begin(), text.end(), is_plain);
}

std::string fields_text(const Json& json) {
  if (!json.is_object()) return json_text(json);
  // A lone field needs no name.
  if (json.get_object().size() == 1 && !is_variant(json))
    return fields_text(json.get_object().begin()->value());
  if (is_variant(json)) return json_text(json);
  std::string text;
  for (const auto& field : json.get_object()) {
    text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", std::string_view(field.key()),
                        json_text(field.value()));
  }
  return text;
}

void collect_changes(const Json& before, const Json& after, const std::string& path,
                     std::vector<std::string>& changes) {
  if (before == after) return;
  const auto below = [&](std::string_view key) {
    return path + (path.empty() ? "" : ".") + std::string(key);
  };
  if (!after.is_object() || !(before.is_object() || before.is_null())) {
    changes.push_back(fmt::format("{}: {} -> {}", path, json_text(before), json_text(after)));
    return;
  }
  const boost::json::object none;
  const boost::json::object& old_fields = before.is_object() ? before.get_object() : none;
  for (const auto& field : after.get_object()) {
    const Json* old = old_fields.if_contains(field.key());
    collect_changes(old != nullptr ? *old : Json(), field.value(), below(field.key()), changes);
  }
  for (const auto& field : old_fields) {
    if (!after.get_object().contains(field.key()))
      collect_changes(field.value(), {}, below(field.key()), changes);
  }
}

}  // namespace

void unexpected_json(const Json& found, std::string_view expected) {
  constexpr std::size_t shown = 80;
  const std::string text = boost::json::serialize(found);
  throw InputError(fmt::format("expected {}, found {}{}", expected, text.substr(0, shown),
                               text.size() > shown ? "..." : ""));
}

const Json& json_field(const Json& object, std::string_view name) {
  const Json* field = object.is_object() ? object.get_object().if_contains(name) : nullptr;
  if (field == nullptr) unexpected_json(object, fmt::format("an object with the field \"{}\"", name));
  return *field;
}

const boost::json::array& json_array(const Json& json) {
  if (!json.is_array()) unexpected_json(json, "a list");
  return json.get_array();
}

std::string json_string(const Json& json) {
  if (!json.is_string()) unexpected_json(json, "a string");
  return std::string(json.get_string());
}

std::int64_t json_integer(const Json& json, std::int64_t least, std::int64_t most) {
  boost::json::error_code error;
  const auto number = json.to_number<std::int64_t>(error);
  if (error) unexpected_json(json, "a whole number");
  if (number < least || number > most)
    unexpected_json(json, fmt::format("a number from {} to {}", least, most));
  return number;
}

std::optional<ProcessId> parse_process(std::string_view name) {
  if (name.size() < 2 || name.front() != 'p' || name[1] == '0') return {};
  std::uint32_t number = 0;
  const auto [end, error] = std::from_chars(name.data() + 1, name.data() + name.size(), number);
  if (error != std::errc{} || end != name.data() + name.size() || number > ProcessSet::capacity + 1)
    return {};
  return ProcessId{number - 1};
}

ProcessId json_process(const Json& json) {
  const auto process = json.is_string() ? parse_process(json.get_string()) : std::nullopt;
  if (!process) unexpected_json(json, "a process such as \"p1\"");
  return *process;
}

std::string unqualified_name(const std::type_info& type) {
  std::string name = boost::core::demangle(type.name());
  name = name.substr(0, name.find('<'));
  return name.substr(name.rfind(':') + 1);
}

std::string json_text(const Json& json) {
  if (json.is_null()) return "none";
  if (json.is_string() && is_word(json.get_string())) return std::string(json.get_string());
  if (is_variant(json)) {
    const auto& tagged = *json.get_object().begin();
    return fmt::format("{}({})", std::string_view(tagged.key()), fields_text(tagged.value()));
  }
  if (json.is_object())
    return json.get_object().size() == 1 ? json_text(json.get_object().begin()->value())
                                         : "{" + fields_text(json) + "}";
  if (!json.is_array()) return boost::json::serialize(json);
  std::string text;
  for (const Json& element : json.get_array()) text += (text.empty() ? "" : ", ") + json_text(element);
  return "[" + text + "]";
}

std::vector<std::string> json_changes(const Json& before, const Json& after) {
  std::vector<std::string> changes;
  collect_changes(before, after, "", changes);
  return changes;
}

Json rename_processes(const Json& json, const std::function<ProcessId(ProcessId)>& renamed) {
  const auto rename_text = [&](std::string_view text) {
    const auto process = parse_process(text);
    return process ? to_string(renamed(*process)) : std::string(text);
  };
  if (json.is_string()) return Json(rename_text(json.get_string()));
  if (json.is_array()) {
    boost::json::array elements;
    for (const Json& element : json.get_array()) elements.push_back(rename_processes(element, renamed));
    return elements;
  }
  if (!json.is_object()) return json;
  boost::json::object fields;
  for (const auto& field : json.get_object()) {
    fields[rename_text(field.key())] = rename_processes(field.value(), renamed);
  }
  return fields;
}

}  // namespace mtcheck::detail
