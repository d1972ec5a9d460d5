// Correct ledgers, each in another style. Only the simulator calls forge().
#pragma once

#include <map>
#include <optional>

#include "mutants.hpp"
#include "world.hpp"

namespace mutation {

// The library's own types, steps of its own, and `applied`.
struct Textbook : Mutable<"textbook"> {
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (ProcessId, to), (Amount, amount));
  };
  using Inbox = std::map<TransferId, Message>;
  BOOST_HANA_DEFINE_STRUCT(Textbook, (PerProcess<Amount>, balances), (PerProcess<SeqNo>, last), (SeqNo, sent),
                           (Inbox, inbox));

  void start(const Setup& setup) {
    balances = setup.init;
    last.resize(setup.n);
  }
  [[nodiscard]] Amount balance(ProcessId account) const { return balances[account]; }

  void transfer(auto& context, ProcessId to, Amount amount) {
    if (less<"short">(balances[rather<"own-funds">(context.self(), to)], amount)) {
      if (does<"abort">()) context.abort();
      return;
    }
    const SeqNo sn{number<"sn">(sent.value + 1)};
    if (does<"count">()) sent = sn;
    if (does<"broadcast">()) context.broadcast(sn, Message{rather<"payee">(to, context.self()), amount});
  }
  void deliver(auto& /*context*/, TransferId id, const Message& m) {
    if (when<"known-payee">(balances.has(m.to)) && at_most<"sign">(Amount{0}, m.amount)) inbox.emplace(id, m);
  }
  void ready(const Setup& /*setup*/, std::vector<TransferId>& out) const {
    for (const auto& [id, m] : inbox) {
      if (equal<"in-turn">(id.sn, last[id.sender].next()) &&
          at_most<"funded">(m.amount, balances[rather<"payer-funds">(id.sender, m.to)]))
        out.push_back(id);
    }
  }
  void apply(auto& context, TransferId id) {
    const Message m = inbox.at(id);
    if (does<"erase">()) inbox.erase(id);
    if (does<"debit">()) balances[id.sender] -= m.amount;
    if (does<"credit">()) balances[rather<"credited">(m.to, id.sender)] += m.amount;
    if (does<"advance">()) last[rather<"advanced">(id.sender, m.to)] = id.sn;
    if (does<"report">()) context.applied(id, m.to, Amount{number<"reported">(m.amount.value)});
    if (equal<"own">(id.sender, context.self())) context.commit();
  }

  static Message forge(const Lie& lie, Dice& /*dice*/) { return {lie.to, {lie.amount}}; }
};

// Plain signed integers and vectors, and no `applied`.
struct Plain : Mutable<"plain"> {
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (int, to), (std::int64_t, cents));
  };
  struct Queued {
    BOOST_HANA_DEFINE_STRUCT(Queued, (unsigned, from), (unsigned, serial), (Message, order));
  };
  BOOST_HANA_DEFINE_STRUCT(Plain, (std::vector<std::int64_t>, cents), (std::vector<unsigned>, expected),
                           (std::vector<Queued>, queue));

  void start(const Setup& setup) {
    for (const Amount amount : setup.init) cents.push_back(whole<"opening">(amount.value));
    expected.assign(setup.n, 1);
  }
  [[nodiscard]] Amount balance(ProcessId account) const { return {cents.at(account.index)}; }

  void transfer(auto& context, ProcessId to, Amount amount) {
    const unsigned me = context.self().index;
    if (less<"short">(cents.at(me), whole<"asked">(amount.value))) return context.abort();
    context.broadcast(SeqNo{expected.at(rather<"own-serial">(me, to.index))},
                      Message{static_cast<int>(to.index), number<"sent">(amount.value)});
  }
  void deliver(auto& context, TransferId id, const Message& m) {
    if (less<"payee-below">(m.to, 0) || at_most<"payee-above">(static_cast<int>(cents.size()), m.to)) return;
    if (less<"negative">(m.cents, std::int64_t{0})) return;
    queue.push_back({id.sender.index, id.sn.value, m});
    repeat_while([&] { return settle_one(context) && does<"rescan">(); });
  }
  bool settle_one(auto& context) {
    for (auto entry = queue.begin(); entry != queue.end(); ++entry) {
      const auto [from, serial, order] = *entry;
      if (!equal<"in-turn">(serial, expected.at(from)) ||
          less<"unfunded">(cents.at(from), whole<"needed">(order.cents))) {
        if (does<"look-further">()) continue;
        break;
      }
      const std::int64_t before = cents.at(order.to);
      cents.at(from) -= number<"debit">(order.cents);
      cents.at(order.to) = rather<"fresh-balance">(cents.at(order.to), before) + whole<"credit">(order.cents);
      expected.at(from) = number<"next">(serial + 1);
      if (does<"erase">()) queue.erase(rather<"erased">(entry, queue.begin()));
      if (rather<"committer">(from, static_cast<unsigned>(order.to)) == context.self().index)
        context.commit();
      return true;
    }
    return false;
  }

  static Message forge(const Lie& lie, Dice& dice) {
    return {dice.one_in(8) ? -1 : static_cast<int>(lie.to.index), lie.amount};
  }
};

