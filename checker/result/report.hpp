// The one value that explore, fuzz and replay return, and that every report prints.
#pragma once

#include <mtcheck/checker/trace/counterexample.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

namespace mtcheck::detail {

struct ExploreFacts {
  std::string engine;
  std::uint64_t nodes = 0;
  std::uint64_t local_states = 0;
  std::uint64_t shards = 0;
  double work_seconds = 0;  // summed over workers
  double longest_shard_seconds = 0;
  std::string part;  // "2/4" for one part of a search

  // With --count. States are decimal digits, since they outgrow 64 bits.
  std::optional<std::uint64_t> histories;
  std::optional<std::string> states;
  std::optional<std::uint64_t> violations;
};

struct FuzzFacts {
  std::uint64_t seed = 0;
  std::uint64_t runs = 0;
  std::uint64_t steps = 0;
  std::vector<std::uint64_t> runs_reaching;  // by Tally's events
};

// Runs on the wall clock have no steps to tell, so a counterexample of theirs has an empty story.
struct WallClockFacts {
  std::uint64_t operations = 0;
  std::uint64_t messages = 0;
  RealFaultCounts faults{};

  // Of the last run.
  Specification spec;
  History history;
  Judgement judgement;
  std::optional<Explanation> explanation;
};

struct Report {
  std::string command;
  Verdict verdict = Verdict::unknown;
  std::string reason;  // for `unknown`
  double seconds = 0;
  std::optional<Bounds> bounds;
  // These belong to the bounds: what the verdict takes on trust, and where the adversary was cut short.
  std::vector<std::string> promises;
  std::vector<std::string> forged_cuts;
  std::vector<std::string> properties;  // those checked
  std::vector<std::string> left_out;    // those that the protocol does not claim, or cannot show
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  Tally tally{};
  std::vector<std::string> goals;
  std::optional<ExploreFacts> explored;
  std::optional<FuzzFacts> fuzzed;
  std::optional<WallClockFacts> recorded;  // beside `fuzzed`
  std::optional<Counterexample> counterexample;
  std::optional<Story> replayed;  // a replay that shows no violation

  [[nodiscard]] bool has_trace() const { return counterexample && !counterexample->flaky() && !recorded; }
  // The names of the events and goals that were reached, each with its bit in the tally.
  [[nodiscard]] std::vector<std::pair<std::string, std::size_t>> reached() const;
};

// Fills in the bounds, the properties, the goals and the warnings about the scenario.
Report begin_report(std::string command, const Subject& subject);
// These four come after the verdict. The first throws InputError if the subject's assumption is false.
void state_assumption(const Subject& subject, const Budget& budget, Report& report);
void add_account(const AdversaryAccount& account, Report& report);
// Takes back what a report without a violation claims of views that were never shown.
void disclaim_unread_views(Report& report);
// Warns if nothing of interest happened.
void warn_if_vacuous(Report& report);

// As --strict: with a warning, `holds` and `passed` become `unknown`.
Report strictly(Report report);

}  // namespace mtcheck::detail
