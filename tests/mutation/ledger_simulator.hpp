// One random run of a ledger over a perfect broadcast, on live objects and with none of the checker's code.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <set>

#include "world.hpp"

namespace mutation {

template <class Ledger>
class LedgerSimulator {
 public:
  LedgerSimulator(const World& world, Dice& dice) : world_(world), dice_(dice), processes_(world.n()) {
    for (ProcessId p; p.index < world.n(); ++p.index) {
      processes_[p.index].setup = world.setup(p);
      processes_[p.index].cuts = {Cut(world.n())};
      processes_[p.index].ledger.start(processes_[p.index].setup);
      if (!world.is_byzantine(p)) running_.push_back(p);
    }
  }

  void run() {
    if (world_.byzantine) tell_lies();
    for (const ProcessId p : running_) check_view(p);
    const std::size_t haste = 1 + dice_.below(4);
    for (std::uint32_t turns = dice_.below(20 * world_.n()); turns > 0; --turns) {
      if (crashes_ < world_.crashes && dice_.one_in(20)) crash();
      const ProcessId p = dice_.any_of(running_);
      dice_.one_in(haste + 1) ? pay(p) : void(step(p));
    }
    for (int rounds = 0; std::ranges::count_if(running_, [&](ProcessId p) { return step(p); }) > 0; ++rounds)
      require(rounds < 1000, "never-settles");
    check_ending();
  }

 private:
  using Message = typename Ledger::Message;
  using View = std::vector<std::int64_t>;
  using Cut = std::vector<std::size_t>;  // how many of each process's payments
  struct Payment {
    ProcessId to;
    std::int64_t amount = 0;
  };
  struct Process {
    Setup setup;
    Ledger ledger{};
    std::vector<std::pair<TransferId, Message>> inbox;
    std::vector<Payment> payments;  // the last may be pending
    bool pending = false;
    std::set<SeqNo> used;
    std::set<Cut> cuts;  // those that explain all that it has shown so far
    [[nodiscard]] std::size_t committed() const { return payments.size() - (pending ? 1 : 0); }
  };

  struct Context {
    LedgerSimulator& simulator;
    Process& process;
    [[nodiscard]] const Setup& setup() const { return process.setup; }
    [[nodiscard]] ProcessId self() const { return process.setup.self; }
    void applied(TransferId /*id*/, ProcessId /*to*/, Amount /*amount*/) {}
    void broadcast(SeqNo sn, const Message& message) {
      require(process.used.insert(sn).second, "broadcast-integrity");
      simulator.post({self(), sn}, message);
    }
    void commit() { require(std::exchange(process.pending, false), "no-exception"); }
    void abort() {
      commit();
      require(process.ledger.balance(self()).value < process.payments.back().amount, "compliance");
      process.payments.pop_back();
    }
  };

  void post(TransferId id, const Message& message) {
    for (Process& process : processes_) process.inbox.emplace_back(id, message);
  }

  void tell_lies() {
    std::vector<std::int64_t> amounts = world_.amounts;
    if (dice_.one_in(2)) amounts.insert(amounts.end(), {0, -1, std::numeric_limits<std::int64_t>::max()});
    if (!world_.forged_amounts.empty()) amounts = world_.forged_amounts;
    for (SeqNo sn{1}; sn.value <= world_.transfers[world_.byzantine->index]; sn = sn.next()) {
      const Lie lie{
          world_.n(), {*world_.byzantine, sn}, {dice_.below(world_.n() + 1)}, dice_.any_of(amounts)};
      if (!dice_.one_in(8)) post(lie.id, Ledger::forge(lie, dice_));
    }
  }

  void crash() {
    dice_.take_from(running_);
    ++crashes_;
  }

  void pay(ProcessId p) {
    Process& process = processes_[p.index];
    if (process.pending || std::ssize(process.payments) == world_.transfers[p.index]) return;
    const auto to = static_cast<std::uint32_t>((p.index + 1 + dice_.below(world_.n() - 1)) % world_.n());
    const Payment payment{{to}, dice_.any_of(world_.amounts)};
    process.payments.push_back(payment);
    process.pending = true;
    Context context{*this, process};
    process.ledger.transfer(context, payment.to, {payment.amount});
    check_view(p);
  }

  // Delivers a message, or takes a step of the ledger's own. False if there is neither.
  bool step(ProcessId p) {
    Process& process = processes_[p.index];
    Context context{*this, process};
    if constexpr (requires { &Ledger::ready; }) {
      std::vector<TransferId> ready;
      process.ledger.ready(process.setup, ready);
      if (!ready.empty() && (process.inbox.empty() || dice_.one_in(2))) {
        process.ledger.apply(context, dice_.any_of(ready));
        check_view(p);
        return true;
      }
    }
    if (process.inbox.empty()) return false;
    const auto [id, message] = dice_.take_from(process.inbox);
    process.ledger.deliver(context, id, message);
    check_view(p);
    return true;
  }

  [[nodiscard]] View view_of(ProcessId p) const {
    View view;
    for (ProcessId j; j.index < world_.n(); ++j.index)
      view.push_back(processes_[p.index].ledger.balance(j).value);
    return view;
  }

  [[nodiscard]] View view_at(const Cut& cut) const {
    View view = world_.init;
    for (std::size_t payer = 0; payer < cut.size(); ++payer) {
      for (std::size_t k = 0; k < cut[payer]; ++k) {
        const Payment& payment = processes_[payer].payments[k];
        view[payer] -= payment.amount;
        view[payment.to.index] += payment.amount;
      }
    }
    return view;
  }

  void collect_cuts(Cut cut, std::size_t payer, const View& view, std::set<Cut>& found) const {
    if (payer == cut.size()) {
      if (view_at(cut) == view) found.insert(cut);
      return;
    }
    for (; cut[payer] <= processes_[payer].payments.size(); ++cut[payer])
      collect_cuts(cut, payer + 1, view, found);
  }

  // Between its operations a process shows all its own payments, and a growing prefix of each other's.
  void check_view(ProcessId p) {
    const View view = view_of(p);
    __extension__ __int128 surplus = 0;
    for (std::size_t j = 0; j < view.size(); ++j) {
      require(view[j] >= 0, "no-overdraft");
      surplus += view[j] - world_.init[j];
    }
    require(surplus == 0, "conservation");

    Process& process = processes_[p.index];
    if (world_.byzantine || process.pending) return;
    std::set<Cut> later;
    for (Cut cut : process.cuts) {
      cut[p.index] = process.payments.size();
      // Waiting explains at least as much later on as moving ahead does.
      view_at(cut) == view ? void(later.insert(cut)) : collect_cuts(cut, 0, view, later);
    }
    require(!later.empty(), "compliance");
    process.cuts = std::move(later);
  }

  void check_ending() const {
    const View view = view_of(running_.front());
    for (const ProcessId p : running_) {
      require(!processes_[p.index].pending, "termination");
      require(view_of(p) == view, "agreement");
    }
    Cut committed;
    for (const Process& process : processes_) committed.push_back(process.committed());
    if (world_.byzantine) {
      // A Byzantine process can only give.
      const View least = view_at(committed);
      for (const ProcessId p : running_) require(view[p.index] >= least[p.index], "compliance");
    } else {
      std::set<Cut> cuts;
      collect_cuts(committed, 0, view, cuts);
      require(!cuts.empty(), "agreement");
    }
  }

  const World& world_;
  Dice& dice_;
  std::vector<Process> processes_;
  std::vector<ProcessId> running_;
  std::size_t crashes_ = 0;
};

}  // namespace mutation
