// The properties that one process can break alone, in any state.
#pragma once

#include <mtcheck/properties/monitors/observer.hpp>
#include <mtcheck/properties/property.hpp>
#include <mtcheck/properties/specification.hpp>

namespace mtcheck::detail {

// `view` is what the process would read for each account, or empty if that is not known.
std::optional<Violation> check_invariants(const Setup& setup, const Observer& observer,
                                          const std::vector<Amount>& view, const PropertySet& properties,
                                          const Specification& spec);

// For a process that can read no other account.
std::optional<Violation> check_own_overdraft(const Setup& setup, Amount balance,
                                             const PropertySet& properties, const Specification& spec);

// "p1#2": the second transfer of p1.
std::string to_string(TransferId id);

}  // namespace mtcheck::detail
