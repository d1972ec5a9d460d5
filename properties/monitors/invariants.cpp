#include <mtcheck/properties/monitors/invariants.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

std::string to_string(TransferId id) { return fmt::format("{}#{}", to_string(id.sender), id.sn.value); }

std::optional<Violation> check_invariants(const Setup& setup, const Observer& observer,
                                          const std::vector<Amount>& view, const PropertySet& properties) {
  const auto violation = [&](Property property, const std::string& what) {
    return Violation{name_of(property), to_string(setup.self) + what, setup.self};
  };
  if (observer.delivered_twice && properties.has(Property::broadcast_integrity)) {
    return violation(Property::broadcast_integrity,
                     fmt::format(" delivered {} twice.", to_string(*observer.delivered_twice)));
  }

  __int128 total = 0;
  __int128 initial_total = 0;
  std::optional<ProcessId> overdrawn;
  for (ProcessId j; j.index < view.size(); ++j.index) {
    total += view[j.index].value;
    initial_total += setup.init[j].value;
    if (view[j.index] < std::min(Amount{0}, setup.init[j])) overdrawn = j;
  }
  if (total != initial_total && properties.has(Property::conservation)) {
    return violation(
        Property::conservation,
        fmt::format("'s view adds up to {}, but the initial total is {}.", total, initial_total));
  }
  if (overdrawn && properties.has(Property::no_overdraft)) {
    return violation(Property::no_overdraft, fmt::format(" sees {}'s account at {}.", to_string(*overdrawn),
                                                         view[overdrawn->index].value));
  }
  return {};
}

}  // namespace mtcheck::detail
