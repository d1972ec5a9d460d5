// The containers that are their elements and nothing more, so that saving the elements loses nothing.
#pragma once

#include <boost/container/container_fwd.hpp>
#include <boost/unordered/unordered_flat_map_fwd.hpp>
#include <boost/unordered/unordered_flat_set_fwd.hpp>
#include <boost/unordered/unordered_map_fwd.hpp>
#include <boost/unordered/unordered_set_fwd.hpp>

#include <concepts>
#include <deque>
#include <forward_list>
#include <iterator>
#include <list>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace mtcheck::detail {

template <template <class...> class Template>
struct KnownContainer {
  template <class... Arguments>
  static Template<Arguments...>* base_of(const Template<Arguments...>*);
};

template <template <class...> class... Templates>
struct KnownContainersOf : KnownContainer<Templates>... {
  using KnownContainer<Templates>::base_of...;
  template <class T, std::size_t Size, class... Options>
  static auto base_of(const boost::container::small_vector<T, Size, Options...>*)
      -> boost::container::small_vector<T, Size, Options...>*;
  template <class T, std::size_t Size, class... Options>
  static auto base_of(const boost::container::static_vector<T, Size, Options...>*)
      -> boost::container::static_vector<T, Size, Options...>*;
};

using KnownContainers =
    KnownContainersOf<std::vector, std::deque, std::list, std::forward_list, std::basic_string, std::set,
                      std::multiset, std::map, std::multimap, std::unordered_set, std::unordered_multiset,
                      std::unordered_map, std::unordered_multimap, boost::container::vector,
                      boost::container::stable_vector, boost::container::devector, boost::container::deque,
                      boost::container::list, boost::container::slist, boost::container::basic_string,
                      boost::container::set, boost::container::multiset, boost::container::map,
                      boost::container::multimap, boost::container::flat_set, boost::container::flat_multiset,
                      boost::container::flat_map, boost::container::flat_multimap,
                      boost::unordered::unordered_set, boost::unordered::unordered_multiset,
                      boost::unordered::unordered_map, boost::unordered::unordered_multimap,
                      boost::unordered::unordered_flat_set, boost::unordered::unordered_flat_map>;

// The known container that T is, or derives from.
template <class T>
using Storage = std::remove_pointer_t<decltype(KnownContainers::base_of(std::declval<const T*>()))>;

template <class T>
concept Container = requires { typename Storage<T>; };
template <class T>
concept Unordered = Container<T> && requires { typename Storage<T>::hasher; };

// A derived class may give insert() or begin() a meaning of its own, so elements go through the base.
template <Container T>
std::conditional_t<std::is_const_v<T>, const Storage<T>, Storage<T>>& storage(T& items) {
  return *std::addressof(items);
}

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
using Element = typename ElementOf<Storage<T>>::type;

template <Container T>
void remove_all(T& items) {
  // clear() would keep the buckets, and the order of what is loaded would depend on what was there before.
  if constexpr (Unordered<T>) {
    storage(items) = Storage<T>();
  } else {
    storage(items).clear();
  }
}

template <Container T>
void append(T& items, Element<T>&& item) {
  Storage<T>& base = storage(items);
  if constexpr (requires { base.before_begin(); }) {
    base.insert_after(std::next(base.before_begin(), std::distance(base.begin(), base.end())),
                      std::move(item));
  } else {
    base.insert(base.end(), std::move(item));
  }
}

template <class T, std::size_t Bytes>
struct FollowedBy {
  [[no_unique_address]] T item;
  char tail[Bytes];
};

// Equal sizes are not enough: a member can lie in the padding at the end of the base.
template <Container T>
constexpr bool adds_no_member() {
  return []<std::size_t... I>(std::index_sequence<I...>) {
    return ((sizeof(FollowedBy<T, I + 1>) == sizeof(FollowedBy<Storage<T>, I + 1>)) && ...);
  }(std::make_index_sequence<std::same_as<T, Storage<T>> ? 0 : alignof(T)>{});
}

// These allocators hold only the place of the elements: a memory resource, or a buffer of fixed size.
template <class T>
concept OnlyPlacesElements = requires(typename T::allocator_type allocator) { allocator.resource(); } ||
                             requires { T::static_capacity; };

template <Container T>
constexpr bool has_stateless_policies() {
  using Base = Storage<T>;
  bool stateless = std::is_empty_v<typename Base::allocator_type> || OnlyPlacesElements<Base>;
  if constexpr (Unordered<T>) {
    stateless =
        stateless && std::is_empty_v<typename Base::hasher> && std::is_empty_v<typename Base::key_equal>;
  } else if constexpr (requires { typename Base::key_compare; }) {
    stateless = stateless && std::is_empty_v<typename Base::key_compare>;
  }
  if constexpr (requires { typename Base::sequence_type; }) {
    stateless = stateless && Container<typename Base::sequence_type>;
  }
  return stateless;
}

}  // namespace mtcheck::detail
