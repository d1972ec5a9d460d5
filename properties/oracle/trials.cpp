#include <mtcheck/properties/oracle/trials.hpp>

namespace mtcheck::detail {

Trials::Trials(const History& history, const Specification& spec, const Budget& budget,
               const ExplainOptions& options)
    : history_(history),
      spec_(spec),
      budget_(budget),
      threads_(options.threads),
      steps_(options.steps_of_a_trial) {
  watcher_ = [this, outer = options.watcher](std::uint64_t steps) {
    if (outer) outer(steps);
    if (deadline_ && budget_.elapsed_seconds() > *deadline_)
      throw OutOfBudget(OutOfBudget::Cause::time, "finding out more would take long");
  };
  const std::vector<Fault> faults = faults_of(history);
  for (OperationId id = 0; id < history.operations.size(); ++id) {
    const Operation& op = history.operations[id];
    if (faults[op.process.index] == Fault::byzantine) continue;
    if (is_observation(op, spec)) observations_.push_back(id);
    if (moves_money(op)) transfers_.push_back(id);
  }
}

void Trials::allow(std::optional<double> seconds) {
  deadline_ = seconds ? std::optional(budget_.elapsed_seconds() + *seconds) : std::nullopt;
  undecided_ = 0;
}

OperationIds Trials::observations_before(OperationId horizon) const {
  return {observations_.begin(), std::ranges::lower_bound(observations_, horizon)};
}

OperationIds Trials::observations_of(ProcessId process, OperationId horizon) const {
  OperationIds own = observations_before(horizon);
  if (spec_.shared != Specification::Shared::everything)
    std::erase_if(own, [&](OperationId id) { return history_.operations[id].process != process; });
  return own;
}

Trial Trials::keeping(const OperationIds& observations, OperationId horizon) const {
  Trial trial{{history_.names,
               history_.init,
               history_.crashed,
               history_.byzantine,
               {},
               history_.applied,
               history_.byzantine.empty() ? std::vector<Operation>() : history_.unjudged,
               history_.clock,
               history_.currency}};
  std::ranges::merge(observations, transfers_, std::back_inserter(trial.ids));
  const auto place_of = [&](std::size_t id) {
    return static_cast<OperationId>(std::ranges::lower_bound(trial.ids, id) - trial.ids.begin());
  };
  trial.history.operations.reserve(trial.ids.size());
  for (const OperationId id : trial.ids) trial.history.operations.push_back(history_.operations[id]);
  for (AppliedHint& hint : trial.history.applied) hint.position = place_of(hint.position);
  trial.horizon = place_of(horizon);
  trial.only = focus_;
  return trial;
}

bool Trials::worth_focusing() const {
  constexpr std::size_t long_history = 200;
  return history_.operations.size() >= long_history && spec_.shared != Specification::Shared::everything;
}

void Trials::focus_on(OperationId culprit) {
  if (!worth_focusing()) return;
  Trial trial = up_to(culprit + 1);
  trial.only = history_.operations[culprit].process;
  if (violated(trial)) focus_ = trial.only;
}

Trial Trials::up_to(OperationId horizon) const { return keeping(observations_before(horizon), horizon); }

Judgement Trials::judge(const Trial& trial, const Specification* other_spec) {
  const auto check = [&] {
    budget_.check();
    watcher_(0);
  };
  check();
  Judgement judgement = detail::judge(trial.history, other_spec != nullptr ? *other_spec : spec_, budget_,
                                      {steps(), threads_, trial.horizon, watcher_, trial.only});
  if (judgement.verdict != Verdict::unknown) return judgement;
  check();
  ++undecided_;
  return judgement;
}

std::optional<OperationId> Trials::obstacle() {
  return detail::judge(history_, spec_, budget_, {.threads = threads_, .watcher = watcher_}).obstacle;
}

}  // namespace mtcheck::detail
