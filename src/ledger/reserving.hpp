// A repair of the window of §5.4, for crash faults: a transfer may overtake earlier ones only if it leaves
// the money that they need. It trusts the total that a sender states, so a Byzantine sender defeats it.
#pragma once

#include <mtcheck/src/ledger/fifo.hpp>

namespace mtcheck::detail {

struct ReservingTransfer {
  // `spent` is the total of the sender's transfers up to and including this one.
  BOOST_HANA_DEFINE_STRUCT(ReservingTransfer, (ProcessId, to), (Amount, amount), (Amount, spent));
};

struct Reserving {
  using Message = ReservingTransfer;
  using Context = LedgerContext<Message>;
  // `income` is each initial balance plus all that the account has received.
  BOOST_HANA_DEFINE_STRUCT(Reserving, (Algorithm1<Message>, books), (PerProcess<Amount>, income));

  void start(const Setup& setup) {
    books.start(setup);
    income = setup.init;
  }

  [[nodiscard]] Amount balance(ProcessId j) const { return books.balance(j); }

  void transfer(Context& context, ProcessId j, Amount v) {
    const ProcessId i = context.self();
    if (v > balance(i)) return context.abort();
    books.sn = books.sn.next();
    context.broadcast(books.sn, {j, v, income[i] - balance(i) + v});
  }

  void deliver(Context& context, TransferId id, const Message& m) { books.deliver(context, id, m); }

  void ready(const Setup& setup, std::vector<TransferId>& ids) const {
    books.in_turn(setup, ids, [&](ProcessId j, const Message& m) {
      return books.well_formed(m) && income[j] >= m.spent;
    });
  }

  void apply(Context& context, TransferId id) {
    const Message& m = books.waiting[id.sender].at(id.sn);
    income[m.to] += m.amount;
    books.apply(context, id);
  }
};

}  // namespace mtcheck::detail
