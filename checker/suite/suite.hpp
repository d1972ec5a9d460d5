// Scenarios with the verdicts that are expected of them.
#pragma once

#include <mtcheck/checker/explore/explore.hpp>
#include <mtcheck/checker/fuzz/fuzz.hpp>
#include <mtcheck/checker/report/junit.hpp>
#include <mtcheck/checker/report/printers.hpp>
#include <mtcheck/checker/report/table.hpp>

namespace mtcheck::detail {

// One --vary: a key and the values that it takes in turn.
struct Variation {
  std::string key;
  std::vector<std::string> values;
};
Variation parse_variation(const std::string& text);

struct SuiteEntry {
  std::string file;
  std::string claim;
  std::vector<std::string> varied;  // its value of each variation
  std::optional<Subject> subject;   // none if the scenario is bad
  std::string error;
  bool fuzzes = false;
  FuzzSettings fuzzing;
  std::optional<Verdict> expected;  // none: anything but a violation
  std::string expected_property;
  Report report;

  [[nodiscard]] std::string name() const;
  [[nodiscard]] ExitCode code() const;
  // "violated: agreement".
  [[nodiscard]] std::string outcome() const;
  [[nodiscard]] std::string expectation() const;
};

// The .toml files at or under each path, sorted. Throws InputError if a path has none.
std::vector<std::string> scenario_files(const std::vector<std::string>& paths);

// An entry for each combination of the variations. A bad scenario gives entries with an error.
std::vector<SuiteEntry> make_entries(const std::string& file, const Scenario& overrides,
                                     const std::vector<Variation>& variations, const Catalog& catalog);

struct SuiteSettings {
  ExploreSettings exploring;
  std::optional<double> seconds_each;
  std::optional<std::uint64_t> memory_bytes;
  std::size_t threads = 0;
};
void run_entries(std::vector<SuiteEntry>& entries, const SuiteSettings& settings, Progress* progress);

// Claim, bounds, verdict and time.
Table claims_table(const std::vector<SuiteEntry>& entries);
// With one variation, a row of figures for each value. With more, the last one gives the columns.
Table matrix_table(const std::vector<SuiteEntry>& entries, const std::vector<Variation>& variations);

}  // namespace mtcheck::detail