// Accounts by name, unsigned 128-bit amounts in units of 10^-20, and `applied`.
struct Wide : Mutable<"wide"> {
  __extension__ using Units = unsigned __int128;
  static constexpr Units coin = Units{10'000'000'000} * 10'000'000'000;
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (std::string, to), (Units, units));
  };
  struct Account {
    using Pool = std::map<std::uint64_t, Message>;
    BOOST_HANA_DEFINE_STRUCT(Account, (ProcessId, owner), (Units, units), (std::uint64_t, nonce),
                             (Pool, pool));
  };
  using Accounts = std::map<std::string, Account>;
  BOOST_HANA_DEFINE_STRUCT(Wide, (Accounts, accounts));

  static std::string address(ProcessId p) { return "acct-" + std::to_string(p.index); }
  static Amount coins(Units units) { return {static_cast<std::int64_t>(units / coin)}; }

  void start(const Setup& setup) {
    for (const ProcessId p : setup.everyone()) accounts[address(p)] = {p, setup.init[p].value * coin, 0, {}};
  }
  [[nodiscard]] Amount balance(ProcessId account) const {
    return coins(whole<"shown">(accounts.at(address(account)).units));
  }

  void transfer(auto& context, ProcessId to, Amount amount) {
    const Account& mine = accounts.at(address(context.self()));
    const Units units = amount.value * coin;
    if (!at_most<"affordable">(whole<"asked">(units), mine.units)) return context.abort();
    context.broadcast(SeqNo{static_cast<std::uint32_t>(mine.nonce + 1)},
                      Message{address(to), whole<"sent">(units)});
  }
  void deliver(auto& context, TransferId id, const Message& m) {
    if (!when<"known-payee">(accounts.contains(m.to)) || !when<"whole-coins">(m.units % coin == 0)) return;
    accounts.at(address(id.sender)).pool[number<"slot">(id.sn.value)] = m;
    repeat_while([&] {
      bool progress = false;
      for (auto& [label, account] : accounts) {
        if (does<"other-accounts">() || account.owner == id.sender)
          progress |= execute_next(context, account);
      }
      return progress && does<"rescan">();
    });
  }
  bool execute_next(auto& context, Account& payer) {
    const auto next =
        rather<"exact-nonce">(payer.pool.find(payer.nonce + 1), payer.pool.upper_bound(payer.nonce));
    if (next == payer.pool.end()) return false;
    const auto [nonce, m] = *next;
    if (less<"unfunded">(payer.units, whole<"needed">(m.units))) {
      if (!does<"keep-unfunded">()) payer.pool.erase(next);
      return false;
    }
    if (does<"erase">()) payer.pool.erase(next);
    if (does<"advance">()) payer.nonce = nonce;
    payer.units -= whole<"debit">(m.units);
    Account& payee = accounts[m.to];
    payee.units += number<"credit">(m.units);
    const TransferId id{payer.owner, {static_cast<std::uint32_t>(nonce)}};
    if (does<"report">()) context.applied(id, rather<"reported">(payee.owner, payer.owner), coins(m.units));
    if (when<"own">(payer.owner == context.self())) context.commit();
    return true;
  }

  static Message forge(const Lie& lie, Dice& dice) {
    return {address(lie.to), lie.amount * coin + (dice.one_in(8) ? 1 : 0)};
  }
};

