// The rival of Algorithm 1: Guerraoui et al., "The Consensus Number of a Cryptocurrency".
#pragma once

#include <mtcheck/src/ledger/fifo.hpp>

#include <algorithm>

namespace mtcheck::detail {

struct At2Transfer {
  BOOST_HANA_DEFINE_STRUCT(At2Transfer, (ProcessId, to), (Amount, amount),
                           (std::set<TransferId>, dependencies));
};

struct At2 {
  using Message = At2Transfer;
  using Context = LedgerContext<Message>;
  using Credits = std::map<TransferId, Amount>;
  // `declared` is each account by its owner's past transfers and their dependencies. `undeclared` is the
  // money that it has received and not yet named as a dependency.
  BOOST_HANA_DEFINE_STRUCT(At2, (Algorithm1<Message>, books), (PerProcess<Amount>, declared),
                           (PerProcess<Credits>, undeclared));

  void start(const Setup& setup) {
    books.start(setup);
    declared = setup.init;
    undeclared.resize(setup.n);
  }

  [[nodiscard]] Amount balance(ProcessId j) const { return books.balance(j); }

  void transfer(Context& context, ProcessId j, Amount v) {
    if (v > balance(context.self())) return context.abort();
    Message m{j, v, {}};
    for (const auto& [id, amount] : undeclared[context.self()]) m.dependencies.insert(id);
    books.sn = books.sn.next();
    context.broadcast(books.sn, m);
  }

  void deliver(Context& context, TransferId id, const Message& m) { books.deliver(context, id, m); }

  void ready(const Setup& setup, std::vector<TransferId>& ids) const {
    books.in_turn(setup, ids, [&](ProcessId j, const Message& m) {
      return acceptable(m) && declared[j] + credit(j, m) >= m.amount;
    });
  }

  void apply(Context& context, TransferId id) {
    const Message m = books.waiting[id.sender].at(id.sn);
    declared[id.sender] += credit(id.sender, m) - m.amount;
    for (const TransferId dependency : m.dependencies) undeclared[id.sender].erase(dependency);
    undeclared[m.to].emplace(id, m.amount);
    books.apply(context, id);
  }

  [[nodiscard]] bool acceptable(const Message& m) const {
    const auto applied = [&](TransferId id) {
      return books.del.has(id.sender) && id.sn <= books.del[id.sender];
    };
    return books.well_formed(m) && std::all_of(m.dependencies.begin(), m.dependencies.end(), applied);
  }

  // A dependency that paid someone else, or was declared before, brings nothing.
  [[nodiscard]] Amount credit(ProcessId j, const Message& m) const {
    Amount sum;
    for (const TransferId id : m.dependencies) {
      if (const auto found = undeclared[j].find(id); found != undeclared[j].end()) sum += found->second;
    }
    return sum;
  }
};

}  // namespace mtcheck::detail
