#include "brute_force.hpp"

#include "relation_table.hpp"

#include <algorithm>
#include <functional>
#include <optional>
#include <set>

namespace mtcheck::detail::testing {
namespace {

using Order = std::vector<std::size_t>;

bool has(const std::vector<ProcessId>& processes, ProcessId process) {
  return std::ranges::count(processes, process) > 0;
}
bool is_transfer(const Operation& op) {
  return op.kind == OperationKind::transfer && op.result != TransferResult::abort;
}
bool is_pending(const Operation& op) { return is_transfer(op) && op.result == TransferResult::unknown; }

// A history in which the mock transfers are chosen, and every unknown transfer that is left took effect.
struct Settled {
  const History& history;
  const Specification& spec;
  std::vector<Operation> ops;
  // Relations range over lost transfers too. This holds them and the recorded part of `ops`.
  std::vector<Operation> recorded;
  std::vector<std::size_t> place_in_recorded;

  // Which pairs of `ops` the S_i of `i` must keep.
  [[nodiscard]] RelationTable respected_by(ProcessId i) const {
    RelationTable kept(ops.size(), std::vector<bool>(ops.size()));
    if (spec.respects.empty()) return kept;
    std::vector<Operation> all = recorded;
    std::vector<std::size_t> place = place_in_recorded;
    for (std::size_t mock = place.size(); mock < ops.size(); ++mock) {
      place.push_back(all.size());
      all.push_back(ops[mock]);
    }
    const auto in_s_i = [&](std::size_t k) { return is_transfer(ops[k]) || ops[k].process == i; };
    for (const Relation& relation : spec.respects) {
      const RelationTable table = table_of(relation.text(), all, i);
      for (std::size_t a = 0; a < ops.size(); ++a) {
        for (std::size_t b = 0; b < ops.size(); ++b)
          kept[a][b] = kept[a][b] || (a != b && in_s_i(a) && in_s_i(b) && table[place[a]][place[b]]);
      }
    }
    return kept;
  }

  [[nodiscard]] bool in_process_order(std::size_t a, std::size_t b) const {
    return a < b && ops[a].process == ops[b].process && !is_pending(ops[a]);
  }
  [[nodiscard]] bool in_real_time(std::size_t a, std::size_t b) const {
    return spec.real_time && !is_pending(ops[a]) && ops[a].end && ops[b].start && *ops[a].end < *ops[b].start;
  }

  [[nodiscard]] std::int64_t acc(ProcessId account, const Order& before) const {
    std::int64_t balance = history.init[account.index].value;
    for (const std::size_t k : before) {
      if (is_transfer(ops[k]) && ops[k].to == account) balance += ops[k].amount.value;
      if (is_transfer(ops[k]) && ops[k].account == account) balance -= ops[k].amount.value;
    }
    return balance;
  }

  [[nodiscard]] bool legal(const Operation& op, const Order& before) const {
    if (op.kind == OperationKind::balances) {
      return std::ranges::all_of(op.balances, [&](const auto& entry) {
        return (spec.own_reads && entry.first != op.process) ||
               acc(entry.first, before) == entry.second.value;
      });
    }
    if (op.kind == OperationKind::balance) return acc(op.account, before) == op.amount.value;
    const bool funded = static_cast<double>(op.amount.value - acc(op.account, before)) <= spec.credit;
    if (op.result == TransferResult::abort) return !funded;
    return spec.negative_balances || funded;
  }

  // Adds the transfers of every compliant order of `rest` to `found`; or of just one, if that is `enough`.
  void permute(const Order& rest, const std::function<bool(std::size_t, std::size_t)>& precedes, bool enough,
               Order& before, std::set<Order>& found) const {
    if (rest.empty()) {
      Order transfers = before;
      std::erase_if(transfers, [&](std::size_t k) { return !is_transfer(ops[k]); });
      found.insert(transfers);
    }
    for (const std::size_t next : rest) {
      if (enough && !found.empty()) return;
      if (std::ranges::any_of(rest, [&](std::size_t k) { return precedes(k, next); }) ||
          !legal(ops[next], before))
        continue;
      Order others = rest;
      std::erase(others, next);
      before.push_back(next);
      permute(others, precedes, enough, before, found);
      before.pop_back();
    }
  }

  [[nodiscard]] bool has_shared_order() const {
    Order members;
    for (std::size_t k = 0; k < ops.size(); ++k) {
      if (is_transfer(ops[k]) || spec.shared == Specification::Shared::everything) members.push_back(k);
    }
    std::vector<RelationTable> respected;
    for (ProcessId i; i.index < history.init.size(); ++i.index) {
      if (spec.shared == Specification::Shared::everything && !has(history.byzantine, i))
        respected.push_back(respected_by(i));
    }
    Order before;
    std::set<Order> found;
    permute(
        members,
        [&](std::size_t a, std::size_t b) {
          return in_process_order(a, b) || in_real_time(a, b) ||
                 std::ranges::any_of(respected, [&](const RelationTable& table) { return table[a][b]; });
        },
        true, before, found);
    return !found.empty();
  }

