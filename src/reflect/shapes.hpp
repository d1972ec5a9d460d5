// The shapes of type that a state or a message may be built from.
#pragma once

#include <mtcheck/src/reflect/containers.hpp>
#include <mtcheck/src/reflect/records.hpp>
#include <mtcheck/src/vocabulary.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <optional>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

namespace mtcheck {
template <class T>
class Digest;
template <class T>
class Signature;
}  // namespace mtcheck

namespace mtcheck::detail {

// The insides of a Digest or a Signature, which protocol code cannot reach.
struct Seal {
  static auto& content(auto& sealed) { return sealed.content_; }
  static auto& signer(auto& sealed) { return sealed.signer_; }
  template <template <class> class Sealed, class T>
  static T content_type(const Sealed<T>&);
};
template <class Sealed>
using ContentOf = decltype(Seal::content_type(std::declval<Sealed>()));
inline constexpr ProcessId no_signer{ProcessSet::capacity};

template <class T, template <class...> class Template>
inline constexpr bool is_a = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_a<Template<Arguments...>, Template> = true;

template <class>
inline constexpr bool never = false;

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

// The standard traits know the 128-bit types under -std=gnu++20 alone.
template <class T>
concept Integer =
    std::integral<T> || std::same_as<T, Int128> || std::same_as<T, Uint128> || std::is_enum_v<T>;
template <class T>
concept SignedInteger = std::signed_integral<T> || std::same_as<T, Int128>;
template <Integer T>
using UnsignedFor = std::conditional_t<(sizeof(T) > sizeof(std::uint64_t)), Uint128, std::uint64_t>;

template <class T>
inline constexpr bool is_array = false;
template <class T, std::size_t Size>
inline constexpr bool is_array<std::array<T, Size>> = true;

// Any other type that binds as a tuple may hold more than it shows.
template <class T>
concept TupleLike = is_a<T, std::pair> || is_a<T, std::tuple> || is_array<T>;

// Makes the variant hold a default value of its alternative number `index`.
template <class... Alternatives>
void select_alternative(std::variant<Alternatives...>& variant, std::size_t index) {
  [&]<std::size_t... I>(std::index_sequence<I...>) {
    ((I == index ? void(variant.template emplace<I>()) : void()), ...);
  }(std::index_sequence_for<Alternatives...>{});
}

// Calls visit(leaf) for each ProcessId, Amount, SeqNo, ProcessSet, Value, integer and string in `item`.
template <class T, class Visit>
void for_each_leaf(const T& item, Visit&& visit) {
  const auto descend = [&](const auto& part) { for_each_leaf(part, visit); };
  if constexpr (Record<T>) {
    for_each_field(item, [&](const char*, const auto& field) { descend(field); });
  } else if constexpr (is_a<T, std::optional>) {
    if (item) descend(*item);
  } else if constexpr (is_a<T, std::variant>) {
    std::visit(descend, item);
  } else if constexpr (TupleLike<T>) {
    std::apply([&](const auto&... parts) { (descend(parts), ...); }, item);
  } else if constexpr (is_a<T, PerProcess>) {
    for (const auto& element : item) descend(element);
  } else if constexpr (Container<T> && !std::same_as<T, std::string>) {
    for (const auto& element : storage(item)) descend(element);
  } else {
    visit(item);
  }
}

}  // namespace mtcheck::detail
