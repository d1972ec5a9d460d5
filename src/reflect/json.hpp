// Reflected values as JSON. Printing, field diffs and the renaming of processes all work on this form.
#pragma once

#include <mtcheck/src/reflect/bytes.hpp>

#include <boost/json/value.hpp>

#include <functional>
#include <typeinfo>

namespace mtcheck::detail {

using Json = boost::json::value;

// Reads and writes the ledger's message inside a Value.
struct ValueCodec {
  Json (*to_json)(const Value&) = nullptr;
  Value (*from_json)(const Json&) = nullptr;
};

// These throw InputError, saying what was expected.
[[noreturn]] void unexpected_json(const Json& found, std::string_view expected);
const Json& json_field(const Json& object, std::string_view name);
const boost::json::array& json_array(const Json& json);
std::string json_string(const Json& json);
std::int64_t json_integer(const Json& json, std::int64_t least, std::int64_t most);
ProcessId json_process(const Json& json);

// A string that is not UTF-8 becomes {"Hex": "ff00"}.
Json text_to_json(std::string_view text);
std::string text_from_json(const Json& json);
// A number past 64 bits becomes a string of its digits.
Json integer_to_json(Uint128 bits, bool is_signed);
Uint128 integer_from_json(const Json& json, std::size_t bytes, bool is_signed);
// A field may hold any id, such as the largest for "nobody".
ProcessId any_process_from_json(const Json& json);
// An optional that holds something is that thing, unless it would then be taken for an empty one.
Json held_to_json(Json held);
const Json& held_from_json(const Json& json);

std::optional<ProcessId> parse_process(std::string_view name);
// Traces of release 1.0 call a member of a class template by the template's name.
enum class Naming : bool { current, of_release_1 };
std::string unqualified_name(const std::type_info& type, Naming naming = Naming::current);

// These have a space, so that no field or type has their name.
inline constexpr std::string_view digest_tag = "Digest of";
inline constexpr std::string_view signer_tag = "Signed by";

// Compact text for people: `Echo(to: p2, amount: 1)`. What a signature is for is left out if it stands in
// the open, in the value or in `context`.
std::string json_text(const Json& json, const Json& context = {});
// One line for each leaf that differs: `account.p1: 1 -> 0`.
std::vector<std::string> json_changes(const Json& before, const Json& after);
Json rename_processes(const Json& json, const std::function<ProcessId(ProcessId)>& renamed);

// An alternative is known by its type's name, and by its position too if an earlier one has that name.
template <class... Alternatives>
std::vector<std::string> alternative_names(const std::variant<Alternatives...>& /*variant*/,
                                           Naming naming = Naming::current) {
  std::vector<std::string> names{unqualified_name(typeid(Alternatives), naming)...};
  for (auto name = names.begin(); name != names.end(); ++name) {
    while (std::find(names.begin(), name, *name) != name) *name += std::to_string(name - names.begin());
  }
  return names;
}

template <class T>
Json to_json(const T& item, const ValueCodec& codec = {}) {
  if constexpr (std::same_as<T, ProcessId>) {
    return Json(to_string(item));
  } else if constexpr (std::same_as<T, Amount> || std::same_as<T, SeqNo>) {
    return Json(item.value);
  } else if constexpr (std::same_as<T, Value>) {
    if (item.bytes.empty()) return {};
    return codec.to_json == nullptr ? text_to_json(item.bytes) : codec.to_json(item);
  } else if constexpr (is_a<T, Digest>) {
    if (item == T()) return {};
    return boost::json::object{{digest_tag, to_json(from_bytes<ContentOf<T>>(Seal::content(item)), codec)}};
  } else if constexpr (is_a<T, Signature>) {
    if (item == T()) return {};
    return boost::json::object{{signer_tag, to_json(item.signer())},
                               {"for", to_json(from_bytes<ContentOf<T>>(Seal::content(item)), codec)}};
  } else if constexpr (std::same_as<T, std::string>) {
    return text_to_json(item);
  } else if constexpr (std::is_enum_v<T>) {
    return to_json(+static_cast<std::underlying_type_t<T>>(item));
  } else if constexpr (std::same_as<T, bool>) {
    return Json(item);
  } else if constexpr (Integer<T>) {
    return integer_to_json(static_cast<Uint128>(+item), SignedInteger<T>);
  } else if constexpr (Record<T>) {
    boost::json::object fields;
    for_each_field(item, [&](const char* name, const auto& field) { fields[name] = to_json(field, codec); });
    return fields;
  } else if constexpr (is_a<T, PerProcess>) {
    boost::json::object entries;
    ProcessId p;
    for (const auto& entry : item) entries[to_string(ProcessId{p.index++})] = to_json(entry, codec);
    return entries;
  } else if constexpr (is_a<T, std::optional>) {
    return item ? held_to_json(to_json(*item, codec)) : Json();
  } else if constexpr (is_a<T, std::variant>) {
    boost::json::object tagged;
    std::visit(
        [&](const auto& held) { tagged[alternative_names(item)[item.index()]] = to_json(held, codec); },
        item);
    return tagged;
  } else {
    boost::json::array elements;
    if constexpr (TupleLike<T>) {
      std::apply([&](const auto&... parts) { (elements.push_back(to_json(parts, codec)), ...); }, item);
    } else if constexpr (Unordered<T>) {
      std::multimap<Bytes, Json> sorted;
      for (const auto& element : storage(item)) sorted.emplace(to_bytes(element), to_json(element, codec));
      for (auto& [bytes, element] : sorted) elements.push_back(std::move(element));
    } else if constexpr (Container<T>) {
      for (const auto& element : storage(item)) elements.push_back(to_json(element, codec));
    } else if constexpr (std::same_as<T, ProcessSet>) {
      for (const ProcessId member : item) elements.push_back(to_json(member));
    }
    return elements;
  }
}

// Overwrites `item`, whatever its constructor put there.
template <class T>
void from_json(T& item, const Json& json, const ValueCodec& codec = {}) {
  if constexpr (std::same_as<T, ProcessId>) {
    item = any_process_from_json(json);
  } else if constexpr (std::same_as<T, Amount> || std::same_as<T, SeqNo>) {
    from_json(item.value, json);
  } else if constexpr (std::same_as<T, ProcessSet>) {
    item = {};
    for (const Json& member : json_array(json)) item.insert(json_process(member));
  } else if constexpr (std::same_as<T, Value>) {
    item = {};
    if (!json.is_null())
      item = codec.from_json == nullptr ? Value{text_from_json(json)} : codec.from_json(json);
  } else if constexpr (is_a<T, Signature> || is_a<T, Digest>) {
    item = {};
    if (json.is_null()) return;
    if constexpr (is_a<T, Signature>) Seal::signer(item) = json_process(json_field(json, signer_tag));
    ContentOf<T> content{};
    from_json(content, json_field(json, is_a<T, Signature> ? "for" : digest_tag), codec);
    Seal::content(item) = to_bytes(content);
  } else if constexpr (std::same_as<T, std::string>) {
    item = text_from_json(json);
  } else if constexpr (std::same_as<T, bool>) {
    if (!json.is_bool()) unexpected_json(json, "true or false");
    item = json.get_bool();
  } else if constexpr (std::is_enum_v<T>) {
    item = static_cast<T>(integer_from_json(json, sizeof(T), SignedInteger<std::underlying_type_t<T>>));
  } else if constexpr (Integer<T>) {
    item = static_cast<T>(integer_from_json(json, sizeof(T), SignedInteger<T>));
  } else if constexpr (Record<T>) {
    for_each_field(item,
                   [&](const char* name, auto& field) { from_json(field, json_field(json, name), codec); });
  } else if constexpr (is_a<T, PerProcess>) {
    if (!json.is_object()) unexpected_json(json, "an object");
    item.resize(json.get_object().size());
    ProcessId p;
    for (auto& entry : item) from_json(entry, json_field(json, to_string(ProcessId{p.index++})), codec);
  } else if constexpr (is_a<T, std::optional>) {
    item.reset();
    if (!json.is_null()) from_json(item.emplace(), held_from_json(json), codec);
  } else if constexpr (is_a<T, std::variant>) {
    if (!json.is_object() || json.get_object().size() != 1) unexpected_json(json, "one kind of message");
    const auto& tagged = *json.get_object().begin();
    std::vector<std::string> names = alternative_names(item);
    if (std::ranges::count(names, std::string_view(tagged.key())) == 0)
      names = alternative_names(item, Naming::of_release_1);
    const auto name = std::find(names.begin(), names.end(), std::string_view(tagged.key()));
    if (name == names.end()) unexpected_json(json, "a kind of message that the protocol has");
    select_alternative(item, static_cast<std::size_t>(name - names.begin()));
    std::visit([&](auto& held) { from_json(held, tagged.value(), codec); }, item);
  } else if constexpr (TupleLike<T>) {
    if (json_array(json).size() != std::tuple_size_v<T>) unexpected_json(json, "a list of another length");
    std::size_t next = 0;
    std::apply([&](auto&... parts) { (from_json(parts, json.get_array()[next++], codec), ...); }, item);
  } else if constexpr (Container<T>) {
    remove_all(item);
    for (const Json& entry : json_array(json)) {
      Element<T> element{};
      from_json(element, entry, codec);
      append(item, std::move(element));
    }
  }
}

template <class T>
T parse_json_as(const Json& json, const ValueCodec& codec = {}) {
  T item{};
  from_json(item, json, codec);
  return item;
}

}  // namespace mtcheck::detail
