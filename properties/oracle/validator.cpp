#include <mtcheck/properties/oracle/validator.hpp>

#include <mtcheck/properties/relations/breaches.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

class Validator {
 public:
  using Flaw = std::optional<std::string_view>;

  Validator(const History& history, const Specification& spec, const Witness& witness)
      : history_(history),
        spec_(spec),
        witness_(witness),
        size_(history.operations.size() + witness.mock.size()),
        one_for_all_(witness.serializations.size() == 1 && !witness.serializations[0].process),
        roles_(history.init.size(), Role::correct),
        seen_(size_) {
    for (const ProcessId process : history.crashed) roles_[process.index] = Role::crashed;
    for (const ProcessId process : history.byzantine) roles_[process.index] = Role::byzantine;
  }

  Flaw run(const Budget& budget) {
    for (const Operation& op : witness_.mock) {
      const bool known = op.process.index < roles_.size() && op.to.index < roles_.size();
      if (!known || role(op.process) != Role::byzantine || op.account != op.process || !transfers(op) ||
          unknown(op) || op.amount.value <= 0) {
        return "a mock operation is not a transfer from a Byzantine account";
      }
    }
    for (const Serialization& s : witness_.serializations) {
      for (const std::uint32_t id : s.order) {
        if (id >= size_) return "an operation does not exist";
        seen_[id] = true;
      }
    }
    if (!one_for_all_ && !serves_everybody()) return "a serialization is missing";
    for (const Serialization& s : witness_.serializations) {
      if (size_ > 1000) budget.check();
      position_.assign(size_, absent);
      for (std::size_t k = 0; k < s.order.size(); ++k) {
        if (std::exchange(position_[s.order[k]], k) != absent) return "an operation stands twice";
      }
      if (const Flaw flaw = check_contents_and_process_order(s)) return flaw;
      if (const Flaw flaw = check_balances(s)) return flaw;
      if (!s.process && spec_.real_time && !respects_real_time(s)) return "real time is not respected";
      if (s.process && spec_.order == Specification::Order::causal && !respects_causality())
        return "causal order is not respected";
      if ((s.process || one_for_all_) && !respects_relations(s, budget)) return "a relation is not respected";
    }
    return {};
  }

 private:
  enum class Role : char { correct, crashed, byzantine };
  static constexpr std::size_t absent = std::numeric_limits<std::size_t>::max();

  static bool transfers(const Operation& op) {
    return op.kind == OperationKind::transfer && op.result != TransferResult::abort;
  }
  static bool unknown(const Operation& op) { return transfers(op) && op.result == TransferResult::unknown; }
  [[nodiscard]] Role role(ProcessId process) const { return roles_.at(process.index); }
  [[nodiscard]] const Operation& operation(std::size_t id) const {
    return id < history_.operations.size() ? history_.operations[id]
                                           : witness_.mock[id - history_.operations.size()];
  }

  // A process without operations can borrow the transfers of any correct process's serialization.
  [[nodiscard]] bool serves_everybody() const {
    std::vector<bool> served(roles_.size());
    bool some_correct = std::ranges::count(roles_, Role::correct) == 0;
    bool shared = spec_.shared == Specification::Shared::nothing;
    for (const Serialization& s : witness_.serializations) {
      if (s.process) served.at(s.process->index) = true;
      some_correct |= s.process && role(*s.process) == Role::correct;
      shared |= !s.process && spec_.shared == Specification::Shared::transfers;
    }
    return some_correct && shared && std::ranges::all_of(history_.operations, [&](const Operation& op) {
             return served[op.process.index] || role(op.process) == Role::byzantine;
           });
  }

  // Whether the operation is in A_{i,T}(H).
  [[nodiscard]] bool belongs(std::size_t id, const Serialization& s) const {
    const Operation& op = operation(id);
    if (id < history_.operations.size() && role(op.process) == Role::byzantine) return false;
    if (transfers(op)) return !unknown(op) || seen_[id];
    if (op.kind == OperationKind::transfer && !spec_.justified_aborts) return false;
    if (op.kind != OperationKind::transfer && !judges_read(spec_, op)) return false;
    return one_for_all_ || s.process == op.process;
  }

