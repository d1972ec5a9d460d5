// The attacker of stacks: it splits the correct processes into camps, or forges at random.
#pragma once

#include <mtcheck/checker/adversary/forger.hpp>

namespace mtcheck::detail {

// The subject and the forger must outlive it.
std::unique_ptr<Attacker> make_forging_attacker(const Subject& subject, Forger& forger,
                                                const FaultPlan& plan);

}  // namespace mtcheck::detail
