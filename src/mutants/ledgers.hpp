// Faulty ledgers. Each changes one rule of its original.
#pragma once

#include <mtcheck/src/ledger/at2.hpp>
#include <mtcheck/src/ledger/fifo.hpp>

namespace mtcheck::detail {

struct NoFundsCheck : Fifo {
  void ready(const Setup& setup, std::vector<TransferId>& ids) const {
    in_turn(setup, ids, [&](ProcessId, const Transfer& m) { return well_formed(m); });
  }
};

struct NoWait : Fifo {
  void transfer(Context& context, ProcessId j, Amount v) {
    const SeqNo before = sn;
    Fifo::transfer(context, j, v);
    if (sn != before) context.commit();
  }
  void apply(Context& context, TransferId id) {
    const Transfer m = take(id);
    account[id.sender] -= m.amount;
    account[m.to] += m.amount;
    advance(id);
    context.applied(id, m.to, m.amount);
  }
};

// Applies the transfers of a sender when one of them arrives, and at no other time.
struct NoRescan : Fifo {
  void ready(const Setup& /*setup*/, std::vector<TransferId>& /*ids*/) const {}
  void deliver(Context& context, TransferId id, const Transfer& m) {
    Fifo::deliver(context, id, m);
    while (apply_next_of(context, id.sender)) {
    }
  }
  bool apply_next_of(Context& context, ProcessId sender) {
    std::vector<TransferId> ids;
    Fifo::ready(context.setup(), ids);
    std::erase_if(ids, [&](TransferId id) { return id.sender != sender; });
    if (!ids.empty()) apply(context, ids.front());
    return !ids.empty();
  }
};

struct DropsEarly : NoRescan {
  void deliver(Context& context, TransferId id, const Transfer& m) {
    NoRescan::deliver(context, id, m);
    waiting[id.sender].clear();
  }
};

struct SkipsUnfunded : NoFundsCheck {
  void apply(Context& context, TransferId id) {
    if (account[id.sender] >= waiting[id.sender].at(id.sn).amount) return Fifo::apply(context, id);
    take(id);
    advance(id);
  }
};

struct AcceptsGaps : Fifo {
  void ready(const Setup& setup, std::vector<TransferId>& ids) const {
    Setup any_gap = setup;
    any_gap.window = std::numeric_limits<std::uint32_t>::max();
    Fifo::ready(any_gap, ids);
  }
  void apply(Context& context, TransferId id) {
    del[id.sender] = {id.sn.value - 1};
    Fifo::apply(context, id);
  }
};

struct SignedAmounts : Fifo {
  void ready(const Setup& setup, std::vector<TransferId>& ids) const {
    in_turn(setup, ids,
            [&](ProcessId j, const Transfer& m) { return account.has(m.to) && account[j] >= m.amount; });
  }
};

struct SelfPayMints : Fifo {
  void apply(Context& context, TransferId id) {
    const Transfer m = waiting[id.sender].at(id.sn);
    const Amount credited = account[m.to] + m.amount;
    Fifo::apply(context, id);
    account[m.to] = credited;
  }
};

struct At2StaleFunds : At2 {
  void ready(const Setup& setup, std::vector<TransferId>& ids) const {
    books.in_turn(setup, ids,
                  [&](ProcessId j, const Message& m) { return acceptable(m) && declared[j] >= m.amount; });
  }
};

}  // namespace mtcheck::detail
