// The definitions, tried in every way. Shares no code with the oracle.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/specification.hpp>

namespace mtcheck::detail::testing {

// Tries every mock history of at most `most_mock` transfers, each of at most `largest_mock` money.
bool complies_by_brute_force(const History& history, const Specification& spec, int most_mock = 0,
                             std::int64_t largest_mock = 0);

}  // namespace mtcheck::detail::testing
