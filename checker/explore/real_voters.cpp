#include <mtcheck/checker/explore/real_voters.hpp>

#include <mtcheck/checker/system/run.hpp>

namespace mtcheck::detail {
namespace {

struct Copies {
  ProcessSet stand_ins;
  ProcessSet forgers;
};

// An honest voter if one is waiting, and else the next Byzantine one. A repeat can only be forged.
Input real_vote(const Run& run, Step step, Copies& earlier) {
  const SystemShape& shape = run.system().shape();
  const bool repeats = earlier.stand_ins.contains(step.input.from);
  earlier.stand_ins.insert(step.input.from);
  for (const ProcessId voter : repeats ? ProcessSet() : ProcessSet::first(shape.n)) {
    step.input = {Input::Kind::receive, voter, step.input.body};
    if (run.find_message(step) != Run::none) return step.input;
  }
  const ProcessSet unused = shape.byzantine - earlier.forgers;
  const ProcessSet forgers =
      (repeats && !earlier.forgers.empty()) || unused.empty() ? earlier.forgers : unused;
  if (forgers.empty()) return step.input;
  earlier.forgers.insert(*forgers.begin());
  return {Input::Kind::forged, *forgers.begin(), step.input.body};
}

}  // namespace

std::optional<FailingRun> with_real_voters(System& live, const FailingRun& found, const Budget& budget) {
  Run run(live);
  std::map<std::pair<ProcessId, Bytes>, Copies> copies;
  for (Step step : found.steps) {
    if (run.broken()) break;
    if (step.input.is_message() && live.is_vote(step.input.body))
      step.input = real_vote(run, step, copies[{step.process, step.input.body}]);
    if (run.obstacle(step) == nullptr) run.take(step);
  }
  while (!run.broken() && run.next_required()) {
    budget.check();
    run.take(*run.next_required());
  }
  const std::vector<Violation> violations = run.judge(true, false).violations;
  if (violations.empty()) return {};
  return FailingRun{violations.front().property, run.steps()};
}

}  // namespace mtcheck::detail
