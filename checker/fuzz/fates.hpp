// A short cut for a recording with `unknown` transfers, each of which makes the oracle's search far wider.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>

namespace mtcheck::detail {

// Tries the sets of them that lead to the `last` balances. Finding no witness proves nothing.
std::optional<Witness> witness_by_fates(const History& history, const std::vector<Amount>& last,
                                        const Specification& spec, const Budget& budget);

}  // namespace mtcheck::detail