  [[nodiscard]] std::set<Order> serializations_of(ProcessId i) const {
    Order own;
    Order foreign;
    for (std::size_t k = 0; k < ops.size(); ++k) {
      if (ops[k].process == i) own.push_back(k);
      if (ops[k].process != i && is_transfer(ops[k])) foreign.push_back(k);
    }
    const RelationTable respected = respected_by(i);
    const auto precedes = [&](std::size_t a, std::size_t b) {
      return respected[a][b] || (in_process_order(a, b) && spec.order != Specification::Order::free &&
                                 (ops[a].process == i || spec.order != Specification::Order::none));
    };
    std::set<Order> found;
    const std::size_t everything = (std::size_t{1} << foreign.size()) - 1;
    for (std::size_t subset = has(history.crashed, i) ? 0 : everything; subset <= everything; ++subset) {
      Order members = own;
      bool prefixes = true;
      for (std::size_t b = 0; b < foreign.size(); ++b) {
        if ((subset >> b & 1) == 0) continue;
        members.push_back(foreign[b]);
        for (std::size_t a = 0; a < b; ++a)
          prefixes &= (subset >> a & 1) != 0 || !in_process_order(foreign[a], foreign[b]);
      }
      Order before;
      if (prefixes) permute(members, precedes, spec.order != Specification::Order::causal, before, found);
    }
    return found;
  }

  [[nodiscard]] bool keeps_causes(ProcessId j, const Order& s_j, const Order& s_i) const {
    for (auto effect = s_j.begin(); effect != s_j.end(); ++effect) {
      const auto there = std::ranges::find(s_i, *effect);
      if (ops[*effect].process != j || there == s_i.end()) continue;
      for (auto cause = s_j.begin(); cause != effect; ++cause) {
        if (std::find(s_i.begin(), there, *cause) == there) return false;
      }
    }
    return true;
  }

  using Candidates = std::vector<std::pair<ProcessId, std::set<Order>>>;

  [[nodiscard]] bool can_choose_causally(Candidates candidates) const {
    if (candidates.empty()) return true;
    const auto last = std::move(candidates.back());
    candidates.pop_back();
    return std::ranges::any_of(last.second, [&](const Order& s_j) {
      Candidates rest = candidates;
      for (auto& other : rest) {
        std::erase_if(other.second, [&](const Order& s_i) {
          return !keeps_causes(last.first, s_j, s_i) || !keeps_causes(other.first, s_i, s_j);
        });
        if (other.second.empty()) return false;
      }
      return can_choose_causally(rest);
    });
  }

  [[nodiscard]] bool complies() const {
    if (spec.shared != Specification::Shared::nothing && !has_shared_order()) return false;
    if (spec.shared == Specification::Shared::everything) return true;
    Candidates candidates;
    for (ProcessId i; i.index < history.init.size(); ++i.index) {
      if (has(history.byzantine, i)) continue;
      candidates.emplace_back(i, serializations_of(i));
      if (candidates.back().second.empty()) return false;
    }
    return spec.order != Specification::Order::causal || can_choose_causally(candidates);
  }
};

bool complies_with_some_mock(Settled& settled, int most, std::int64_t largest, std::size_t first_payer) {
  if (settled.complies()) return true;
  const History& history = settled.history;
  for (std::size_t payer = first_payer; most > 0 && payer < history.byzantine.size(); ++payer) {
    const ProcessId from = history.byzantine[payer];
    for (ProcessId to; to.index < history.init.size(); ++to.index) {
      for (std::int64_t amount = 1; to != from && amount <= largest; ++amount) {
        settled.ops.push_back({.process = from, .account = from, .to = to, .amount = {amount}});
        if (complies_with_some_mock(settled, most - 1, largest, payer)) return true;
        settled.ops.pop_back();
      }
    }
  }
  return false;
}

}  // namespace

bool complies_by_brute_force(const History& history, const Specification& spec, int most_mock,
                             std::int64_t largest_mock) {
  const auto unknowns = std::ranges::count_if(history.operations, is_pending);
  for (std::size_t took_effect = 0; took_effect < std::size_t{1} << unknowns; ++took_effect) {
    Settled settled{history, spec, {}};
    std::size_t seen = 0;
    for (const Operation& op : history.operations) {
      const bool lost = is_pending(op) && (took_effect >> seen++ & 1) == 0;
      const bool ignored =
          op.kind == OperationKind::transfer && op.result == TransferResult::abort && !spec.justified_aborts;
      const bool foreign_read = op.kind == OperationKind::balance
                                    ? op.account != op.process
                                    : op.kind == OperationKind::balances &&
                                          std::ranges::none_of(op.balances, [&](const auto& entry) {
                                            return entry.first == op.process;
                                          });
      if (ignored || (spec.own_reads && foreign_read) || has(history.byzantine, op.process)) continue;
      settled.recorded.push_back(op);
      if (lost) continue;
      settled.ops.push_back(op);
      settled.place_in_recorded.push_back(settled.recorded.size() - 1);
    }
    if (complies_with_some_mock(settled, most_mock, largest_mock, 0)) return true;
  }
  return false;
}

}  // namespace mtcheck::detail::testing
