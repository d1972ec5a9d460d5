// Finds the first operation that goes wrong, and the few others that the conflict needs.
#include <mtcheck/properties/oracle/oracle.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/oracle/bisection.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>
#include <mtcheck/properties/oracle/trials.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <set>

namespace mtcheck::detail {
namespace {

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
  Explainer(const History& history, const Specification& spec, const Budget& budget,
            const ExplainOptions& options)
      : history_(history), spec_(spec), options_(options), trials_(history, spec, budget, options) {}

  Explanation run() && {
    if (within(options_.seconds_to_locate, [&] { locate(); }) && result_.operation &&
        options_.seconds_to_polish != 0)
      polish();
    std::ranges::sort(result_.conflict);
    result_.conflict.erase(std::ranges::unique(result_.conflict).begin(), result_.conflict.end());
    result_.text = compose();
    return std::move(result_);
  }

 private:
  static constexpr std::size_t most_transfers_shown = 10;

  // Returns whether the work was finished.
  template <class Work>
  bool within(std::optional<double> seconds, Work work) {
    trials_.allow(seconds);
    try {
      work();
      return true;
    } catch (const OutOfBudget& stop) {
      cut_short_ = stop.what();
    } catch (const std::bad_alloc&) {
      cut_short_ = "the memory ran out";
    }
    return false;
  }

  [[nodiscard]] const Operation& operation(OperationId id) const { return history_.operations[id]; }
  [[nodiscard]] Trial keeping(const OperationIds& observations) const {
    return trials_.keeping(observations, *result_.operation + 1);
  }

  void blame(OperationId id) {
    result_.operation = id;
    result_.process = operation(id).process;
    result_.conflict = {id};
  }

  // Where the search stalls is mostly the place.
  void locate() {
    OperationIds judged;
    std::ranges::merge(trials_.observations(), trials_.transfers(), std::back_inserter(judged));
    const auto count_through = [&](OperationId id) {
      return static_cast<std::size_t>(std::ranges::upper_bound(judged, id) - judged.begin());
    };
    std::optional<ProcessId> only;
    std::size_t complying = 0;  // so many of the first are known to comply
    const auto fails = [&](std::size_t count) {
      if (count == 0 || !trials_.worth_trying()) return false;
      Trial trial = trials_.up_to(judged[count - 1] + 1);
      trial.only = only;
      const Verdict verdict = trials_.judge(trial).verdict;
      if (verdict == Verdict::holds && !only) complying = std::max(complying, count);
      if (verdict != Verdict::violated) return false;
      // That operation itself may be innocent.
      if (!result_.operation)
        remarks_ = {"It has gone wrong by " + describe_with_line(history_, operation(judged[count - 1])) +
                    "."};
      return true;
    };
    std::size_t most = judged.size();
    if (const std::optional<ImpossibleRead> impossible = find_impossible_read(history_, spec_)) {
      blame(impossible->id);
      remarks_ = {impossible->reason};
      most = count_through(impossible->id) - 1;
      impossible_ = options_.blame == Blame::impossible_read || !fails(most);
      if (impossible_) return;
    }
    if (most == 0) return;
    const std::optional<OperationId> obstacle = options_.obstacle ? options_.obstacle : trials_.obstacle();
    if (obstacle && !result_.operation)
      remarks_ = {"The search stalls at " + describe_with_line(history_, operation(*obstacle)) + "."};
    std::size_t guess = obstacle ? count_through(*obstacle) : most;
    // The S_i that stalled mostly fails first, and then one trial of them all confirms it.
    if (obstacle && trials_.worth_focusing()) {
      only = operation(*obstacle).process;
      if (const std::size_t count = least_failing_near(guess, most, fails); count < most)
        guess = (most = count) - 1;
      only.reset();
    }
    const std::size_t count = least_failing_near(guess, most, fails);
    const bool is_first = complying + 1 >= count;
    if (!is_first && !closes_a_conflict(judged[count - 1]))
      throw OutOfBudget(OutOfBudget::Cause::time, "finding the operation to blame would take long");
    blame(judged[count - 1]);
    remarks_.clear();
    if (!is_first) remarks_.emplace_back("The fault may show earlier; finding out would take long.");
  }

  // Whether some reads before it comply without this operation, and not with it. Where trials stay undecided,
  // bisection ends on any operation at all.
  bool closes_a_conflict(OperationId id) {
    const OperationIds earlier = trials_.observations_of(operation(id).process, id);
    for (const std::size_t most : {std::size_t{0}, std::size_t{4}, std::size_t{32}, earlier.size()}) {
      OperationIds reads(earlier.end() - static_cast<std::ptrdiff_t>(std::min(most, earlier.size())),
                         earlier.end());
      if (trials_.judge(trials_.keeping(reads, id)).verdict != Verdict::holds) return false;
      if (std::ranges::binary_search(trials_.observations(), id)) reads.push_back(id);
      if (trials_.judge(trials_.keeping(reads, id + 1)).verdict == Verdict::violated) return true;
      if (most >= earlier.size()) break;
    }
    return false;
  }

  // Each part has a share of the time, so that a slow one does not crowd out the rest.
  void polish() {
    const auto share = [&](double part) {
      return options_.seconds_to_polish ? std::optional(part * *options_.seconds_to_polish) : std::nullopt;
    };
    const OperationId culprit = *result_.operation;
    std::string values;
    std::string change;
    within(share(0.5), [&] { trials_.focus_on(culprit); });
    // Only a recording has faults of its own; the history of a run is exact.
    if (operation(culprit).line != 0) within(share(0.3), [&] { change = single_change(trials_, culprit); });
    if (operation(culprit).kind != OperationKind::transfer)
      within(share(0.2), [&] { values = other_results(trials_, culprit); });
    cut_short_.clear();  // neither is promised
    within(share(0.5), [&] {
      if (impossible_) return;
      if (moves_money(operation(culprit)) || !explain_by_arithmetic()) explain_by_search();
    });
    const std::string incomplete = cut_short_;
    if (!impossible_) within(share(0.3), [&] { name_needed_rules(); });
    cut_short_ = incomplete;
    if (!values.empty()) remarks_.insert(remarks_.begin(), values);
    if (!change.empty()) remarks_.push_back(change);
  }

