// Consistent broadcast by signed echoes, for t < n/3. Relaying the certificate makes it reliable.
#pragma once

#include <mtcheck/src/protocol.hpp>

#include <set>

namespace mtcheck::detail {
namespace signed_echo {

struct Claim {
  BOOST_HANA_DEFINE_STRUCT(Claim, (TransferId, instance), (Value, value));
};
struct Propose {
  BOOST_HANA_DEFINE_STRUCT(Propose, (Value, value));
};
struct Certificate {
  BOOST_HANA_DEFINE_STRUCT(Certificate, (Value, value), (std::vector<Signature<Claim>>, echoes));
};

template <bool Relays, bool SignsOnce = true, bool CountsSigners = true>
struct With {
  using Message = std::variant<Propose, Signature<Claim>, Certificate>;
  using Context = BroadcastContext<Message>;
  BOOST_HANA_DEFINE_STRUCT(With, (std::optional<Value>, proposed), (std::set<Signature<Claim>>, echoes),
                           (bool, echoed), (bool, delivered));

  static bool is_quorum(Context& c, std::size_t count) { return 2 * count > c.setup().n + c.setup().t; }
  void broadcast(Context& c, const Value& v) { c.send_to_all(Propose{proposed.emplace(v)}); }
  void receive(Context& c, ProcessId from, const Message& message) {
    std::visit([&](const auto& m) { this->on(c, from, m); }, message);
  }

  void on(Context& c, ProcessId from, const Propose& m) {
    if (from == c.sender() && !std::exchange(echoed, SignsOnce))
      c.send(from, c.sign(Claim{c.instance(), m.value}));
  }
  void on(Context& c, ProcessId from, const Signature<Claim>& echo) {
    if (!proposed || !echo.verify(from, {c.instance(), *proposed})) return;
    if (echoes.insert(echo); !is_quorum(c, echoes.size())) return;
    c.send_to_all(Certificate{*std::exchange(proposed, {}), {echoes.begin(), echoes.end()}});
    echoes.clear();
  }
  void on(Context& c, ProcessId /*from*/, const Certificate& m) {
    ProcessSet signers;
    for (const Signature<Claim>& echo : m.echoes) {
      if (!echo.verify(echo.signer(), {c.instance(), m.value})) return;
      signers.insert(echo.signer());
    }
    if (!is_quorum(c, CountsSigners ? signers.size() : m.echoes.size()) || std::exchange(delivered, true))
      return;
    if (Relays) c.send(c.setup().others(), m);
    c.deliver(m.value);
  }
};

}  // namespace signed_echo
}  // namespace mtcheck::detail
