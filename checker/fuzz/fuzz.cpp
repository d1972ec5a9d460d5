#include <mtcheck/checker/fuzz/fuzz.hpp>

#include <mtcheck/checker/fuzz/wall_clock.hpp>
#include <mtcheck/checker/guard/guarded.hpp>
#include <mtcheck/checker/random_run/sample.hpp>
#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t a_handful_of_runs = 100;

Report conclude(const Subject& subject, const Sample& total, const FuzzSettings& settings,
                const Budget& budget) {
  Report report = begin_report("fuzz", subject);
  report.tally = total.tally;
  report.fuzzed = {settings.seed, total.runs, total.steps, total.runs_reaching};
  const bool used_its_time = total.out_of_time && !settings.runs && total.runs > 0;
  if (const auto& failure = total.failure) {
    report.verdict = Verdict::violated;
    report.counterexample =
        make_counterexample(subject, failure->property, failure->steps, settings.shrink, budget);
    if (!report.counterexample && interrupted()) {
      report.verdict = Verdict::unknown;
      report.reason = "interrupted while a violation was being confirmed";
    } else if (!report.counterexample) {
      report.counterexample = {.bounds = subject.bounds,
                               .violation = {failure->property, failure->reason, {}},
                               .steps_found = failure->steps.size(),
                               .operations_found = count_operations(failure->steps),
                               .first_history = failure->history};
      report.warnings.emplace_back(
          "the protocol is not deterministic: the failing steps gave another result when run again");
    }
  } else if (!total.stopped.empty() && !used_its_time) {
    report.reason = total.stopped + ", after " + counted(total.runs, "run");
  } else if (!total.undecided.empty()) {
    report.reason = total.undecided;
  } else {
    report.verdict = Verdict::passed;
  }
  if (report.verdict == Verdict::passed && used_its_time && total.runs < a_handful_of_runs)
    report.warnings.push_back("the time was enough for only " + counted(total.runs, "run") +
                              "; raise the timeout, or lower the bounds");
  if (total.tally.has(Tally::gave_up_restore))
    report.notes.emplace_back(
        "a restored node did not repeat its last run, so each run then started new children, which is some "
        "40 times slower; make restore set every variable");
  warn_if_vacuous(report);
  state_assumption(subject, budget, report);
  report.seconds = budget.elapsed_seconds();
  return report;
}

}  // namespace

FuzzSettings fuzz_settings(const Scenario& scenario, std::uint64_t default_seed, bool has_time_limit) {
  const SettingReader in(scenario);
  FuzzSettings settings{in.count("seed", 0, Amount::largest().value).value_or(default_seed),
                        in.count("runs", 1, Amount::largest().value)};
  if (!settings.runs && !has_time_limit) settings.runs = in.has("wall-clock") ? 1 : default_runs;
  return settings;
}

Report fuzz(const Subject& subject, const FuzzSettings& settings, const Budget& budget, Crew& crew,
            Progress* progress) {
  const ReplicaNames names(subject.bounds.replica_set());
  if (subject.bounds.wall_clock) return fuzz_on_wall_clock(subject, settings, budget, crew, progress);
  const auto drive = [&](const Budget& allowed, Crew& workers, Pass pass) {
    const Subject fuzzed = prepared_for_sampling(subject, allowed);
    const Sample sample = take_sample(fuzzed, {settings.seed, settings.runs}, allowed, workers,
                                      pass == Pass::final ? progress : nullptr);
    Report report = conclude(fuzzed, sample, settings, allowed);
    // Random draws are not cut as lists are, and a few runs show nothing of what is idle.
    if (report.verdict == Verdict::passed && sample.runs >= a_handful_of_runs)
      add_account({.warnings = fuzzed.kind->account_for_adversary(fuzzed, sample.overheard).warnings},
                  report);
    return report;
  };
  return guard_driver(abilities_of(subject).has_foreign_handlers, budget, crew, drive);
}

Report run_plan(const Subject& subject, const Plan& plan, const Budget& budget) {
  const ReplicaNames names(subject.bounds.replica_set());
  const Subject fuzzed = subject.with(with_reads_for_fuzzing(subject.bounds));
  const auto fits = [&](const PlannedCrash& crash) { return fuzzed.bounds.honest().contains(crash.process); };
  if (plan.workload.intents.size() != fuzzed.bounds.n() ||
      plan.faults.crashes.size() > fuzzed.bounds.crashes ||
      !std::all_of(plan.faults.crashes.begin(), plan.faults.crashes.end(), fits)) {
    throw InputError("the workload or the fault plan is for another scenario; generate them from this one");
  }
  const auto drive = [&](const Budget& allowed, Crew& /*workers*/, Pass /*pass*/) {
    return conclude(fuzzed, sample_of_one(fuzzed, plan, allowed), {.seed = plan.schedule.seed, .runs = 1},
                    allowed);
  };
  return guard_driver(abilities_of(subject).has_foreign_handlers, budget, *make_thread_crew(1), drive);
}

}  // namespace mtcheck::detail
