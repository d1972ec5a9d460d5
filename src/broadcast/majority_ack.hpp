// Uniform reliable broadcast for t < n/2 crashes, on lossy channels too: deliver once t+1 processes hold the
// message, since one of them is correct and has relayed it.
#pragma once

#include <mtcheck/src/broadcast/ideal.hpp>

namespace mtcheck::detail {

struct MajorityAck {
  using Message = Data;
  using Context = BroadcastContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(MajorityAck, (ProcessSet, holders), (bool, delivered));

  void broadcast(Context& context, const Value& v) { context.send(context.self(), {v}); }

  void receive(Context& context, ProcessId from, const Data& m) {
    if (holders.empty()) context.send(context.setup().others(), m);
    holders.insert(context.self());
    holders.insert(from);
    if (holders.size() > context.setup().t && !std::exchange(delivered, true)) context.deliver(m.value);
  }
};

}  // namespace mtcheck::detail
