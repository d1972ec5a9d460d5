// What one process has delivered or reported, and another has not.
#pragma once

#include <mtcheck/properties/monitors/ending.hpp>

#include <algorithm>

namespace mtcheck::detail {

template <class T>
const T* first_missing(const std::vector<T>& wanted, const std::vector<T>& had) {
  if (wanted == had) return nullptr;
  for (const T& item : wanted) {
    if (!std::binary_search(had.begin(), had.end(), item)) return &item;
  }
  return nullptr;
}

template <class T>
struct MissingItem {
  ProcessId holder;
  ProcessId lacker;
  ProcessId sender;
  const T* item;
};

// Something that a correct or crashed process has and a correct one lacks. Comparing each process with one
// correct process, both ways, covers every pair.
template <class T>
std::optional<MissingItem<T>> find_gap(const Ending& ending, PerProcess<std::vector<T>> Observer::* lists) {
  if (ending.correct().empty()) return {};
  const ProcessId reference = *ending.correct().begin();
  for (const ProcessId p : ending.honest() - ProcessSet::of(reference)) {
    for (const ProcessId sender : ProcessSet::first(ending.processes.size())) {
      const std::vector<T>& of_p = (ending.of(p).*lists)[sender];
      const std::vector<T>& of_reference = (ending.of(reference).*lists)[sender];
      if (const T* item = first_missing(of_p, of_reference))
        return MissingItem<T>{p, reference, sender, item};
      if (ending.crashed.contains(p)) continue;
      if (const T* item = first_missing(of_reference, of_p))
        return MissingItem<T>{reference, p, sender, item};
    }
  }
  return {};
}

}  // namespace mtcheck::detail
