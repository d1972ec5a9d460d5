// Cuts a violation down by asking the oracle about weaker histories. Dropping a read or calling a transfer's
// result unknown can only make a history easier to explain, so what is still violated shows the same fault.
// Dropping a transfer could invent a new one, and is never done.
#include <mtcheck/properties/oracle/oracle.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/oracle/bisection.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <set>

namespace mtcheck::detail {
namespace {

using OperationIds = std::vector<OperationId>;

// Such as "0, 2 to 7 or 9".
std::string list_of_alternatives(const std::set<std::int64_t>& values) {
  std::vector<std::string> items;
  for (auto first = values.begin(); first != values.end();) {
    auto last = first;
    while (std::next(last) != values.end() && *std::next(last) - 1 == *last) ++last;
    if (*last - *first < 3) last = first;
    items.push_back(last == first ? std::to_string(*first) : fmt::format("{} to {}", *first, *last));
    first = ++last;
  }
  const std::string final = std::move(items.back());
  items.pop_back();
  return items.empty() ? final : join(items) + " or " + final;
}

std::string what_comes_between(const Refutation& refutation) {
  if (refutation.certain.empty() && refutation.possible.empty())
    return "No transfer that changes this can come in between.";
  const std::string certain = counted(refutation.certain.size(), "transfer");
  if (refutation.possible.empty()) return certain + " must change this in between, and no other can.";
  const std::string possible = counted(refutation.possible.size(), "transfer");
  return (refutation.certain.empty() ? "" : certain + " must change this in between. ") + possible +
         " may come in between, but no choice among them makes up the difference.";
}

class Explainer {
 public:
  Explainer(const History& history, const Specification& spec, const Budget& budget)
      : history_(history), spec_(spec), budget_(budget), faults_(faults_of(history)) {
    for (OperationId id = 0; id < history.operations.size(); ++id) {
      const Operation& op = history.operations[id];
      if (faults_[op.process.index] == Fault::byzantine) continue;
      if (is_observation(op, spec)) observations_.push_back(id);
      if (moves_money(op)) transfers_.push_back(id);
    }
  }

  Explanation run(Blame preferred) && {
    try {
      investigate(preferred);
    } catch (const OutOfBudget& stop) {
      remarks_.push_back(fmt::format("This explanation is incomplete: {}.", stop.what()));
    } catch (const std::bad_alloc&) {
      remarks_.emplace_back("This explanation is incomplete: the memory ran out.");
    }
    std::ranges::sort(result_.conflict);
    result_.conflict.erase(std::ranges::unique(result_.conflict).begin(), result_.conflict.end());
    result_.text = compose();
    return std::move(result_);
  }

 private:
  static constexpr std::size_t most_transfers_shown = 10;
  static constexpr std::size_t most_values_tried = 48;
  static constexpr int most_undecided_trials = 8;

  [[nodiscard]] const Operation& operation(OperationId id) const { return history_.operations[id]; }
  [[nodiscard]] std::uint64_t trial_effort() const {
    return 2'000'000 + 1'000 * history_.operations.size() + 10 * history_.applied.size();
  }

  // The history with only these observations. `ids` receives the original of each operation.
  [[nodiscard]] History keeping(const OperationIds& observations, OperationIds* ids = nullptr) const {
    History weaker{history_.names, history_.init, history_.crashed, history_.byzantine, {}, history_.applied};
    OperationIds kept;
    std::ranges::merge(observations, transfers_, std::back_inserter(kept));
    weaker.operations.reserve(kept.size());
    for (const OperationId id : kept) weaker.operations.push_back(operation(id));
    for (AppliedHint& hint : weaker.applied)
      hint.position = std::ranges::lower_bound(kept, hint.position) - kept.begin();
    if (ids != nullptr) *ids = std::move(kept);
    return weaker;
  }

  Judgement trial(const History& weaker) {
    budget_.check();
    Judgement judgement = judge_within(weaker, spec_, budget_, trial_effort());
    if (judgement.verdict == Verdict::unknown) ++undecided_trials_;
    return judgement;
  }
  bool violated(const History& weaker) { return trial(weaker).verdict == Verdict::violated; }
  [[nodiscard]] bool worth_trying() const { return undecided_trials_ < most_undecided_trials; }

  [[nodiscard]] OperationIds first_observations(std::size_t count) const {
    return {observations_.begin(), observations_.begin() + static_cast<std::ptrdiff_t>(count)};
  }

  void blame(OperationId id) {
    result_.operation = id;
    result_.process = operation(id).process;
    result_.conflict = {id};
  }

