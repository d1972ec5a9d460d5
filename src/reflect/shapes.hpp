// The shapes of type that a state or a message may be built from.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <boost/hana/accessors.hpp>
#include <boost/hana/concept/struct.hpp>
#include <boost/hana/define_struct.hpp>
#include <boost/hana/first.hpp>
#include <boost/hana/second.hpp>
#include <boost/hana/string.hpp>
#include <boost/hana/unpack.hpp>

#include <algorithm>
#include <concepts>
#include <optional>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

namespace mtcheck::detail {

template <class T, template <class...> class Template>
inline constexpr bool is_a = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_a<Template<Arguments...>, Template> = true;

template <class>
inline constexpr bool never = false;

template <class T>
concept HanaStruct = boost::hana::Struct<T>::value;
template <class T>
concept Record = HanaStruct<T> || std::is_empty_v<T>;
template <class T>
concept Integer = std::integral<T> || std::is_enum_v<T>;
template <class T>
concept TupleLike = requires { std::tuple_size<T>::value; };
template <class T>
concept Container = requires(T items) {
  typename T::value_type;
  items.begin();
  items.clear();
};
template <class T>
concept Unordered = Container<T> && requires { typename T::hasher; };

template <class T>
struct ElementOf {
  using type = typename T::value_type;
};
template <class T>
  requires requires { typename T::mapped_type; }
struct ElementOf<T> {
  using type = std::pair<typename T::key_type, typename T::mapped_type>;
};
// What can be built and then added to a container: a map's own value_type has a const key.
template <class T>
using Element = typename ElementOf<T>::type;

template <Container T>
void append(T& items, Element<T>&& item) {
  items.insert(items.end(), std::move(item));
}

// Calls visit(name, field) in the order of declaration.
template <class T, class Visit>
constexpr void for_each_field([[maybe_unused]] T& record, [[maybe_unused]] Visit&& visit) {
  namespace hana = boost::hana;
  if constexpr (HanaStruct<std::remove_const_t<T>>) {
    hana::unpack(hana::accessors<std::remove_const_t<T>>(), [&](auto... field) {
      (visit(hana::first(field).c_str(), hana::second(field)(record)), ...);
    });
  }
}

struct AnyField {
  template <class T>
  operator T() const;
};

template <class Derived>
struct AnyBaseOf {
  template <class Base>
    requires(std::is_base_of_v<Base, Derived> && !std::same_as<Base, Derived>)
  operator Base() const;
};

// A field outside BOOST_HANA_DEFINE_STRUCT would be lost when a state is saved, and the verdict with it.
// It shows as a larger size or, if it hides in padding, as one more initialiser that the type accepts.
template <HanaStruct T>
constexpr bool declares_every_field() {
  namespace hana = boost::hana;
  return hana::unpack(hana::accessors<T>(), []<class... Fields>(Fields... field) {
    std::size_t size = 0;
    const auto place = [&size](std::size_t alignment, std::size_t bytes) {
      size = (size + alignment - 1) / alignment * alignment + bytes;
    };
    (place(alignof(std::remove_reference_t<decltype(hana::second(field)(std::declval<T&>()))>),
           sizeof(hana::second(field)(std::declval<T&>()))),
     ...);
    place(alignof(T), 0);
    constexpr bool takes_one_more = requires {
      T{AnyField{}, std::conditional_t<true, AnyField, Fields>{}...};
    } || requires { T{AnyBaseOf<T>{}, AnyField{}}; };
    return sizeof(T) <= std::max<std::size_t>(size, 1) && !(std::is_aggregate_v<T> && takes_one_more);
  });
}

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
  } else if constexpr (is_a<T, PerProcess> || (Container<T> && !std::same_as<T, std::string>)) {
    for (const auto& element : item) descend(element);
  } else {
    visit(item);
  }
}

}  // namespace mtcheck::detail
