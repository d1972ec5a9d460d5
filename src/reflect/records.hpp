// Structs: their declared fields, and the proof that they have no others.
#pragma once

#include <boost/hana/accessors.hpp>
#include <boost/hana/concept/struct.hpp>
#include <boost/hana/define_struct.hpp>
#include <boost/hana/first.hpp>
#include <boost/hana/second.hpp>
#include <boost/hana/string.hpp>
#include <boost/hana/unpack.hpp>
#include <boost/preprocessor/repetition/enum_params.hpp>
#include <boost/preprocessor/repetition/repeat_from_to.hpp>

#include <cstddef>
#include <type_traits>
#include <utility>

namespace mtcheck::detail {

template <class T>
concept HanaStruct = boost::hana::Struct<T>::value;
template <class T>
concept Record = HanaStruct<T> || std::is_empty_v<T>;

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

template <std::size_t Count>
struct FieldCount {};

}  // namespace mtcheck::detail

// A structured binding compiles only if it names every member, those of the bases too. It stands in Hana's
// template because a class whose declared fields are private has made that template its friend.
template <>
struct boost::hana::accessors_impl<mtcheck::detail::FieldCount<0>> {
  template <class T>
  static void declare_every_field_inside_BOOST_HANA_DEFINE_STRUCT(const T& /*record*/,
                                                                  mtcheck::detail::FieldCount<0> /*count*/) {
    static_assert(std::is_empty_v<T>, "mtcheck: declare every field inside BOOST_HANA_DEFINE_STRUCT");
  }
#define MTCHECK_BIND_FIELDS(z, count, unused)                                                           \
  template <class T>                                                                                    \
  static void declare_every_field_inside_BOOST_HANA_DEFINE_STRUCT(const T& record,                      \
                                                                  mtcheck::detail::FieldCount<count>) { \
    [[maybe_unused]] const auto& [BOOST_PP_ENUM_PARAMS_Z(z, count, declared_field)] = record;           \
  }
  BOOST_PP_REPEAT_FROM_TO(1, 56, MTCHECK_BIND_FIELDS, )  // as many as Hana's macros take
#undef MTCHECK_BIND_FIELDS
};

namespace mtcheck::detail {

// Binds by its members even if T binds as a tuple.
template <class T>
struct ByMembers : T {};

template <HanaStruct T>
constexpr std::pair<std::size_t, std::size_t> declared_fields_and_bytes() {
  return boost::hana::unpack(boost::hana::accessors<T>(), [](auto... field) {
    return std::pair(sizeof...(field),
                     (std::size_t{0} + ... + sizeof(boost::hana::second(field)(std::declval<T&>()))));
  });
}

// A member outside the declaration would be lost when a state is saved, and the verdict with it. This does
// nothing when it runs: it fails to compile, with the name of the type.
template <HanaStruct T>
void refuse_undeclared_fields() {
  constexpr auto declared = declared_fields_and_bytes<T>();
  // A class adapted from outside may not be open to a binding, and needs none if no byte is left over.
  if constexpr (requires { typename T::hana_accessors_impl; } || declared.second != sizeof(T)) {
    using Bound = std::conditional_t<requires { std::tuple_size<T>::value; }, ByMembers<T>, T>;
    [[maybe_unused]] constexpr void (*bind)(const Bound&, FieldCount<declared.first>) =
        boost::hana::accessors_impl<FieldCount<0>>::declare_every_field_inside_BOOST_HANA_DEFINE_STRUCT;
  }
}

}  // namespace mtcheck::detail