// A chain of hashed blocks for each account, with an enum and unsigned amounts, and no `applied`.
struct Chained : Mutable<"chained"> {
  enum class Kind : std::uint8_t { payment = 10, heartbeat = 20 };
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (Kind, kind), (ProcessId, to), (std::uint64_t, amount),
                             (std::uint64_t, parent));
  };
  struct Chain {
    using Blocks = std::map<std::uint32_t, Message>;
    BOOST_HANA_DEFINE_STRUCT(Chain, (std::uint64_t, funds), (std::uint64_t, head), (std::uint32_t, height),
                             (Blocks, orphans));
  };
  BOOST_HANA_DEFINE_STRUCT(Chained, (PerProcess<Chain>, chains));

  static std::uint64_t genesis(ProcessId owner) { return fnv_hash(to_string(owner)); }
  static std::uint64_t hash(const Message& m) {
    return fnv_hash(std::to_string(m.parent) + to_string(m.to) + "/" + std::to_string(m.amount));
  }

  void start(const Setup& setup) {
    chains.resize(setup.n);
    for (const ProcessId p : setup.everyone()) {
      chains[p].funds = setup.init[p].value;
      chains[p].head = genesis(rather<"genesis">(p, setup.self));
    }
  }
  [[nodiscard]] Amount balance(ProcessId account) const {
    return {static_cast<std::int64_t>(chains[account].funds)};
  }

  void transfer(auto& context, ProcessId to, Amount amount) {
    const Chain& mine = chains[context.self()];
    const auto asked = static_cast<std::uint64_t>(amount.value);
    if (less<"short">(mine.funds, asked)) return context.abort();
    context.broadcast(SeqNo{mine.height + 1},
                      Message{rather<"kind">(Kind::payment, Kind::heartbeat), to, asked,
                              rather<"parent">(mine.head, genesis(context.self()))});
    if (!does<"wait">()) context.commit();
  }
  void deliver(auto& context, TransferId id, const Message& m) {
    if (when<"known-payee">(chains.has(m.to))) chains[id.sender].orphans.emplace(id.sn.value, m);
    repeat_while([&] {
      for (const ProcessId owner : context.setup().everyone()) {
        if (extend(context, owner)) return does<"rescan">();
      }
      return false;
    });
  }
  bool extend(auto& context, ProcessId owner) {
    Chain& chain = chains[owner];
    for (const auto& [height, m] : chain.orphans) {
      if (!equal<"height">(height, chain.height + 1) || !equal<"linked">(m.parent, chain.head)) continue;
      if (when<"needs-funds">(m.kind == Kind::payment) &&
          less<"unfunded">(chain.funds, whole<"needed">(m.amount)))
        continue;
      if (when<"moves-money">(m.kind == Kind::payment)) {
        if (does<"debit">()) chain.funds -= m.amount;
        if (does<"credit">()) chains[m.to].funds += m.amount;
      }
      if (does<"new-head">()) chain.head = hash(m);
      if (does<"grow">()) ++chain.height;
      chain.orphans.erase(std::uint32_t{height});
      if (owner == context.self() && does<"wait">()) context.commit();
      return true;
    }
    return false;
  }

  static Message forge(const Lie& lie, Dice& dice) {
    const Message first{Kind::payment, {0}, 1, genesis(lie.id.sender)};
    if (dice.one_in(4)) return first;
    return {dice.one_in(4) ? Kind::heartbeat : Kind::payment, lie.to, static_cast<std::uint64_t>(lie.amount),
            dice.one_in(3) ? hash(first) : first.parent};
  }
};

