#include <mtcheck/src/reflect/json.hpp>

#include <fmt/format.h>
#include <boost/algorithm/hex.hpp>
#include <boost/core/demangle.hpp>
#include <boost/json/parse.hpp>
#include <boost/json/serialize.hpp>

#include <charconv>

namespace mtcheck::detail {
namespace {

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

constexpr std::string_view hex_tag = "Hex";
constexpr std::string_view held_tag = "Optional of";  // with a space, so that no field has this name

const Json* tagged_as(const Json& json, std::string_view tag) {
  return json.is_object() && json.get_object().size() == 1 ? json.get_object().if_contains(tag) : nullptr;
}

// JSON holds UTF-8 alone, and its parser is the judge of that.
bool survives_as_json(std::string_view text) {
  if (std::all_of(text.begin(), text.end(), [](unsigned char byte) { return byte < 0x80; })) return true;
  boost::json::error_code error;
  boost::json::parse(boost::json::serialize(boost::json::string_view(text)), error);
  return !error;
}

struct SignAndMagnitude {
  bool negative = false;
  Uint128 magnitude = 0;
};

SignAndMagnitude whole_number(const Json& json, bool may_be_digits) {
  if (json.is_uint64()) return {false, json.get_uint64()};
  if (!json.is_string() || !may_be_digits) {
    const Int128 number = json_integer(json, Amount::smallest().value, Amount::largest().value);
    return {number < 0, static_cast<Uint128>(number < 0 ? -number : number)};
  }
  std::string_view digits = json.get_string();
  SignAndMagnitude number{digits.starts_with('-')};
  digits.remove_prefix(number.negative ? 1 : 0);
  if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos)
    unexpected_json(json, "a whole number");
  for (const char digit : digits) {
    if (__builtin_mul_overflow(number.magnitude, 10U, &number.magnitude) ||
        __builtin_add_overflow(number.magnitude, digit - '0', &number.magnitude))
      unexpected_json(json, "a smaller number");
  }
  return number;
}

std::optional<ProcessId> parse_any_process(std::string_view name) {
  for (const ProcessId replica : name.starts_with('r') ? ReplicaNames::current() : ProcessSet()) {
    if (to_string(replica) == name) return replica;
  }
  if (name.size() < 2 || name.front() != 'p' || name[1] == '0') return {};
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(name.data() + 1, name.data() + name.size(), number);
  if (error != std::errc{} || end != name.data() + name.size() || !std::in_range<std::uint32_t>(number - 1))
    return {};
  return ProcessId{static_cast<std::uint32_t>(number - 1)};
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

Json text_to_json(std::string_view text) {
  if (survives_as_json(text)) return Json(text);
  return boost::json::object{{hex_tag, boost::algorithm::hex_lower(std::string(text))}};
}

std::string text_from_json(const Json& json) {
  const Json* digits = tagged_as(json, hex_tag);
  if (digits == nullptr) return json_string(json);
  try {
    return boost::algorithm::unhex(json_string(*digits));
  } catch (const boost::algorithm::hex_decode_error&) {
    unexpected_json(*digits, "two hexadecimal digits for each byte");
  }
}

Json integer_to_json(Uint128 bits, bool is_signed) {
  const bool negative = is_signed && static_cast<Int128>(bits) < 0;
  if ((negative ? ~bits : bits) >> 63U == 0) return Json(static_cast<std::int64_t>(bits));
  if (bits >> 64U == 0) return Json(static_cast<std::uint64_t>(bits));
  return Json(fmt::format("{}{}", negative ? "-" : "", negative ? -bits : bits));
}

Uint128 integer_from_json(const Json& json, std::size_t bytes, bool is_signed) {
  const auto [negative, magnitude] = whole_number(json, bytes > sizeof(std::uint64_t));
  // A saved trace may hold the upper half of an unsigned 64-bit range as negative numbers.
  if (negative && !is_signed && bytes >= sizeof(std::uint64_t) && json.is_number())
    return static_cast<std::uint64_t>(-magnitude);
  const Uint128 most = ~Uint128{0} >> (8 * (sizeof(Uint128) - bytes) + (is_signed ? 1 : 0));
  if (negative && !is_signed) unexpected_json(json, "a number that is not negative");
  if (magnitude > most + (negative ? 1 : 0)) unexpected_json(json, "a smaller number");
  return negative ? -magnitude : magnitude;
}

ProcessId any_process_from_json(const Json& json) {
  const auto process = json.is_string() ? parse_any_process(json.get_string()) : std::nullopt;
  return process ? *process : json_process(json);
}

Json held_to_json(Json held) {
  if (!held.is_null() && tagged_as(held, held_tag) == nullptr) return held;
  return boost::json::object{{held_tag, std::move(held)}};
}

const Json& held_from_json(const Json& json) {
  const Json* held = tagged_as(json, held_tag);
  return held != nullptr ? *held : json;
}

std::optional<ProcessId> parse_process(std::string_view name) {
  const auto process = parse_any_process(name);
  return process && process->index <= ProcessSet::capacity ? process : std::nullopt;
}

ProcessId json_process(const Json& json) {
  const auto process = json.is_string() ? parse_process(json.get_string()) : std::nullopt;
  if (!process) unexpected_json(json, "a process such as \"p1\"");
  return *process;
}

std::string unqualified_name(const std::type_info& type, Naming naming) {
  std::string name;
  int depth = 0;
  for (const char letter : boost::core::demangle(type.name())) {
    if (letter == '<' && naming == Naming::of_release_1) break;
    depth += letter == '<' ? 1 : 0;
    if (depth == 0) name += letter;
    depth -= letter == '>' ? 1 : 0;
  }
  return name.substr(name.rfind(':') + 1);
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