  Flaw check_contents_and_process_order(const Serialization& s) {
    earliest_.assign(roles_.size(), 0);  // where the next operation of each process may stand
    for (std::size_t id = 0; id < size_; ++id) {
      const std::size_t position = position_[id];
      if (!belongs(id, s)) {
        if (position != absent) return "an operation does not belong";
        continue;
      }
      const Operation& op = operation(id);
      const bool foreign = s.process && s.process != op.process;
      std::size_t& earliest = earliest_[op.process.index];
      if (position == absent) {
        if (!foreign || role(*s.process) != Role::crashed) return "an operation is missing";
        if (!unknown(op)) earliest = absent;  // the prefix ends here
        continue;
      }
      if (position < earliest) return "process order is not respected";
      const bool free = s.process && (spec_.order == Specification::Order::free ||
                                      (foreign && spec_.order == Specification::Order::none));
      if (!unknown(op) && !free) earliest = position;
    }
    return {};
  }

  Flaw check_balances(const Serialization& s) {
    const std::int64_t credit = credit_of(spec_, history_.currency.places);
    acc_.clear();
    for (const Amount amount : history_.init) acc_.push_back(amount.value);
    for (const std::uint32_t id : s.order) {
      const Operation& op = operation(id);
      if (op.kind == OperationKind::balances) {
        for (const auto& [account, amount] : op.balances) {
          if (spec_.own_reads && account != op.process) continue;
          if (acc_[account.index] != amount.value) return "a read returns another balance";
        }
      } else if (op.kind == OperationKind::balance) {
        if (acc_[op.account.index] != op.amount.value) return "a read returns another balance";
      } else if (op.result == TransferResult::abort) {
        if (op.amount.value <= acc_[op.account.index] + credit) return "an aborted transfer had the funds";
      } else {
        if (op.amount.value > acc_[op.account.index] + credit && !spec_.negative_balances)
          return "a transfer lacks the funds";
        acc_[op.account.index] -= op.amount.value;
        acc_[op.to.index] += op.amount.value;
      }
    }
    return {};
  }

  [[nodiscard]] bool respects_real_time(const Serialization& s) const {
    std::optional<std::int64_t> latest_start;
    for (const std::uint32_t id : s.order) {
      const Operation& op = operation(id);
      if (spec_.shared == Specification::Shared::transfers && !transfers(op)) continue;
      if (op.end && !unknown(op) && op.end < latest_start) return false;
      latest_start = std::max(latest_start, op.start);
    }
    return true;
  }

  [[nodiscard]] bool respects_relations(const Serialization& s, const Budget& budget) const {
    if (spec_.respects.empty()) return true;
    const Universe universe(history_, witness_.mock, spec_);
    return std::ranges::all_of(spec_.respects, [&](const Relation& relation) {
      return find_breaches(relation, universe, s.process, s.order, budget).empty();
    });
  }

  // Whatever precedes p_j's own transfer in S_j does so in the serialization that position_ describes.
  [[nodiscard]] bool respects_causality() const {
    for (const Serialization& s_j : witness_.serializations) {
      std::size_t latest = 0;
      for (const std::uint32_t id : s_j.order) {
        if (!transfers(operation(id))) continue;
        if (s_j.process == operation(id).process && position_[id] < latest) return false;
        latest = std::max(latest, position_[id]);
      }
    }
    return true;
  }

  const History& history_;
  const Specification& spec_;
  const Witness& witness_;
  std::size_t size_;
  bool one_for_all_;
  std::vector<Role> roles_;
  std::vector<bool> seen_;  // by anybody: an unknown transfer then took effect for everybody
  std::vector<std::size_t> position_;
  std::vector<std::size_t> earliest_;
  std::vector<__int128> acc_;
};

}  // namespace

std::optional<std::string_view> find_flaw(const History& history, const Specification& spec,
                                          const Witness& witness, const Budget& budget) {
  return Validator(history, spec, witness).run(budget);
}

}  // namespace mtcheck::detail
