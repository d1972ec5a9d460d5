#include <mtcheck/properties/monitors/invariants.hpp>

#include <fmt/core.h>

#include <numeric>

namespace mtcheck::detail {
namespace {

bool overdrawn(Amount balance, Amount initial, const Specification& spec) {
  return balance.value < 0 && !spec.negative_balances &&
         balance.value < std::min(-credit_of(spec), initial.value);
}

}  // namespace

std::string to_string(TransferId id) { return fmt::format("{}#{}", to_string(id.sender), id.sn.value); }

std::optional<Violation> check_invariants(const Setup& setup, const Observer& observer,
                                          const std::vector<Amount>& view, const PropertySet& properties,
                                          const Specification& spec) {
  const auto violation = [&](Property property, const std::string& what) {
    return Violation{name_of(property), to_string(setup.self) + what, setup.self};
  };
  if (observer.delivered_twice && properties.has(Property::broadcast_integrity)) {
    return violation(Property::broadcast_integrity,
                     fmt::format(" delivered {} twice.", to_string(*observer.delivered_twice)));
  }

  // Adding the halves apart is exact for any balances, and much faster than 128-bit sums.
  std::int64_t high = 0;
  std::int64_t low = 0;
  bool any_overdrawn = false;
  auto initial = setup.init.begin();
  for (const Amount balance : view) {
    high += (balance.value >> 32) - (initial->value >> 32);
    low += (balance.value & 0xFFFFFFFF) - (initial->value & 0xFFFFFFFF);
    any_overdrawn |= overdrawn(balance, *initial++, spec);
  }
  const __int128 surplus = (static_cast<__int128>(high) << 32) + low;
  if (surplus != 0 && properties.has(Property::conservation)) {
    const std::int64_t total = std::accumulate(setup.init.begin(), setup.init.end(), Amount{}).value;
    return violation(
        Property::conservation,
        fmt::format("'s view adds up to {}, but the initial total is {}.", total + surplus, total));
  }
  for (ProcessId j; any_overdrawn && properties.has(Property::no_overdraft); ++j.index) {
    if (!overdrawn(view[j.index], setup.init[j], spec)) continue;
    return violation(Property::no_overdraft,
                     fmt::format(" sees {}'s account at {}.", to_string(j), view[j.index].value));
  }
  return {};
}

std::optional<Violation> check_own_overdraft(const Setup& setup, Amount balance,
                                             const PropertySet& properties, const Specification& spec) {
  if (!properties.has(Property::no_overdraft) || !overdrawn(balance, setup.init[setup.self], spec)) return {};
  return Violation{name_of(Property::no_overdraft),
                   fmt::format("{} sees its own account at {}.", to_string(setup.self), balance.value),
                   setup.self};
}

}  // namespace mtcheck::detail
