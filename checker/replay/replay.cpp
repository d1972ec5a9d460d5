#include <mtcheck/checker/replay/replay.hpp>

#include <mtcheck/checker/guard/guarded.hpp>
#include <mtcheck/checker/kinds/make_subject.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

std::vector<Step> read_steps(const TraceFile& trace, const System& system) {
  std::vector<Step> steps;
  for (const Json& json : trace.steps) {
    try {
      steps.push_back(step_from_json(system, json));
    } catch (const std::exception& error) {
      throw InputError(fmt::format(
          "{}: step {}: {}; the trace was edited, or its protocol has other messages; write it again",
          trace.source, steps.size() + 1, error.what()));
    }
  }
  return steps;
}

bool ends_without_a_view(const Story& story) {
  for (const ProcessId p : ProcessSet::first(story.n) - story.byzantine - story.crashed) {
    const auto last = std::find_if(story.steps.rbegin(), story.steps.rend(),
                                   [&](const StoryStep& told) { return told.step.process == p; });
    if ((last == story.steps.rend() ? story.initial_views[p.index] : last->view).empty()) return true;
  }
  return false;
}

Report replay_steps(const TraceFile& trace, const Subject& subject, const Budget& budget) {
  Report report = begin_report("replay", subject);
  try {
    const auto system = make_system(subject, {.driving = Driving::live, .keep_time = true}, budget);
    const std::vector<Step> steps = read_steps(trace, *system);
    Story story = tell(*system, steps, trace.property, budget);
    if (story.diverged_at) {
      report.reason =
          fmt::format("the run diverges at step {}, {}; if the code has changed, explore it again",
                      *story.diverged_at + 1, story.divergence);
    } else if (story.violations.empty()) {
      report.reason = story.undecided;
      report.verdict = story.undecided.empty() ? Verdict::passed : Verdict::unknown;
    }
    if (report.verdict == Verdict::passed && subject.bounds.has_accounts() && ends_without_a_view(story)) {
      report.tally.note(Tally::unread_view);
      disclaim_unread_views(report);
    }
    if (story.violations.empty()) {
      report.replayed = std::move(story);
    } else {
      report.verdict = Verdict::violated;
      const Violation violation = story.violations.front();
      report.counterexample = {subject.bounds, violation, std::move(story), steps.size(),
                               count_operations(steps)};
    }
  } catch (const OutOfBudget& error) {
    report.reason = error.what();
  }
  report.seconds = budget.elapsed_seconds();
  return report;
}

}  // namespace

Report replay(const TraceFile& trace, const Catalog& catalog, const Budget& budget) {
  const Subject subject = make_subject(trace.scenario, catalog);
  return guard_driver(abilities_of(subject).has_foreign_handlers, budget, *make_thread_crew(1),
                      [&](const Budget& allowed, Crew& /*workers*/, Pass /*pass*/) {
                        return replay_steps(trace, subject, allowed);
                      });
}

}  // namespace mtcheck::detail
