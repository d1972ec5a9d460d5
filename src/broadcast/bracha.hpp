// Bracha's reliable broadcast, for t < n/3 Byzantine processes.
#pragma once

#include <mtcheck/src/broadcast/votes.hpp>

namespace mtcheck::detail {

struct Echo {
  BOOST_HANA_DEFINE_STRUCT(Echo, (Value, value));
};
struct Ready {
  BOOST_HANA_DEFINE_STRUCT(Ready, (Value, value));
};

struct BrachaRules {
  using EchoVotes = Votes;
  using ReadyVotes = Votes;
  static bool may_start(ProcessId from, ProcessId sender) { return from == sender; }
  static bool echo_quorum(std::size_t echoes, const Setup& s) { return 2 * echoes > s.n + s.t; }
  static bool amplifies(std::size_t readies, const Setup& s) { return readies > s.t; }
};

template <class Rules>
struct BrachaWith {
  using Message = std::variant<Init, Echo, Ready>;
  using Context = BroadcastContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(BrachaWith, (typename Rules::EchoVotes, echoes),
                           (typename Rules::ReadyVotes, readies), (bool, echoed), (bool, readied),
                           (bool, delivered));

  void broadcast(Context& context, const Value& v) { context.send_to_all(Init{v}); }

  void receive(Context& context, ProcessId from, const Message& message) {
    std::visit([&](const auto& m) { this->on(context, from, m); }, message);
  }

  void on(Context& context, ProcessId from, const Init& m) {
    if (Rules::may_start(from, context.sender()) && !std::exchange(echoed, true))
      context.send_to_all(Echo{m.value});
  }

  void on(Context& context, ProcessId from, const Echo& m) {
    if (Rules::echo_quorum(echoes.add(m.value, from), context.setup())) send_ready(context, m.value);
  }

  void on(Context& context, ProcessId from, const Ready& m) {
    const std::size_t votes = readies.add(m.value, from);
    if (Rules::amplifies(votes, context.setup())) send_ready(context, m.value);
    if (votes > 2 * context.setup().t && !std::exchange(delivered, true)) context.deliver(m.value);
  }

  void send_ready(Context& context, const Value& v) {
    if (!std::exchange(readied, true)) context.send_to_all(Ready{v});
  }
};

using Bracha = BrachaWith<BrachaRules>;

}  // namespace mtcheck::detail
