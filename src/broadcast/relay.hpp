// Uniform reliable broadcast for t < n crashes on reliable channels: relay first, then deliver.
#pragma once

#include <mtcheck/src/broadcast/ideal.hpp>

namespace mtcheck::detail {

struct Relay {
  using Message = Data;
  using Context = BroadcastContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(Relay, (bool, received));

  void broadcast(Context& context, const Value& v) { context.send(context.self(), {v}); }

  void receive(Context& context, ProcessId from, const Data& m) {
    if (std::exchange(received, true)) return;
    context.send(context.setup().others() - ProcessSet::of(from), m);
    context.deliver(m.value);
  }
};

}  // namespace mtcheck::detail
