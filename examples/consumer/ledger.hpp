#pragma once

#include <mtcheck/protocol.hpp>

#include <map>

struct Payment {
  BOOST_HANA_DEFINE_STRUCT(Payment, (mtcheck::ProcessId, to), (mtcheck::Amount, amount));
};

struct MyLedger {
  using Message = Payment;
  using Context = mtcheck::LedgerContext<Payment>;
  using Inbox = std::map<mtcheck::TransferId, Payment>;
  BOOST_HANA_DEFINE_STRUCT(MyLedger, (mtcheck::PerProcess<mtcheck::Amount>, balances),
                           (mtcheck::PerProcess<mtcheck::SeqNo>, last), (Inbox, inbox));

  void start(const mtcheck::Setup& setup) {
    balances = setup.init;
    last.resize(setup.n);
  }

  [[nodiscard]] mtcheck::Amount balance(mtcheck::ProcessId account) const { return balances[account]; }

  void transfer(Context& context, mtcheck::ProcessId to, mtcheck::Amount amount) {
    if (amount > balances[context.self()]) return context.abort();
    context.broadcast(last[context.self()].next(), {to, amount});
  }

  void deliver(Context& context, mtcheck::TransferId id, const Payment& payment) {
    if (balances.has(payment.to) && payment.amount.value >= 0) inbox.emplace(id, payment);
    while (apply_one(context)) {
    }
  }

  bool apply_one(Context& context) {
    for (const auto& [id, payment] : inbox) {
      if (id.sn != last[id.sender].next()) continue;
      if (payment.amount > balances[id.sender]) continue;  // wait for the funds
      balances[id.sender] -= payment.amount;
      balances[payment.to] += payment.amount;
      last[id.sender] = id.sn;
      context.applied(id, payment.to, payment.amount);
      if (id.sender == context.self()) context.commit();
      return inbox.erase(mtcheck::TransferId(id)) > 0;
    }
    return false;
  }
};
