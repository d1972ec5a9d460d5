#include <mtcheck/checker/fuzz/fuzz.hpp>

#include <mtcheck/checker/fuzz/driver.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/src/text.hpp>

#include <map>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t determinism_sample = 128;
constexpr std::uint64_t largest_batch = 256;

struct Batch {
  BOOST_HANA_DEFINE_STRUCT(Batch, (std::uint64_t, first), (std::uint64_t, runs));
};

// The failing run as it first happened, in case it never happens again.
struct FirstFailure {
  BOOST_HANA_DEFINE_STRUCT(FirstFailure, (std::string, property), (std::string, reason),
                           (std::vector<Step>, steps), (std::string, history));
};

struct BatchResult {
  BOOST_HANA_DEFINE_STRUCT(BatchResult, (std::uint64_t, runs), (std::uint64_t, steps), (Tally, tally),
                           (std::vector<std::uint64_t>, runs_reaching),
                           (std::optional<FirstFailure>, failure), (std::string, undecided),
                           (std::string, stopped), (bool, out_of_time));

  [[nodiscard]] bool ends_the_search() const { return failure || !stopped.empty(); }

  void add_run(Run& run) {
    ++runs;
    steps += run.length();
    tally.merge(run.tally());
    runs_reaching.resize(Tally::capacity);
    for (const ProcessId event : ProcessSet::from_bits(run.tally().events)) ++runs_reaching[event.index];
  }

  void add(const BatchResult& later) {
    runs += later.runs;
    steps += later.steps;
    tally.merge(later.tally);
    runs_reaching.resize(Tally::capacity);
    for (std::size_t i = 0; i < later.runs_reaching.size(); ++i) runs_reaching[i] += later.runs_reaching[i];
    if (!failure) failure = later.failure;
    if (undecided.empty()) undecided = later.undecided;
    if (stopped.empty()) std::tie(stopped, out_of_time) = std::tie(later.stopped, later.out_of_time);
  }
};

Bytes fingerprint(const Run& run, const Subject& subject) {
  Outcome all;
  for (const Run::Message& message : run.messages())
    encode(std::tie(message.to, run.body(message)), all.whole);
  for (const ProcessId p : subject.bounds.honest()) {
    run.process(p).outcome(false, all);
    if (!subject.outside()) run.process(p).save(all.whole);
  }
  return all.whole;
}

void run_once(PaymentSystem& system, const Plan& plan, bool twice, const Budget& budget,
              BatchResult& result) {
  Bytes first;
  {
    Run run(system);
    const Findings findings = drive(system, run, plan, budget);
    if (!findings.undecided.empty()) {
      budget.check();
      result.undecided = findings.undecided;
    }
    result.add_run(run);
    if (!findings.violations.empty()) {
      const std::vector<Violation> explained = run.judge(true, true).violations;
      const Violation& violation = (explained.empty() ? findings.violations : explained).front();
      result.failure = {violation.property, violation.reason, run.steps(), to_json_lines(*run.history())};
      return;
    }
    if (!twice) return;
    first = fingerprint(run, system.subject());
  }
  Run again(system);
  drive(system, again, plan, budget);
  if (fingerprint(again, system.subject()) != first)
    throw NotDeterministic("the same steps, run twice, gave two results");
}

template <class Runs>
BatchResult guarded_runs(Runs runs) {
  BatchResult result{};
  try {
    runs(result);
  } catch (const OutOfBudget& error) {
    result.stopped = error.what();
    result.out_of_time = error.cause() == OutOfBudget::Cause::time;
  } catch (const std::bad_alloc&) {
    result.stopped = "the system gave no more memory";
  } catch (const NotDeterministic& error) {
    result.stopped = std::string("the protocol is not deterministic: ") + error.what();
  }
  return result;
}

Work::Worker make_fuzz_worker(const Subject& subject, const PlanSource& plans, std::uint64_t seed,
                              const Budget& budget) {
  const std::shared_ptr<PaymentSystem> system = make_system(subject, {.driving = Driving::live}, budget);
  return [=, &budget](const Bytes& task, const std::atomic<bool>& /*cancelled*/) {
    const auto batch = from_bytes<Batch>(task);
    return to_bytes(guarded_runs([&](BatchResult& result) {
      for (std::uint64_t run = batch.first; run < batch.first + batch.runs && !result.failure; ++run) {
        budget.check();
        run_once(*system, plans(seed, run), run < 4 || run % determinism_sample == 0, budget, result);
      }
    }));
  };
}

