#include <mtcheck/checker/replay/replay.hpp>

#include <mtcheck/checker/guard/guarded.hpp>
#include <mtcheck/checker/kinds/make_subject.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

std::vector<Step> read_steps(const TraceFile& trace, const System& system) {
  std::vector<Step> steps;
  for (const Json& json : trace.steps) {
    try {
      steps.push_back(step_from_json(system, json));
    } catch (const std::exception& error) {
      const std::string fault = fmt::format("step {}: {}", steps.size() + 1, error.what());
      throw UnreadableStep(
          fmt::format(
              "{}: {}; the trace was edited, or its protocol has other messages; write it again, or add "
              "--or-explore",
              trace.source, fault),
          fault);
    }
  }
  return steps;
}

bool ends_without_a_view(const Story& story) {
  for (const ProcessId p : ProcessSet::first(story.n) - story.replicas - story.byzantine - story.crashed) {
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
          fmt::format("the run diverges at step {}, {}; if the code has changed, add --or-explore",
                      *story.diverged_at + 1, story.divergence);
    } else if (story.violations.empty()) {
      report.reason = story.undecided;
      report.verdict = story.undecided.empty() ? Verdict::passed : Verdict::unknown;
    }
    if (report.verdict == Verdict::passed && subject.bounds.has_accounts() && subject.uncheckable().empty() &&
        ends_without_a_view(story)) {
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
  state_assumption(subject, budget, report);
  report.seconds = budget.elapsed_seconds();
  return report;
}

}  // namespace

Subject subject_of_trace(const TraceFile& trace, const Catalog& catalog) {
  Scenario scenario = trace.scenario;
  const std::set<std::string>& added = catalog.detail_entries().added;
  for (auto& [key, setting] : scenario.detail_settings()) {
    const std::string flag = fmt::format("--{} ", key);
    const std::string stand_in = "your-" + key;
    if (setting.items != std::vector{stand_in} || added.contains(flag + stand_in)) continue;
    std::vector<std::string> choices;
    std::ranges::copy_if(added, std::back_inserter(choices),
                         [&](const std::string& choice) { return choice.starts_with(flag); });
    if (choices.size() != 1) {
      throw InputError(fmt::format("{}: the trace is of a {} of your own; {}", trace.source, key,
                                   choices.empty() ? "replay it in the program that adds it to its catalog"
                                                   : "say which, with " + join(choices, " or ")));
    }
    setting.items = {choices.front().substr(flag.size())};
  }
  return make_subject(scenario, catalog);
}

Report replay(const TraceFile& trace, const Catalog& catalog, const Budget& budget) {
  const Subject subject = subject_of_trace(trace, catalog);
  const ReplicaNames names(subject.bounds.replica_set());
  return guard_driver(abilities_of(subject).has_foreign_handlers, budget, *make_thread_crew(1),
                      [&](const Budget& allowed, Crew& /*workers*/, Pass /*pass*/) {
                        return replay_steps(trace, subject, allowed);
                      });
}

}  // namespace mtcheck::detail
