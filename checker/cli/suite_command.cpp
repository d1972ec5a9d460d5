// suite, and explore or fuzz with --vary: many scenarios, one table.
#include <mtcheck/checker/cli/progress_line.hpp>
#include <mtcheck/checker/cli/search_flags.hpp>
#include <mtcheck/checker/cli/specification_flags.hpp>
#include <mtcheck/checker/report/escape.hpp>
#include <mtcheck/checker/suite/suite.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

#include <cstdlib>

namespace mtcheck::detail {
namespace {

std::vector<Variation> variations_of(const Invocation& invocation) {
  std::vector<Variation> variations;
  for (const std::string& text : invocation.values("vary")) {
    Variation variation = parse_variation(text);
    if (std::ranges::count(variations, variation.key, &Variation::key) > 0)
      throw InputError(fmt::format("--vary: {} is varied twice; give all its values in one", variation.key));
    variations.push_back(std::move(variation));
  }
  return variations;
}

std::vector<SuiteEntry> entries_of(const Invocation& invocation, const std::vector<Variation>& variations) {
  const bool is_suite = invocation.command().name == "suite";
  if (is_suite && invocation.inputs().empty() && variations.empty()) {
    throw InputError("suite needs a scenario or a folder of them, such as examples/paper");
  }
  for (const char* option : {"trace", "history", "svg", "shard", "resume"}) {
    if (invocation.has(option))
      throw InputError(fmt::format("--{} is for one scenario; leave out --vary and --format", option));
  }
  Scenario overrides = invocation.scenario_flags();
  if (!is_suite) overrides.set("command", invocation.command().name);
  std::vector<SuiteEntry> entries;
  for (const std::string& file :
       invocation.inputs().empty() ? std::vector<std::string>(1) : scenario_files(invocation.inputs())) {
    for (SuiteEntry& entry : make_entries(file, overrides, variations, invocation.catalog())) {
      if (!is_suite) std::tie(entry.expected, entry.expected_property) = std::pair(std::nullopt, "");
      entries.push_back(std::move(entry));
    }
  }
  return entries;
}

TestCase to_case(const SuiteEntry& entry, const TextOptions& options) {
  if (!entry.error.empty()) return {entry.name(), exit_bad_input, 0, entry.error};
  const std::string lead = entry.code() == exit_success
                               ? ""
                               : fmt::format("expected {}; got {}\n", entry.expectation(), entry.outcome());
  return {entry.name(), entry.code(), entry.report.seconds, lead + report_text(entry.report, options)};
}

std::string entry_json(const SuiteEntry& entry, const std::vector<Variation>& variations) {
  boost::json::object extra{{"agrees", entry.code() == exit_success}};
  if (!entry.claim.empty()) extra["claim"] = entry.claim;
  if (entry.expected) extra["expect"] = to_string(*entry.expected);
  boost::json::object varied;
  for (std::size_t i = 0; i < variations.size(); ++i) varied[variations[i].key] = entry.varied[i];
  if (!varied.empty()) extra["vary"] = varied;
  if (!entry.file.empty()) extra["file"] = entry.file;
  if (entry.error.empty()) return report_json(entry.report, extra);
  extra["error"] = entry.error;
  return boost::json::serialize(extra);
}

bool runs_on_github() {
  const char* flag = std::getenv("GITHUB_ACTIONS");
  return flag != nullptr && std::string_view(flag) == "true";
}

std::string annotation(const SuiteEntry& entry, const TestCase& test) {
  const std::string place =
      entry.file.empty() ? "" : fmt::format("file={},", escape_github_property(entry.file));
  return fmt::format("::error {}title={}::{}\n", place, escape_github_property(test.name),
                     escape_github_message(test.output));
}

}  // namespace

ExitCode suite_command(Invocation& invocation) {
  if (!invocation.leads()) return exit_success;
  const std::vector<Variation> variations = variations_of(invocation);
  const auto format = table_format_in_flags(invocation);
  std::vector<SuiteEntry> entries = entries_of(invocation, variations);
  {
    ProgressLine line("scenario", true);
    run_entries(
        entries,
        {explore_settings(invocation), invocation.timeout(), invocation.max_memory(), invocation.threads()},
        line.progress());
  }
  for (SuiteEntry& entry : entries) {
    if (invocation.has("strict")) entry.report = strictly(std::move(entry.report));
  }

  const bool for_people = !invocation.has("json") && format == TableFormat::text;
  if (!invocation.has("json")) {
    invocation.print(
        table_text(variations.empty() ? claims_table(entries) : matrix_table(entries, variations), format));
  }
  std::vector<TestCase> cases;
  std::size_t agreeing = 0;
  for (const SuiteEntry& entry : entries) {
    const TestCase& test = cases.emplace_back(
        invocation.exhibit(to_case(entry, {.all_steps = invocation.has("all-steps")}), entry.report));
    agreeing += test.code == exit_success ? 1 : 0;
    if (invocation.has("json")) invocation.print(entry_json(entry, variations) + "\n");
    // A table has no room for warnings, and a green row is where they would be missed.
    if (!invocation.has("json") && test.code == exit_success && !entry.report.counterexample) {
      for (const std::string& warning : entry.report.warnings)
        invocation.complain(fmt::format("warning: {}: {}", escape_line(entry.name()), warning));
    }
    if (test.code == exit_success) continue;
    if (test.code == exit_bad_input) {
      invocation.complain(entry.error);
    } else if (for_people && variations.empty()) {
      invocation.print(fmt::format("\n== {}\n{}", escape_line(entry.file), test.output));
    }
    // The runner reads both streams, and stdout may be kept for a table or for JSON.
    if (runs_on_github()) std::fputs(annotation(entry, test).c_str(), for_people ? stdout : stderr);
  }
  if (for_people && variations.empty()) {
    invocation.print(fmt::format("\n{} of {} as expected\n", agreeing, counted(entries.size(), "scenario")));
  }
  return invocation.finish(cases);
}

}  // namespace mtcheck::detail