// Batches are added up in the order of their runs, and only up to the first failure.
BatchResult run_batches(const Subject& subject, const FuzzSettings& settings, const Budget& budget,
                        Crew& crew, Progress* progress) {
  const PlanSource plans = make_plan_source(subject.bounds);
  const std::uint64_t last = settings.runs.value_or(~std::uint64_t{0});
  std::uint64_t handed_out = 0;
  std::uint64_t added_up = 0;
  std::map<std::uint64_t, std::pair<Batch, BatchResult>> early;
  BatchResult total{};

  const auto next = [&]() -> std::optional<Bytes> {
    if (handed_out == last) return {};
    // Small at first, since a failure is often early and a run may be long.
    const std::uint64_t runs =
        std::min(std::clamp<std::uint64_t>(handed_out / 32, 1, largest_batch), last - handed_out);
    return to_bytes(Batch{std::exchange(handed_out, handed_out + runs), runs});
  };
  const auto collect = [&](const Bytes& task, const Bytes& bytes) {
    const auto batch = from_bytes<Batch>(task);
    const auto result = from_bytes<BatchResult>(bytes);
    early[batch.first] = {batch, result};
    for (; !total.failure && early.contains(added_up);
         added_up += early.extract(added_up).mapped().first.runs) {
      total.add(early[added_up].second);
    }
    if (progress != nullptr) {
      progress->done = total.runs;
      progress->share = static_cast<double>(total.runs) / static_cast<double>(last);
    }
    return result.ends_the_search() ? Work::Flow::finish_started : Work::Flow::go_on;
  };
  crew.share({next, collect, [&] { return make_fuzz_worker(subject, plans, settings.seed, budget); }});
  if (!total.ends_the_search() && total.runs != last) total.stopped = "stopped early";
  return from_bytes<BatchResult>(crew.agree(to_bytes(total)));
}

Report conclude(const Subject& subject, const BatchResult& total, const FuzzSettings& settings,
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
  warn_if_vacuous(report);
  report.seconds = budget.elapsed_seconds();
  return report;
}

}  // namespace

FuzzSettings fuzz_settings(const Scenario& scenario, std::uint64_t default_seed, bool has_time_limit) {
  const SettingReader in(scenario);
  FuzzSettings settings{in.count("seed", 0, Amount::largest().value).value_or(default_seed),
                        in.count("runs", 1, Amount::largest().value)};
  if (!settings.runs && !has_time_limit) settings.runs = default_runs;
  return settings;
}

Report fuzz(const Subject& subject, const FuzzSettings& settings, const Budget& budget, Crew& crew,
            Progress* progress) {
  const Subject fuzzed = subject.with(with_reads_for_fuzzing(subject.bounds));
  return conclude(fuzzed, run_batches(fuzzed, settings, budget, crew, progress), settings, budget);
}

Report run_plan(const Subject& subject, const Plan& plan, const Budget& budget) {
  const Subject fuzzed = subject.with(with_reads_for_fuzzing(subject.bounds));
  const auto fits = [&](const PlannedCrash& crash) { return fuzzed.bounds.honest().contains(crash.process); };
  if (plan.workload.intents.size() != fuzzed.bounds.n() ||
      plan.faults.crashes.size() > fuzzed.bounds.crashes ||
      !std::all_of(plan.faults.crashes.begin(), plan.faults.crashes.end(), fits)) {
    throw InputError("the workload or the fault plan is for another scenario; generate them from this one");
  }
  const auto system = make_system(fuzzed, {.driving = Driving::live}, budget);
  const BatchResult result =
      guarded_runs([&](BatchResult& one) { run_once(*system, plan, false, budget, one); });
  return conclude(fuzzed, result, {.seed = plan.schedule.seed, .runs = 1}, budget);
}

}  // namespace mtcheck::detail