  // How many observations it takes, given that `most` do. Where the search stalls is mostly the place.
  std::size_t count_until_violated(std::size_t most) {
    const auto fails = [&](std::size_t count) {
      return worth_trying() && violated(keeping(first_observations(count)));
    };
    const std::optional<OperationId> obstacle = judge(history_, spec_, budget_).obstacle;
    if (!obstacle) return least_failing(most, fails);
    if (!result_.operation) {
      remarks_ = {"The search stalls at " + describe_with_line(history_, operation(*obstacle)) + "."};
    }
    return least_failing_near(std::ranges::upper_bound(observations_, *obstacle) - observations_.begin(),
                              most, fails);
  }

  void investigate(Blame preferred) {
    const std::optional<ImpossibleRead> impossible = find_impossible_read(history_, spec_);
    std::size_t count = observations_.size();
    if (impossible) {
      blame(impossible->id);
      remarks_ = {impossible->reason};
      count = std::ranges::lower_bound(observations_, impossible->id) - observations_.begin();
    }
    if (impossible &&
        (preferred == Blame::impossible_read || !violated(keeping(first_observations(count))))) {
      ++count;
    } else {
      count = count_until_violated(count);
      remarks_.clear();
      if (count == 0) {
        explain_transfers();
        return;
      }
      blame(observations_[count - 1]);
      if (undecided_trials_ > 0)
        remarks_.emplace_back("The fault may show earlier; finding out would take long.");
      if (!explain_by_arithmetic()) explain_by_search(first_observations(count - 1));
    }
    if (operation(*result_.operation).kind != OperationKind::transfer)
      suggest_values(first_observations(count));
  }

  // No read is needed: blame the first transfer whose commit cannot be believed.
  void explain_transfers() {
    if (transfers_.empty()) return;
    const auto doubting_from = [&](std::size_t believed) {
      History weaker = keeping({});
      for (std::size_t k = believed; k < weaker.operations.size(); ++k)
        weaker.operations[k].result = TransferResult::unknown;
      return weaker;
    };
    std::size_t count = first_unfunded_transfer();
    if (count == 0)
      count =
          least_failing(transfers_.size(), [&](std::size_t tried) { return violated(doubting_from(tried)); });
    blame(transfers_[std::max<std::size_t>(count, 1) - 1]);
    const Operation& culprit = operation(*result_.operation);
    remarks_.push_back(fmt::format(
        "In no order that the specification allows does {} have the funds for it; it starts with {}.",
        name_of(history_, culprit.account), history_.init[culprit.account.index].value));
    if (spec_.real_time) remarks_.back() += " Real time limits that order.";
    show_transfers_touching({culprit.account.index});
  }

  // Counts from 1; 0 if greedy application cannot tell. Doubting transfers would make a long history hard.
  [[nodiscard]] std::size_t first_unfunded_transfer() const {
    if (!history_.byzantine.empty() || spec_.negative_balances) return 0;
    std::vector<std::vector<std::size_t>> waiting(faults_.size());  // by payer, last first
    for (std::size_t k = transfers_.size(); k-- > 0;) {
      const Operation& op = operation(transfers_[k]);
      if (op.account != op.process || (is_unknown(op) && !waiting[op.process.index].empty())) return 0;
      waiting[op.process.index].push_back(k);
    }
    std::vector<Amount> balances = history_.init;
    for (bool moved = true; std::exchange(moved, false);) {
      for (std::vector<std::size_t>& queue : waiting) {
        for (; !queue.empty(); queue.pop_back()) {
          const Operation& op = operation(transfers_[queue.back()]);
          if (op.amount > balances[op.account.index]) break;
          balances[op.account.index] -= op.amount;
          balances[op.to.index] += op.amount;
          moved = true;
        }
      }
    }
    std::size_t first = transfers_.size();
    for (const std::vector<std::size_t>& queue : waiting) {
      if (!queue.empty() && !is_unknown(operation(transfers_[queue.back()])))
        first = std::min(first, queue.back());
    }
    return first == transfers_.size() ? 0 : first + 1;
  }

