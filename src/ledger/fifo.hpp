// Algorithm 1. The numbers on the right are the paper's line numbers.
#pragma once

#include <mtcheck/src/protocol.hpp>

#include <map>
#include <set>

namespace mtcheck::detail {

struct Transfer {
  BOOST_HANA_DEFINE_STRUCT(Transfer, (ProcessId, to), (Amount, amount));
};

template <class M>
struct Algorithm1 {
  using Message = M;
  using Context = LedgerContext<Message>;
  using Waiting = std::map<SeqNo, Message>;
  // `ahead` holds what was applied past a gap in del. It stays empty unless the window of §5.4 is above 1.
  BOOST_HANA_DEFINE_STRUCT(Algorithm1, (PerProcess<Amount>, account), (SeqNo, sn), (PerProcess<SeqNo>, del),
                           (PerProcess<Waiting>, waiting), (std::set<TransferId>, ahead));

  void start(const Setup& setup) {
    account = setup.init;
    del.resize(setup.n);
    waiting.resize(setup.n);
  }

  [[nodiscard]] Amount balance(ProcessId j) const { return account[j]; }  // 1

  void transfer(Context& context, ProcessId j, Amount v) {
    if (v > account[context.self()]) return context.abort();  // 2, 5
    sn = sn.next();                                           // 3
    context.broadcast(sn, {j, v});
  }

  void deliver(Context& /*context*/, TransferId id, const Message& m) {
    waiting[id.sender].emplace(id.sn, m);
  }

  void ready(const Setup& setup, std::vector<TransferId>& ids) const {  // 7
    in_turn(setup, ids,
            [&](ProcessId j, const Message& m) { return well_formed(m) && account[j] >= m.amount; });
  }

  void apply(Context& context, TransferId id) {
    const Message m = take(id);
    account[id.sender] -= m.amount;  // 8
    account[m.to] += m.amount;
    advance(id);  // 9
    context.applied(id, m.to, m.amount);
    if (id == TransferId{context.self(), sn}) context.commit();  // 4
  }

  // The paper assumes both silently.
  [[nodiscard]] bool well_formed(const Message& m) const {
    return account.has(m.to) && m.amount >= Amount{0};
  }

  // The order half of line 7: lists the waiting transfers inside the window that also pass `test`.
  template <class Test>
  void in_turn(const Setup& setup, std::vector<TransferId>& ids, Test test) const {
    ProcessId j;
    for (const Waiting& from_j : waiting) {
      for (const auto& [number, m] : from_j) {
        if (number <= del[j]) continue;
        const std::uint32_t distance = number.value - del[j].value;
        if (distance <= setup.window && test(j, m) && !ahead.contains({j, number}))
          ids.push_back({j, number});
        if (distance >= setup.window) break;
      }
      ++j.index;
    }
  }

  Message take(TransferId id) { return std::move(waiting[id.sender].extract(id.sn).mapped()); }

  void advance(TransferId id) {
    SeqNo& last = del[id.sender];
    if (id.sn != last.next()) return void(ahead.insert(id));
    for (last = id.sn; ahead.erase({id.sender, last.next()}) != 0;) last = last.next();
  }
};

using Fifo = Algorithm1<Transfer>;

}  // namespace mtcheck::detail
