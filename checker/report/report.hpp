// The one value that explore, fuzz and replay return, and that every report prints.
#pragma once

#include <mtcheck/checker/trace/counterexample.hpp>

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

struct Report {
  std::string command;
  Verdict verdict = Verdict::unknown;
  std::string reason;  // for `unknown`
  double seconds = 0;
  std::optional<Bounds> bounds;
  std::vector<std::string> properties;  // those checked
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  Tally tally{};
  std::vector<std::string> goals;
  std::optional<ExploreFacts> explored;
  std::optional<FuzzFacts> fuzzed;
  std::optional<Counterexample> counterexample;
  std::optional<Story> replayed;  // a replay that shows no violation

  // The names of the events and goals that were reached, each with its bit in the tally.
  [[nodiscard]] std::vector<std::pair<std::string, std::size_t>> reached() const;
};

// Fills in the bounds, the properties, the goals and the warnings about the scenario.
Report begin_report(std::string command, const Subject& subject);
// Warns if nothing of interest happened.
void warn_if_vacuous(Report& report);

// As --strict: with a warning, `holds` and `passed` become `unknown`.
Report strictly(Report report);

struct TextOptions {
  bool changes = false;  // show the fields that each step changed
};
std::string report_text(const Report& report, const TextOptions& options = {});
// One line, without its newline. `extra` adds fields, such as the input's name.
std::string report_json(const Report& report, const boost::json::object& extra = {});
// "fifo over ideal, 3 processes, ...": one line.
std::string bounds_text(const Bounds& bounds);
std::string story_text(const Story& story, const TextOptions& options);

}  // namespace mtcheck::detail