  bool explain_by_arithmetic() {
    if (!history_.byzantine.empty()) return false;
    const bool shared = spec_.shared == Specification::Shared::everything;
    const View view =
        build_view(history_, spec_,
                   shared ? viewpoints_of(history_, spec_)[0] : Viewpoint{.process = *result_.process}, {});
    Effort effort(budget_, Effort::unlimited);
    const std::optional<Refutation> refutation = refute(view, view.event_of[*result_.operation], effort);
    if (!refutation) return false;
    // The order that the refutation relies on may run through other reads, which then belong to the conflict.
    OperationIds reads{*result_.operation};
    if (refutation->anchor) reads.push_back(*refutation->anchor);
    std::ranges::sort(reads);
    if (trial(keeping(reads)).verdict == Verdict::holds) return false;

    std::vector<std::pair<ProcessId, Amount>> start;
    for (const std::uint32_t account : refutation->accounts) {
      start.emplace_back(ProcessId{account}, history_.init[account]);
      if (!refutation->anchor) continue;
      for (const BalanceBound& bound : view.bounds_of(view.events[view.event_of[*refutation->anchor]])) {
        if (bound.account == account) start.back().second = {bound.low};
      }
    }
    if (refutation->anchor) result_.conflict.push_back(*refutation->anchor);
    remarks_.push_back(fmt::format("{} {}. {}",
                                   refutation->anchor ? "An earlier read shows" : "At the start,",
                                   describe_balances(history_, start), what_comes_between(*refutation)));
    OperationIds involved;
    std::ranges::merge(refutation->certain, refutation->possible, std::back_inserter(involved));
    show_transfers(std::move(involved));
    return true;
  }

  // Each round finds by bisection the latest of the `earlier` observations that the conflict needs.
  void explain_by_search(OperationIds earlier) {
    OperationIds needed{*result_.operation};
    const auto fails_with = [&](std::size_t count) {
      OperationIds kept(earlier.begin(), earlier.begin() + static_cast<std::ptrdiff_t>(count));
      kept.insert(kept.end(), needed.begin(), needed.end());
      return worth_trying() && violated(keeping(kept));
    };
    while (!earlier.empty() && worth_trying()) {
      earlier.resize(fails_with(0) ? 0 : least_failing_near(earlier.size() - 1, earlier.size(), fails_with));
      if (earlier.empty()) break;
      needed.insert(needed.begin(), earlier.back());
      earlier.pop_back();
      result_.conflict = needed;
    }
    if (!earlier.empty())
      remarks_.push_back(
          fmt::format("Some of {} earlier reads may be part of the conflict too.", earlier.size()));

    std::set<std::uint32_t> accounts;
    for (const OperationId id : needed) {
      if (operation(id).kind != OperationKind::balances) accounts.insert(operation(id).account.index);
      for (const auto& entry : operation(id).balances) accounts.insert(entry.first.index);
    }
    show_transfers_touching(accounts);
    if (earlier.empty()) show_transfers_that_must_commit(needed);
    if (!history_.byzantine.empty())
      remarks_.emplace_back("No one mock history of the Byzantine processes makes up for it.");
  }

  // A transfer between other accounts can matter through its place in process order or in real time.
  void show_transfers_that_must_commit(const OperationIds& observations) {
    if (transfers_.size() > 2 * most_transfers_shown) return;
    OperationIds ids;
    History weaker = keeping(observations, &ids);
    for (std::size_t k = 0; k < ids.size() && worth_trying(); ++k) {
      Operation& op = weaker.operations[k];
      if (!moves_money(op) || is_unknown(op) || std::ranges::count(result_.conflict, ids[k]) > 0) continue;
      op.result = TransferResult::unknown;
      if (violated(weaker)) continue;
      op.result = TransferResult::commit;
      result_.conflict.push_back(ids[k]);
    }
  }

  void show_transfers_touching(const std::set<std::uint32_t>& accounts) {
    OperationIds touching;
    std::ranges::copy_if(transfers_, std::back_inserter(touching), [&](OperationId id) {
      return accounts.contains(operation(id).account.index) || accounts.contains(operation(id).to.index);
    });
    show_transfers(std::move(touching));
  }

  void show_transfers(OperationIds transfers) {
    if (transfers.size() > most_transfers_shown) {
      remarks_.push_back(fmt::format("Of the {} transfers that bear on it, the {} nearest are shown.",
                                     transfers.size(), most_transfers_shown));
      const OperationId culprit = *result_.operation;
      std::ranges::sort(transfers, {}, [&](OperationId id) {
        return std::pair(std::max(id, culprit) - std::min(id, culprit), id);
      });
      transfers.resize(most_transfers_shown);
    }
    result_.conflict.insert(result_.conflict.end(), transfers.begin(), transfers.end());
  }

