// Protocols as users write them, on the public interface: `MyLedger`, `WireLedger` and `MyBracha` with no
// flaw are correct.
#pragma once

#include <mtcheck/mtcheck.hpp>

#include <set>

#include "../examples/consumer/ledger.hpp"

namespace user {

using namespace mtcheck;

// Reports every transfer as applied, but shows only its own.
struct NeverCredits : MyLedger {
  void deliver(Context& context, TransferId id, const Payment& payment) {
    last[id.sender] = id.sn;
    context.applied(id, payment.to, payment.amount);
    if (id.sender != context.self()) return;
    balances[id.sender] -= payment.amount;
    balances[payment.to] += payment.amount;
    context.commit();
  }
};

// Algorithm 1 with a plain integer on the wire.
struct Wire {
  BOOST_HANA_DEFINE_STRUCT(Wire, (ProcessId, to), (std::int64_t, cents));
};
enum class Flaw { none, trusts_the_sign, throws_when_short };
template <Flaw flaw>
struct WireLedger {
  using Message = Wire;
  using Inbox = std::map<TransferId, Wire>;
  BOOST_HANA_DEFINE_STRUCT(WireLedger, (PerProcess<Amount>, balances), (PerProcess<SeqNo>, last),
                           (Inbox, inbox));

  void start(const mtcheck::Setup& setup) { balances = setup.init, last.resize(setup.n); }
  [[nodiscard]] Amount balance(ProcessId account) const { return balances[account]; }
  void transfer(LedgerContext<Wire>& context, ProcessId to, Amount amount) {
    if (amount <= balances[context.self()])
      return context.broadcast(last[context.self()].next(), {to, amount.value});
    if (flaw == Flaw::throws_when_short) throw std::runtime_error("insufficient funds");
    context.abort();
  }
  void deliver(LedgerContext<Wire>& context, TransferId id, const Wire& wire) {
    if (balances.has(wire.to) && (wire.cents >= 0 || flaw == Flaw::trusts_the_sign)) inbox.emplace(id, wire);
    while (apply_one(context)) {
    }
  }
  bool apply_one(LedgerContext<Wire>& context) {
    for (const auto& [id, wire] : inbox) {
      if (id.sn != last[id.sender].next() || Amount{wire.cents} > balances[id.sender]) continue;
      balances[id.sender] -= Amount{wire.cents};
      balances[wire.to] += Amount{wire.cents};
      last[id.sender] = id.sn;
      if (flaw != Flaw::throws_when_short) context.applied(id, wire.to, Amount{wire.cents});
      if (id.sender == context.self()) context.commit();
      return inbox.erase(TransferId(id)) > 0;
    }
    return false;
  }
};

struct Init {
  BOOST_HANA_DEFINE_STRUCT(Init, (Value, value));
};
struct Echo {
  BOOST_HANA_DEFINE_STRUCT(Echo, (Value, value));
};
struct Ready {
  BOOST_HANA_DEFINE_STRUCT(Ready, (Value, value));
};
using Vote = std::variant<Init, Echo, Ready>;

// Bracha as a user would write it.
enum class Slip { none, tests_first_entry, delivers_again };
template <Slip slip>
struct MyBracha {
  using Message = Vote;
  using Votes = std::map<Value, std::set<ProcessId>>;
  BOOST_HANA_DEFINE_STRUCT(MyBracha, (Votes, echoes), (Votes, readies), (bool, echoed), (bool, readied),
                           (bool, done));

  void broadcast(BroadcastContext<Vote>& context, const Value& value) { context.send_to_all(Init{value}); }
  void be_ready(BroadcastContext<Vote>& context, const Value& value) {
    if (!std::exchange(readied, true)) context.send_to_all(Ready{value});
  }
  void receive(BroadcastContext<Vote>& context, ProcessId from, const Vote& vote) {
    const std::size_t n = context.setup().n, t = context.setup().t;
    if (const auto* init = std::get_if<Init>(&vote)) {
      if (from == context.sender() && !std::exchange(echoed, true)) context.send_to_all(Echo{init->value});
    } else if (const auto* echo = std::get_if<Echo>(&vote)) {
      echoes[echo->value].insert(from);
      const auto entry = slip == Slip::tests_first_entry ? echoes.begin() : echoes.find(echo->value);
      if (2 * entry->second.size() > n + t) be_ready(context, entry->first);
    } else {
      const Value& value = std::get<Ready>(vote).value;
      readies[value].insert(from);
      if (readies[value].size() > t) be_ready(context, value);
      if (slip == Slip::delivers_again ? readies[value].size() == 2 * t + 1
                                       : readies[value].size() > 2 * t && !std::exchange(done, true))
        context.deliver(value);
    }
  }
};

// Believes any list of a quorum of names, so one Byzantine process can have anything delivered.
struct Certificate {
  BOOST_HANA_DEFINE_STRUCT(Certificate, (Value, value), (std::vector<ProcessId>, signers));
};
struct TrustsNames {
  using Message = Certificate;
  BOOST_HANA_DEFINE_STRUCT(TrustsNames, (bool, done));
  void broadcast(BroadcastContext<Message>& context, const Value& value) {
    const ProcessSet all = context.setup().everyone();
    Certificate certificate{value, {}};
    for (const ProcessId p : all) certificate.signers.push_back(p);
    context.send_to_all(certificate);
  }
  void receive(BroadcastContext<Message>& context, ProcessId /*from*/, const Message& m) {
    if (m.signers.size() > 2 * context.setup().t && !std::exchange(done, true)) context.deliver(m.value);
  }
};

}  // namespace user
