#include <mtcheck/checker/fuzz/wall_clock.hpp>

#include <mtcheck/checker/fuzz/fates.hpp>
#include <mtcheck/generators/random.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <cstring>
#include <filesystem>

namespace mtcheck::detail {
namespace {

constexpr double oracle_seconds_for_a_recording = 60;
constexpr double seconds_to_guess_fates = 20;
constexpr double seconds_to_explain_a_recording = 10;

class RunFolder {
 public:
  RunFolder() {
    const char* const parent = std::getenv("TMPDIR");
    path_ = std::filesystem::absolute(parent != nullptr && *parent != 0 ? parent : "/tmp") / "mtcheck-XXXXXX";
    if (const std::string pattern = path_; mkdtemp(path_.data()) == nullptr) {
      throw InputError(
          fmt::format("{}: {}; set TMPDIR to a folder that can be written", pattern, std::strerror(errno)));
    }
  }
  ~RunFolder() {
    std::error_code ignored;
    if (!kept_) std::filesystem::remove_all(path_, ignored);
  }
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }

  // Returns a note that says where.
  std::string keep(const Recording& recording) {
    try {
      write_file(path_ + "/history.jsonl", to_json_lines(recording.history));
      write_file(path_ + "/faults.txt", recording.fault_log);
    } catch (const InputError& error) {
      return fmt::format("the run could not be kept: {}", error.what());
    }
    kept_ = true;
    return "the run's history, its faults and the nodes' folders are kept in " + path_;
  }

 private:
  std::string path_;
  bool kept_ = false;
};

class WallClockFuzzer {
 public:
  WallClockFuzzer(const Subject& subject, const FuzzSettings& settings, const Budget& budget)
      : subject_(subject.with(with_reads_for_fuzzing(subject.bounds))),
        settings_(settings),
        budget_(budget),
        report_(begin_report("fuzz", subject_)) {
    report_.fuzzed = {.seed = settings.seed, .runs_reaching = std::vector<std::uint64_t>(Tally::capacity)};
    report_.recorded = {.spec = subject_.spec};
    if (subject.bounds.faults.timeouts > 0)
      report_.notes.emplace_back(
          "timeouts bounds nothing on the wall clock, where timers fire by themselves");
  }

  Report run(Progress* progress) && {
    std::uint64_t& runs = report_.fuzzed->runs;
    Random seeds(settings_.seed);
    try {
      while (runs != settings_.runs && !report_.counterexample && report_.reason.empty()) {
        run_once(seeds.next());
        if (progress == nullptr) continue;
        progress->done = runs;
        if (settings_.runs)
          progress->share = static_cast<double>(runs) / static_cast<double>(*settings_.runs);
      }
    } catch (const OutOfBudget& stop) {
      const bool used_its_time = stop.cause() == OutOfBudget::Cause::time && !settings_.runs && runs > 0;
      if (!used_its_time) report_.reason = fmt::format("{}, after {}", stop.what(), counted(runs, "run"));
    }
    report_.verdict = report_.counterexample   ? Verdict::violated
                      : report_.reason.empty() ? Verdict::passed
                                               : Verdict::unknown;
    warn_if_vacuous(report_);
    report_.seconds = budget_.elapsed_seconds();
    return std::move(report_);
  }

 private:
  void run_once(std::uint64_t seed) {
    RunFolder folder;
    Recording recording =
        subject_.kind->record(subject_, {seed, report_.fuzzed->runs % 2 == 0, folder.path()}, budget_);
    add_up(recording);
    judge_history(recording);
    if (!recording.violations.empty()) {
      report_.counterexample = {.bounds = subject_.bounds,
                                .violation = recording.violations.front(),
                                .steps_found = recording.operations + recording.messages,
                                .operations_found = recording.history.operations.size()};
    } else {
      report_.reason = recording.undecided;
    }
    if (report_.counterexample || !report_.reason.empty()) report_.notes.push_back(folder.keep(recording));
    report_.recorded->history = std::move(recording.history);
  }

  void add_up(const Recording& recording) {
    FuzzFacts& fuzzed = *report_.fuzzed;
    WallClockFacts& recorded = *report_.recorded;
    ++fuzzed.runs;
    fuzzed.steps += recording.operations + recording.messages;
    recorded.operations += recording.operations;
    recorded.messages += recording.messages;
    for (std::size_t i = 0; i < recording.faults.size(); ++i) recorded.faults.at(i) += recording.faults.at(i);
    report_.tally.merge(recording.tally);
    for (const ProcessId event : ProcessSet::from_bits(recording.tally.events))
      ++fuzzed.runs_reaching[event.index];
  }

  // A run that was made in time is judged even after the --timeout.
  void judge_history(Recording& recording) {
    WallClockFacts& recorded = *report_.recorded;
    for (Violation& violation : check_history_properties(subject_, recording.history))
      recording.violations.push_back(std::move(violation));
    if (!subject_.properties().has(Property::compliance)) return;
    if (!recording.agreed.empty()) {
      const Budget brief(seconds_to_guess_fates, budget_.memory_limit());
      if (auto witness = witness_by_fates(recording.history, recording.agreed, subject_.spec, brief)) {
        recorded.judgement = {Verdict::holds, std::move(*witness)};
        return;
      }
    }
    const bool has_failed = !recording.violations.empty();
    const Budget budget(has_failed ? seconds_to_explain_a_recording : oracle_seconds_for_a_recording,
                        budget_.memory_limit());
    recorded.judgement = judge(recording.history, subject_.spec, budget);
    if (recorded.judgement.verdict == Verdict::unknown && recording.undecided.empty())
      recording.undecided = "the oracle gave up: " + recorded.judgement.reason + "; lower transfers or reads";
    if (recorded.judgement.verdict != Verdict::violated) return;
    recorded.explanation = explain(recording.history, subject_.spec,
                                   Budget(seconds_to_explain_a_recording, budget_.memory_limit()),
                                   {.obstacle = recorded.judgement.obstacle, .seconds_to_polish = 1.5});
    recording.violations.push_back({name_of(Property::compliance), recorded.explanation->text,
                                    recorded.explanation->process.value_or(ProcessId{})});
  }

  Subject subject_;
  const FuzzSettings& settings_;
  const Budget& budget_;
  Report report_;
};

}  // namespace

// Runs at once would take the cores from each other's nodes, so the leader makes them all.
Report fuzz_on_wall_clock(const Subject& subject, const FuzzSettings& settings, const Budget& budget,
                          Crew& crew, Progress* progress) {
  Report report =
      crew.leads() ? WallClockFuzzer(subject, settings, budget).run(progress) : begin_report("fuzz", subject);
  report.verdict = from_bytes<Verdict>(crew.agree(to_bytes(report.verdict)));
  return report;
}

}  // namespace mtcheck::detail
