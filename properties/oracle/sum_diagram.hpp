// A condition on a sum, as a decision diagram in clauses.
#pragma once

#include <mtcheck/properties/oracle/sat_solver.hpp>
#include <mtcheck/properties/oracle/view.hpp>

#include <vector>

namespace mtcheck::detail {

struct Summand {
  Literal counts;
  std::int64_t amount;
};
// Each summand counts only if the one before it does, so a chain takes one level of the diagram.
using SummandChain = std::vector<Summand>;

// A literal that implies that the sum lies from `low` to `high`.
Literal sum_within(const std::vector<SummandChain>& chains, WideSum low, WideSum high, SatSolver& solver,
                   Effort& effort);

}  // namespace mtcheck::detail
