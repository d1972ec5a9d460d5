// Bracha's broadcast with digests in place of values in its votes, for t < n/3 Byzantine processes.
#pragma once

#include <mtcheck/src/protocol.hpp>

#include <map>

namespace mtcheck::detail {
namespace digest_bracha {

struct Init {
  BOOST_HANA_DEFINE_STRUCT(Init, (Value, value));
};
struct Echo {
  BOOST_HANA_DEFINE_STRUCT(Echo, (Digest<Value>, digest));
};
struct Ready {
  BOOST_HANA_DEFINE_STRUCT(Ready, (Digest<Value>, digest));
};
struct Ask {
  BOOST_HANA_DEFINE_STRUCT(Ask, (Digest<Value>, digest));
};
struct Answer {
  BOOST_HANA_DEFINE_STRUCT(Answer, (Value, value));
};

template <bool Asks>
struct With {
  using Message = std::variant<Init, Echo, Ready, Ask, Answer>;
  using Context = BroadcastContext<Message>;
  using Voters = std::map<Digest<Value>, ProcessSet>;
  BOOST_HANA_DEFINE_STRUCT(With, (std::optional<Value>, held), (Voters, echoes), (Voters, readies),
                           (std::optional<Digest<Value>>, chosen), (bool, readied), (bool, delivered));

  void broadcast(Context& context, const Value& v) { context.send_to_all(Init{v}); }

  void receive(Context& context, ProcessId from, const Message& message) {
    std::visit([&](const auto& m) { this->on(context, from, m); }, message);
  }

  void on(Context& context, ProcessId from, const Init& m) {
    if (from != context.sender() || held) return;
    held = m.value;
    context.send_to_all(Echo{Digest(m.value)});
    deliver_if_chosen(context, m.value);
  }

  void on(Context& context, ProcessId from, const Echo& m) {
    if (readied) return;
    echoes[m.digest].insert(from);
    if (2 * echoes[m.digest].size() > context.setup().n + context.setup().t) send_ready(context, m.digest);
  }

  void on(Context& context, ProcessId from, const Ready& m) {
    if (chosen) return;
    readies[m.digest].insert(from);
    const std::size_t votes = readies[m.digest].size();
    if (votes > context.setup().t) send_ready(context, m.digest);
    if (votes <= 2 * context.setup().t) return;
    chosen = m.digest;
    readies.clear();
    if (held) deliver_if_chosen(context, *held);
    if (!delivered && Asks) context.send(context.setup().others(), Ask{m.digest});
  }

  // A correct process echoed the value before any READY for it was sent, so one of those asked holds it.
  void on(Context& context, ProcessId from, const Ask& m) {
    if (held && Digest(*held) == m.digest) context.send(from, Answer{*held});
  }

  void on(Context& context, ProcessId /*from*/, const Answer& m) { deliver_if_chosen(context, m.value); }

  void send_ready(Context& context, const Digest<Value>& digest) {
    if (!std::exchange(readied, true)) context.send_to_all(Ready{digest});
    echoes.clear();
  }

  void deliver_if_chosen(Context& context, const Value& v) {
    if (chosen == Digest(v) && !std::exchange(delivered, true)) context.deliver(v);
  }
};

}  // namespace digest_bracha
}  // namespace mtcheck::detail
