// Tries the faults that databases commonly have, on one transfer at a time, the nearest first.
#include <mtcheck/properties/oracle/trials.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

struct Change {
  const Operation* transfer;
  OperationId place;  // of the transfer in the history, or of the operation after it
  int times;          // that it took effect
};

bool bears_on(const Operation& transfer, const Operation& culprit) {
  const auto touched = [&](ProcessId account) {
    return transfer.account == account || transfer.to == account;
  };
  if (transfer.account == transfer.to || transfer.amount.value == 0 || &transfer == &culprit) return false;
  if (culprit.kind != OperationKind::balances) return touched(culprit.account);
  return std::ranges::any_of(culprit.balances, [&](const auto& entry) { return touched(entry.first); });
}

std::vector<Change> changes_near(const History& history, OperationId culprit_id) {
  const Operation& culprit = history.operations[culprit_id];
  std::vector<Change> changes;
  const auto consider = [&](const Operation& op, std::size_t place) {
    if (op.kind != OperationKind::transfer || is_unknown(op) || !bears_on(op, culprit)) return;
    if (std::ranges::count(history.byzantine, op.process) > 0 || (culprit.end && op.start > culprit.end))
      return;
    for (const int times : {0, 1, 2}) {
      if ((times == 1) != moves_money(op)) changes.push_back({&op, static_cast<OperationId>(place), times});
    }
  };
  for (std::size_t id = 0; id < history.operations.size(); ++id) consider(history.operations[id], id);
  for (const Operation& op : history.unjudged) {
    const auto next = std::ranges::partition_point(
        history.operations, [&](const Operation& other) { return other.line < op.line; });
    consider(op, next - history.operations.begin());
  }
  std::ranges::stable_sort(changes, {}, [&](const Change& change) {
    return std::max(change.place, culprit_id) - std::min(change.place, culprit_id);
  });
  constexpr std::size_t most_changes = 600;
  changes.resize(std::min(changes.size(), most_changes));
  return changes;
}

// Under real time, a few reads rule most changes out, far sooner than the oracle would.
class Sieve {
 public:
  Sieve(const Trials& trials, OperationId culprit, std::size_t changes) : effort_(trials.effort()) {
    const History& history = trials.history();
    const ProcessId reader = history.operations[culprit].process;
    Specification spec = trials.spec();
    spec.negative_balances = true;
    const bool shared = spec.shared == Specification::Shared::everything;
    view_ = build_view(history, spec, shared ? viewpoints_of(history, spec)[0] : Viewpoint{.process = reader},
                       {});
    constexpr std::size_t most_reads = 6;
    for (const OperationId id : trials.observations()) {
      const bool sees_it =
          id == culprit || (id > culprit && history.operations[id].start > history.operations[culprit].end);
      if (sees_it && view_.event_of[id] != no_index && reads_.size() < most_reads)
        reads_.push_back(view_.event_of[id]);
    }
    if (!view_.timed || !history.byzantine.empty() || changes < 20) reads_.clear();
  }

  // The change is made to the initial balances, so only a read that must have seen it can object.
  bool rules_out(const Change& change, const History& history) {
    const Operation& transfer = *change.transfer;
    const Amount shift = change.times == 0 ? Amount{} - transfer.amount : transfer.amount;
    for (std::size_t k = 0; k < view_.init.size(); ++k) view_.init[k] = history.init[k].value;
    view_.init[transfer.account.index] = (history.init[transfer.account.index] - shift).value;
    view_.init[transfer.to.index] = (history.init[transfer.to.index] + shift).value;
    return std::ranges::any_of(reads_, [&](const EventIndex& read) {
      return effort_.at_most(100'000 + view_.events.size(), false,
                             [&] { return refute_locally(view_, {&read, 1}, effort_); });
    });
  }

 private:
  Effort effort_;
  View view_;
  std::vector<EventIndex> reads_;
};

// A further effect may come at any later time, like that of a transfer whose result is unknown.
Trial changed(const Trials& trials, const OperationIds& observations, const Change& change) {
  Trial trial = trials.keeping(observations, no_index);
  trial.horizon = no_index;
  trial.history.applied.clear();
  std::vector<Operation>& operations = trial.history.operations;
  const auto at =
      operations.begin() + (std::ranges::lower_bound(trial.ids, change.place) - trial.ids.begin());
  if (change.times == 0) {
    operations.erase(at);
  } else {
    operations.insert(at, *change.transfer)->result = TransferResult::unknown;
  }
  return trial;
}

}  // namespace

std::string single_change(Trials& trials, OperationId culprit) {
  const History& history = trials.history();
  const ProcessId process = history.operations[culprit].process;
  const std::vector<Change> changes = changes_near(history, culprit);
  Sieve sieve(trials, culprit, changes.size());
  const OperationIds own = trials.observations_of(process);
  std::string partial;
  bool is_first_to_fit = true;
  const auto holds = [&](const OperationIds& observations, const Change& change) {
    try {
      Trial trial = changed(trials, observations, change);
      if (observations.size() == trials.observations().size()) trial.only.reset();
      return trials.judge(trial).verdict == Verdict::holds;
    } catch (const InputError&) {
      return false;  // one more transfer may be malformed, or overflow the sum of the money
    }
  };
  constexpr std::size_t short_history = 100;
  for (const Change& change : changes) {
    if (!trials.worth_trying()) break;
    if (sieve.rules_out(change, history) || !holds(own, change)) continue;
    Operation shown = *change.transfer;
    shown.result = TransferResult::commit;
    const std::string what = fmt::format("{}:\n  {}",
                                         change.times == 0   ? "this acknowledged transfer was lost"
                                         : change.times == 1 ? "this transfer took effect though it failed"
                                                             : "this transfer was applied twice",
                                         describe_with_line(history, shown));
    if (own.size() == trials.observations().size() || holds(trials.observations(), change))
      return "One change would explain the whole history: " + what;
    // Where the views fail only together, any change at all would explain this one.
    if (std::exchange(is_first_to_fit, false) && trials.violated(trials.keeping(own, no_index)))
      partial = fmt::format("One change would explain all that {} saw: {}", name_of(history, process), what);
    if (history.operations.size() > short_history) break;
  }
  return partial;
}

}  // namespace mtcheck::detail
