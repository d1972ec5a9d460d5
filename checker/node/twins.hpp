// A Byzantine process, played by two honest copies of the node under one name.
#pragma once

#include <mtcheck/checker/node/node_states.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {

// The body of a `misbehave` step: one copy's client pays. From then on only `audience` can hear that copy.
struct TwinTransfer {
  BOOST_HANA_DEFINE_STRUCT(TwinTransfer, (std::uint32_t, copy), (ProcessId, to), (Amount, amount),
                           (ProcessSet, audience));
};

// The bounds must outlive it.
std::unique_ptr<Process> make_twins(const Bounds& bounds, ProcessId self, std::shared_ptr<NodeStates> first,
                                    std::shared_ptr<NodeStates> second);

// What the twins' clients try in one random run. With `camps`, each process hears one copy only.
void plan_twin_transfers(const Bounds& bounds, bool camps, Random& random, std::vector<Step>& steps);

}  // namespace mtcheck::detail