  // The values that some subset of the transfers gives the account, if they are few.
  [[nodiscard]] std::optional<std::set<std::int64_t>> conceivable_values(ProcessId account) const {
    const std::int64_t floor = std::min<std::int64_t>(0, history_.init[account.index].value);
    Amount money;
    for (const Amount amount : history_.init) money += std::max(amount, Amount{0});
    std::set<std::int64_t> values{history_.init[account.index].value};
    if (!spec_.negative_balances && (money - Amount{floor}).value < std::int64_t{most_values_tried}) {
      for (std::int64_t value = floor; value <= money.value; ++value) values.insert(value);
      return values;
    }
    if (!history_.byzantine.empty()) return {};
    for (const OperationId id : transfers_) {
      const Operation& op = operation(id);
      if ((op.account == account) == (op.to == account)) continue;
      for (const std::int64_t value : std::set(values)) {
        values.insert((op.to == account ? Amount{value} + op.amount : Amount{value} - op.amount).value);
      }
      if (values.size() > most_values_tried) return {};
    }
    return values;
  }

  // `observations` ends with the read that is to blame.
  void suggest_values(const OperationIds& observations) {
    OperationIds ids;
    History weaker = keeping(observations, &ids);
    const auto place =
        static_cast<OperationId>(std::ranges::lower_bound(ids, observations.back()) - ids.begin());
    Operation& read = weaker.operations[place];
    constexpr std::size_t too_long_for_many_trials = 20'000;
    const bool enumerable = read.kind == OperationKind::balance && ids.size() < too_long_for_many_trials;
    if (const auto conceivable = enumerable ? conceivable_values(read.account) : std::nullopt) {
      std::set<std::int64_t> possible;
      const int undecided_before = undecided_trials_;
      for (const std::int64_t value : *conceivable) {
        read.amount = {value};
        if (undecided_trials_ == undecided_before && trial(weaker).verdict == Verdict::holds)
          possible.insert(value);
      }
      if (!possible.empty() && undecided_trials_ == undecided_before) {
        remarks_.insert(remarks_.begin(), "It could have returned " + list_of_alternatives(possible) + ".");
        return;
      }
    }
    suggest_one_result(weaker, place);
  }

  // A read of no account fits anywhere, and a witness then shows what it would have seen.
  void suggest_one_result(History& weaker, OperationId place) {
    Operation& read = weaker.operations[place];
    auto result = std::exchange(read.balances, {});
    if (std::exchange(read.kind, OperationKind::balances) == OperationKind::balance)
      result = {{read.account, {}}};
    const Witness witness = trial(weaker).witness;
    for (const Serialization& serialization : witness.serializations) {
      std::vector<Amount> balances = history_.init;
      for (const OperationId id : serialization.order) {
        if (id == place) {
          for (auto& [account, amount] : result) amount = balances[account.index];
          remarks_.insert(remarks_.begin(),
                          "It could have returned, for one, " + describe_balances(history_, result) + ".");
          return;
        }
        const Operation& op = id < weaker.operations.size() ? weaker.operations[id]
                                                            : witness.mock[id - weaker.operations.size()];
        if (!moves_money(op)) continue;
        balances[op.account.index] -= op.amount;
        balances[op.to.index] += op.amount;
      }
    }
  }

  [[nodiscard]] std::string compose() const {
    std::string text = fmt::format("The history does not comply with {}.\n", spec_.name);
    if (result_.operation) {
      const Operation& culprit = operation(*result_.operation);
      text = fmt::format("Under {}, no serialization explains this operation of {}:\n  {}\n", spec_.name,
                         name_of(history_, culprit.process), describe_with_line(history_, culprit));
      if (culprit.kind == OperationKind::transfer && culprit.result == TransferResult::abort) {
        text += "An abort must be justified, and the funds were not short.\n";
      }
    }
    for (const std::string& remark : remarks_) text += remark + "\n";
    if (result_.conflict.size() > 1) {
      text += "These operations conflict:\n";
      for (const OperationId id : result_.conflict) {
        const Operation& op = operation(id);
        text += "  " + describe_with_line(history_, op);
        if (spec_.real_time && op.line == 0 && op.start && op.end)
          text += fmt::format(" (time {} to {})", *op.start, *op.end);
        text += '\n';
      }
    }
    return text;
  }

  const History& history_;
  const Specification& spec_;
  const Budget& budget_;
  std::vector<Fault> faults_;
  OperationIds observations_;
  OperationIds transfers_;
  int undecided_trials_ = 0;
  std::vector<std::string> remarks_;
  Explanation result_;
};

}  // namespace

Explanation explain(const History& history, const Specification& spec, const Budget& budget, Blame blame) {
  return Explainer(history, spec, budget).run(blame);
}

}  // namespace mtcheck::detail