  void name_needed_rules() {
    if (spec_.respects.empty()) return;
    OperationIds reads;
    std::ranges::copy_if(trials_.observations(), std::back_inserter(reads),
                         [&](OperationId id) { return std::ranges::count(result_.conflict, id) > 0; });
    Trial trial = keeping(reads);
    if (!trials_.violated(trial)) trial = trials_.up_to(*result_.operation + 1);
    Specification fewer = spec_;
    for (std::size_t k = fewer.respects.size(); k-- > 0;) {
      Specification without = fewer;
      without.respects.erase(without.respects.begin() + static_cast<std::ptrdiff_t>(k));
      const Verdict verdict = trials_.judge(trial, &without).verdict;
      if (verdict == Verdict::holds)
        remarks_.push_back("The conflict needs the rule \"" + fewer.respects[k].text() + "\".");
      if (verdict == Verdict::violated) fewer = std::move(without);
    }
  }

  bool explain_by_arithmetic() {
    if (!history_.byzantine.empty()) return false;
    const bool shared = spec_.shared == Specification::Shared::everything;
    const View view =
        build_view(history_, spec_,
                   shared ? viewpoints_of(history_, spec_)[0] : Viewpoint{.process = *result_.process}, {});
    Effort effort = trials_.effort();
    const std::optional<Refutation> refutation =
        effort.at_most(trials_.steps(), std::optional<Refutation>(),
                       [&] { return refute(view, view.event_of[*result_.operation], effort); });
    if (!refutation) return false;
    // The order that the refutation relies on may run through other reads, which then belong to the conflict.
    OperationIds reads{*result_.operation};
    if (refutation->anchor) reads.push_back(*refutation->anchor);
    std::ranges::sort(reads);
    if (trials_.judge(keeping(reads)).verdict == Verdict::holds) return false;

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

  // Each round finds by bisection the latest of the earlier observations that the conflict needs.
  void explain_by_search() {
    const Operation& culprit = operation(*result_.operation);
    OperationIds earlier = trials_.observations_before(*result_.operation);
    OperationIds needed;
    if (moves_money(culprit)) {
      remarks_.push_back(fmt::format(
          "In no order that the specification allows does {} have the funds for it{}; it starts with {}.{}",
          name_of(history_, culprit.account), earlier.empty() ? "" : " and the reads fit",
          describe_money(history_, history_.init[culprit.account.index]),
          spec_.real_time ? " Real time limits that order." : ""));
    } else {
      needed = {*result_.operation};
    }
    const auto fails_with = [&](std::size_t count) {
      OperationIds kept(earlier.begin(), earlier.begin() + static_cast<std::ptrdiff_t>(count));
      kept.insert(kept.end(), needed.begin(), needed.end());
      return trials_.violated(keeping(kept));
    };
    while (!earlier.empty() && trials_.worth_trying()) {
      earlier.resize(fails_with(0) ? 0 : least_failing_near(earlier.size() - 1, earlier.size(), fails_with));
      if (earlier.empty()) break;
      needed.insert(needed.begin(), earlier.back());
      earlier.pop_back();
      result_.conflict.push_back(needed.front());
    }
    if (!earlier.empty())
      remarks_.push_back(
          fmt::format("Some of {} earlier reads may be part of the conflict too.", earlier.size()));

    std::set<std::uint32_t> accounts;
    if (moves_money(culprit)) accounts.insert(culprit.account.index);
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
    if (trials_.transfers().size() > 2 * most_transfers_shown) return;
    Trial weaker = keeping(observations);
    const OperationIds& ids = weaker.ids;
    for (std::size_t k = 0; k < ids.size() && trials_.worth_trying(); ++k) {
      Operation& op = weaker.history.operations[k];
      if (!moves_money(op) || is_unknown(op) || std::ranges::count(result_.conflict, ids[k]) > 0) continue;
      op.result = TransferResult::unknown;
      if (trials_.violated(weaker)) continue;
      op.result = TransferResult::commit;
      result_.conflict.push_back(ids[k]);
    }
  }

  void show_transfers_touching(const std::set<std::uint32_t>& accounts) {
    OperationIds touching;
    std::ranges::copy_if(trials_.transfers(), std::back_inserter(touching), [&](OperationId id) {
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
    if (!cut_short_.empty()) text += "This explanation is incomplete: " + cut_short_ + ".\n";
    if (result_.conflict.size() > 1) {
      text += "These operations conflict:\n";
      for (const OperationId id : result_.conflict) {
        const Operation& op = operation(id);
        text += "  " + describe_with_line(history_, op);
        if (uses_real_time(spec_) && op.line == 0 && op.start && op.end)
          text += fmt::format(" (time {} to {})", *op.start, *op.end);
        text += '\n';
      }
    }
    return text;
  }

  const History& history_;
  const Specification& spec_;
  const ExplainOptions& options_;
  Trials trials_;
  bool impossible_ = false;
  std::string cut_short_;
  std::vector<std::string> remarks_;
  Explanation result_;
};

}  // namespace

Explanation explain(const History& history, const Specification& spec, const Budget& budget,
                    const ExplainOptions& options) {
  return Explainer(history, spec, budget, options).run();
}

}  // namespace mtcheck::detail
