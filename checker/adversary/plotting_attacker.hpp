// The attacker of whole-process protocols in a random run. It plays its part of rehearsed runs, several at
// once and each to its own camp, and it answers what it overhears.
#pragma once

#include <mtcheck/checker/adversary/repertoire.hpp>

namespace mtcheck::detail {

// The bounds and the repertoire must outlive it.
std::unique_ptr<Attacker> make_plotting_attacker(const Bounds& bounds, Repertoire& repertoire,
                                                 const FaultPlan& plan);

}  // namespace mtcheck::detail
