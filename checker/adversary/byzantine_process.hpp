// A Byzantine process among C++ ones. Over `ideal` it broadcasts at most one value for each sequence number.
// Elsewhere it has no state: what it may send is offered to each receiver as a forgery.
#pragma once

#include <mtcheck/checker/adversary/forger.hpp>

namespace mtcheck::detail {

// The body of its `misbehave` input.
struct ByzantineBroadcast {
  BOOST_HANA_DEFINE_STRUCT(ByzantineBroadcast, (SeqNo, sn), (Value, value));
};

std::unique_ptr<Process> make_byzantine_process(const Subject& subject, Forger& forger, ProcessId self);

}  // namespace mtcheck::detail