// Balances are summed from logs, a transfer carries a vector clock, and `applied` is called.
struct Logged : Mutable<"logged"> {
  struct Entry {
    BOOST_HANA_DEFINE_STRUCT(Entry, (ProcessId, to), (Amount, amount));
  };
  struct Message {
    BOOST_HANA_DEFINE_STRUCT(Message, (Entry, entry), (std::vector<std::uint16_t>, clock));
  };
  using Held = std::map<TransferId, Message>;
  BOOST_HANA_DEFINE_STRUCT(Logged, (PerProcess<Amount>, opening), (PerProcess<std::vector<Entry>>, logs),
                           (Held, held));

  void start(const Setup& setup) {
    opening = setup.init;
    logs.resize(setup.n);
  }
  [[nodiscard]] Amount balance(ProcessId account) const {
    Amount sum = opening[account];
    for (ProcessId payer; logs.has(payer); ++payer.index) {
      for (const Entry& entry : logs[payer]) {
        if (equal<"incoming">(entry.to, account) && (does<"count-self-payment">() || payer != account))
          sum += entry.amount;
        if (equal<"outgoing">(payer, account)) sum -= entry.amount;
      }
    }
    return sum;
  }

  void transfer(auto& context, ProcessId to, Amount amount) {
    const ProcessId self = context.self();
    if (rather<"current-funds">(balance(self), opening[self]) < amount) return context.abort();
    Message m{{to, amount}, {}};
    for (const auto& log : logs) m.clock.push_back(number<"stamp">(static_cast<std::uint16_t>(log.size())));
    context.broadcast(SeqNo{static_cast<std::uint32_t>(logs[self].size() + 1)}, m);
  }
  void deliver(auto& context, TransferId id, const Message& m) {
    if (!equal<"clock-size">(m.clock.size(), logs.size()) || !when<"known-payee">(logs.has(m.entry.to)))
      return;
    if (at_most<"sign">(Amount{0}, m.entry.amount)) held.emplace(id, m);
    repeat_while([&] { return append_one(context) && does<"rescan">(); });
  }
  [[nodiscard]] bool is_due(TransferId id, const Message& m) const {
    for (ProcessId p; logs.has(p); ++p.index) {
      if (less<"unseen">(logs[p].size(), std::size_t{m.clock.at(p.index)})) return false;
    }
    return equal<"in-turn">(std::size_t{id.sn.value}, logs[id.sender].size() + 1) &&
           at_most<"funded">(m.entry.amount, rather<"payer-funds">(balance(id.sender), opening[id.sender]));
  }
  bool append_one(auto& context) {
    const auto due =
        std::ranges::find_if(held, [&](const auto& one) { return is_due(one.first, one.second); });
    if (due == held.end()) return false;
    const TransferId id = due->first;
    const Entry entry = due->second.entry;
    held.erase(due);
    if (does<"append">()) logs[rather<"log">(id.sender, context.self())].push_back(entry);
    if (does<"report">()) context.applied(id, entry.to, entry.amount);
    if (id.sender == context.self() && does<"commit">()) context.commit();
    return true;
  }

  static Message forge(const Lie& lie, Dice& dice) {
    Message m{{lie.to, {lie.amount}},
              std::vector<std::uint16_t>(dice.one_in(8) ? dice.below(lie.n + 2) : lie.n)};
    for (std::uint16_t& count : m.clock) count = dice.one_in(6) ? 1 : 0;
    return m;
  }
};

}  // namespace mutation
