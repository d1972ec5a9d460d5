#include <mtcheck/checker/suite/suite.hpp>

#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

// Only what differs from the defaults, to fit a column.
std::string brief_bounds(const SuiteEntry& entry) {
  if (!entry.subject) return {};
  const Bounds& bounds = entry.report.bounds ? *entry.report.bounds : entry.subject->bounds;
  Scenario plain;
  plain.set("processes", std::to_string(bounds.n()));
  boost::json::object usual = bounds_to_json(resolve(plain));
  usual["t"] = bounds.crashes + bounds.byzantine.size();
  std::string text = fmt::format("n={}", bounds.n());
  for (const auto& field : bounds_to_json(bounds)) {
    const std::string_view key = field.key();
    if (usual[key] == field.value() || key.starts_with("forged-") || key == "property") continue;
    const bool is_long = key == "links" || key == "script";
    text += fmt::format(
        " {}={}", key,
        is_long ? fmt::format("({})", json_array(field.value()).size()) : flag_text(field.value()));
  }
  return text;
}

std::string verdict_cell(const SuiteEntry& entry) {
  if (entry.code() == exit_violated && entry.expected)
    return entry.outcome() + " (EXPECTED " + entry.expectation() + ")";
  const auto is_vacuous = [](const std::string& warning) { return warning.starts_with("vacuous"); };
  return entry.outcome() + (std::ranges::any_of(entry.report.warnings, is_vacuous) ? " (vacuous)" : "");
}

std::string seconds_cell(const SuiteEntry& entry) { return fmt::format("{:.2f} s", entry.report.seconds); }

std::vector<std::string> figures(const SuiteEntry& entry) {
  const Tally& tally = entry.report.tally;
  const bool saw_all = entry.error.empty() &&
                       (entry.report.verdict == Verdict::holds || entry.report.verdict == Verdict::passed);
  const auto figure = [&](std::uint64_t value) { return saw_all ? std::to_string(value) : ""; };
  return {verdict_cell(entry), tally.messages > 0 ? figure(tally.messages) : "",
          figure(tally.control_integers), figure(tally.overtaking), seconds_cell(entry)};
}

}  // namespace

Table claims_table(const std::vector<SuiteEntry>& entries) {
  Table table{{"claim", "verdict", "time", "bounds"}};
  for (const SuiteEntry& entry : entries) {
    table.push_back({entry.name(), verdict_cell(entry), seconds_cell(entry), brief_bounds(entry)});
  }
  return table;
}

Table matrix_table(const std::vector<SuiteEntry>& entries, const std::vector<Variation>& variations) {
  const bool several_files = entries.front().file != entries.back().file;
  const bool is_grid = variations.size() > 1;
  const std::size_t row_keys = variations.size() - (is_grid ? 1 : 0);
  Table table(1);
  if (several_files) table[0].emplace_back("scenario");
  for (std::size_t i = 0; i < row_keys; ++i) table[0].push_back(variations[i].key);
  if (is_grid) {
    for (const std::string& value : variations.back().values)
      table[0].push_back(variations.back().key + "=" + value);
  } else {
    table[0].insert(table[0].end(), {"verdict", "messages", "control integers", "overtaking", "time"});
  }

  for (const SuiteEntry& entry : entries) {
    if (table.back().size() == table[0].size()) {
      table.emplace_back(entry.varied.begin(), entry.varied.begin() + static_cast<std::ptrdiff_t>(row_keys));
      if (several_files) table.back().insert(table.back().begin(), entry.file);
    }
    for (std::string& cell : is_grid ? std::vector{verdict_cell(entry)} : figures(entry))
      table.back().push_back(std::move(cell));
  }
  return table;
}

}  // namespace mtcheck::detail
