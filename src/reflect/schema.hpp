// A reflected type as a value, so that the adversary can take messages apart and build them with no
// templates.
#pragma once

#include <mtcheck/src/reflect/json.hpp>

#include <climits>

namespace mtcheck::detail {

// Wide enough for any field. Its two ends stand for the ends of the field's own type.
using Number = __int128;
inline constexpr Number highest_number = static_cast<Number>(~static_cast<unsigned __int128>(0) >> 1U);
inline constexpr Number lowest_number = -highest_number - 1;

struct Schema {
  enum class Kind : std::uint8_t {
    process,
    amount,
    seq_no,
    value,
    process_set,
    signature,        // its part is what is signed
    symbolic_digest,  // and what is digested
    boolean,
    enumeration,
    integer,
    text,
    digest,  // an array of bytes or words, taken as one value
    record,
    optional,
    variant,
    per_process,
    sequence,
    set,  // or a map
  };
  struct Part {
    std::string name;
    const Schema& (*schema)();  // a function, since a type may contain itself
  };

  Kind kind = Kind::record;
  std::string name;
  std::vector<Part> parts;
  std::vector<std::pair<std::string, Bytes>> enumerators;
  std::size_t words = 1;  // of a digest
  Bytes (*nearest_to)(Number) =
      nullptr;  // for integers, texts and digests: the encoding of a value like this one
  Bytes (*canonical_content)(std::string_view) = nullptr;  // of a Signature or a Digest, as in MessageType
};

template <class T>
const Schema& schema_of();

// "echo" for Kind::echo, and nothing for a value that has no name.
template <auto Enumerator>
constexpr std::string_view enumerator_name() {
  std::string_view name = __PRETTY_FUNCTION__;
  name = name.substr(0, name.find_first_of(";]", name.find("Enumerator = ")));
  name.remove_prefix(name.find_last_of(":) ") + 1);
  return name.front() == '-' || (name.front() >= '0' && name.front() <= '9') ? std::string_view() : name;
}

template <class Enum, int Position>
void add_enumerator(Schema& schema) {
  if constexpr (requires { typename std::integral_constant<Enum, static_cast<Enum>(Position)>; }) {
    constexpr std::string_view name = enumerator_name<static_cast<Enum>(Position)>();
    if constexpr (!name.empty()) schema.enumerators.emplace_back(name, to_bytes(static_cast<Enum>(Position)));
  }
}

template <class T>
T nearest_integer(Number number) {
  if constexpr (std::is_enum_v<T>) {
    return static_cast<T>(nearest_integer<std::underlying_type_t<T>>(number));
  } else {
    constexpr bool is_signed = static_cast<T>(-1) < T{0};
    constexpr auto most =
        ~static_cast<unsigned __int128>(0) >> (128 - sizeof(T) * CHAR_BIT + (is_signed ? 1 : 0));
    if (number == highest_number || (number > 0 && static_cast<unsigned __int128>(number) > most))
      return static_cast<T>(most);
    if (number >= 0) return static_cast<T>(number);
    // A negative amount wraps around in an unsigned field, as it would on the wire.
    if (!is_signed) return number == lowest_number ? T{0} : static_cast<T>(number);
    return static_cast<T>(std::max(number, -static_cast<Number>(most) - 1));
  }
}

template <class T>
inline constexpr bool is_digest = false;
template <Integer Word, std::size_t Words>
inline constexpr bool is_digest<std::array<Word, Words>> =
    sizeof(Word) == 1 ? Words >= 8 : std::is_unsigned_v<Word> && sizeof(Word) * Words >= 16;

template <class... Parts>
std::vector<Schema::Part> parts_of() {
  return {{{}, schema_of<std::remove_cv_t<Parts>>}...};
}

template <class T>
Bytes canonical_bytes(std::string_view bytes) {
  return to_bytes(from_bytes<T>(bytes));
}

template <class T>
Schema make_schema() {
  using Kind = Schema::Kind;
  Schema schema{.name = unqualified_name(typeid(T))};
  if constexpr (std::same_as<T, ProcessId>) {
    schema.kind = Kind::process;
  } else if constexpr (std::same_as<T, Amount>) {
    schema.kind = Kind::amount;
  } else if constexpr (std::same_as<T, SeqNo>) {
    schema.kind = Kind::seq_no;
  } else if constexpr (std::same_as<T, Value>) {
    schema.kind = Kind::value;
  } else if constexpr (std::same_as<T, ProcessSet>) {
    schema.kind = Kind::process_set;
  } else if constexpr (is_a<T, Signature> || is_a<T, Digest>) {
    schema.kind = is_a<T, Signature> ? Kind::signature : Kind::symbolic_digest;
    schema.parts = parts_of<ContentOf<T>>();
    schema.canonical_content = canonical_bytes<ContentOf<T>>;
  } else if constexpr (std::same_as<T, bool>) {
    schema.kind = Kind::boolean;
  } else if constexpr (Integer<T>) {
    if constexpr (std::is_enum_v<T> && !std::same_as<T, std::byte>) {
      [&]<int... I>(std::integer_sequence<int, I...>) {
        static_cast<void>(
            std::initializer_list<int>{(add_enumerator<T, (I < 256 ? I : 255 - I)>(schema), 0)...});
      }(std::make_integer_sequence < int, sizeof(T) == 1 ? 256 : 264 > {});
    }
    schema.kind = schema.enumerators.empty() ? Kind::integer : Kind::enumeration;
    schema.nearest_to = [](Number number) { return to_bytes(nearest_integer<T>(number)); };
  } else if constexpr (std::same_as<T, std::string>) {
    schema.kind = Kind::text;
    schema.nearest_to = [](Number number) { return to_bytes(std::string(number > 2 ? "~" : "")); };
  } else if constexpr (is_digest<T>) {
    schema.kind = Kind::digest;
    schema.words = std::tuple_size_v<T>;
    schema.nearest_to = [](Number number) {
      T digest{};
      if (number > 2) digest.fill(nearest_integer<typename T::value_type>(highest_number));
      return to_bytes(digest);
    };
  } else if constexpr (Record<T>) {
    T record{};
    for_each_field(record, [&]<class Field>(const char* name, Field& /*field*/) {
      schema.parts.push_back({name, schema_of<Field>});
    });
  } else if constexpr (is_a<T, std::optional>) {
    schema = {.kind = Kind::optional, .parts = parts_of<typename T::value_type>()};
  } else if constexpr (is_a<T, std::variant>) {
    [&]<class... Each>(std::variant<Each...>* /*variant*/) {
      schema = {.kind = Kind::variant, .parts = parts_of<Each...>()};
    }(static_cast<T*>(nullptr));
    const std::vector<std::string> names = alternative_names(T{});
    for (std::size_t i = 0; i < names.size(); ++i) schema.parts[i].name = names[i];
  } else if constexpr (TupleLike<T>) {
    [&]<std::size_t... I>(std::index_sequence<I...>) {
      schema = {.parts = parts_of<std::tuple_element_t<I, T>...>()};
    }(std::make_index_sequence<std::tuple_size_v<T>>{});
  } else if constexpr (is_a<T, PerProcess>) {
    schema = {.kind = Kind::per_process, .parts = parts_of<std::remove_cvref_t<decltype(*T().begin())>>()};
  } else if constexpr (Container<T>) {
    constexpr bool is_set = requires(T items, Element<T> item) { items.insert(item).second; };
    schema = {.kind = is_set ? Kind::set : Kind::sequence, .parts = parts_of<Element<T>>()};
  }
  return schema;
}

template <class T>
const Schema& schema_of() {
  static const Schema schema = make_schema<T>();
  return schema;
}

// What the adversary needs of a type of message.
struct MessageType {
  const Schema& (*schema)() = nullptr;
  Bytes (*canonical)(std::string_view) = nullptr;  // sorts the sets of a message that was put together
};

template <class T>
MessageType message_type() {
  return {schema_of<T>, canonical_bytes<T>};
}

}  // namespace mtcheck::detail
