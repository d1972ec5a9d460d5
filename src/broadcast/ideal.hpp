// The abstraction of §5.1 and §6.1: the sender sends to all. It is reliable only because the checker lets no
// crash split that step, loses none of its messages, and lets a Byzantine sender make just that step.
#pragma once

#include <mtcheck/src/protocol.hpp>

namespace mtcheck::detail {

struct Data {
  BOOST_HANA_DEFINE_STRUCT(Data, (Value, value));
};

struct Ideal {
  using Message = Data;
  using Context = BroadcastContext<Message>;

  void broadcast(Context& context, const Value& v) { context.send_to_all({v}); }
  void receive(Context& context, ProcessId from, const Data& m) {
    if (from == context.sender()) context.deliver(m.value);
  }
};

}  // namespace mtcheck::detail
