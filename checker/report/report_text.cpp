#include <mtcheck/checker/report/printers.hpp>

#include <mtcheck/checker/report/story_text.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

std::string row(std::string_view label, const std::string& text) {
  constexpr std::size_t indent = 13;
  return hanging_text(fmt::format("  {:<{}}", label, indent - 2), text, indent) + "\n";
}

std::string explored_text(const ExploreFacts& facts, double seconds) {
  std::string text =
      row("searched", fmt::format("{} and {} in {}, {:.2f} s, {} engine", counted(facts.nodes, "node"),
                                  counted(facts.local_states, "local state"), counted(facts.shards, "shard"),
                                  seconds, facts.engine));
  if (!facts.histories) return text;
  std::string counts = fmt::format("{}, {} states", counted(*facts.histories, "history", "histories"),
                                   with_commas(*facts.states));
  if (facts.violations)
    counts += fmt::format("; {} not compliant", counted(*facts.violations, "history", "histories"));
  return text + row("counted", counts);
}

std::string recorded_text(const Report& report) {
  const WallClockFacts& facts = *report.recorded;
  std::vector<std::string> faults;
  for (std::size_t i = 0; i < facts.faults.size(); ++i) {
    if (facts.faults.at(i) > 0)
      faults.push_back(fmt::format("{} {}", real_fault_names.at(i), facts.faults.at(i)));
  }
  return row("ran", fmt::format("{} on the wall clock, with {} and {}, in {:.2f} s, seed {}",
                                counted(report.fuzzed->runs, "run"), counted(facts.operations, "operation"),
                                counted(facts.messages, "message"), report.seconds, report.fuzzed->seed)) +
         row("faults", faults.empty() ? "none" : join(faults));
}

std::string reached_text(const Report& report) {
  std::vector<std::string> items;
  for (const auto& [name, bit] : report.reached()) {
    items.push_back(report.fuzzed
                        ? fmt::format("{} ({})", name, counted(report.fuzzed->runs_reaching.at(bit), "run"))
                        : name);
  }
  std::string text = row("reached", items.empty() ? "nothing" : join(items));
  items.clear();
  const Tally& tally = report.tally;
  if (tally.messages > 0) items.push_back(counted(tally.messages, "message") + " in a run");
  if (report.bounds && report.bounds->has_accounts() && tally.control_integers > 0) {
    items.push_back(counted(tally.control_integers, "control integer") + " in a transfer");
    items.push_back(counted(tally.overtaking, "transfer") + " overtaking one");
  }
  return items.empty() ? text : text + row("at most", join(items));
}

std::string headline(const Report& report) {
  const std::string verdict = to_string(report.verdict);
  if (report.counterexample) {
    return fmt::format("{}: {}{}", verdict, report.counterexample->violation.property,
                       report.counterexample->flaky() ? " (flaky: the same steps did not fail again)" : "");
  }
  if (report.verdict == Verdict::unknown) return verdict + ": " + report.reason;
  if (report.fuzzed)
    return fmt::format("{}: no violation in {}, which is no proof", verdict,
                       counted(report.fuzzed->runs, "random run"));
  if (report.replayed) return verdict + ": the steps ran, and the violation did not recur";
  if (report.explored && !report.explored->part.empty()) {
    return fmt::format("{} for part {} of the search only: every part must hold", verdict,
                       report.explored->part);
  }
  return verdict + ": in every run within these bounds";
}

std::string counterexample_text(const Counterexample& example, bool has_steps, const TextOptions& options) {
  std::string text;
  if (example.flaky()) {
    text = "\nIts first history:\n" + example.first_history;
  } else if (has_steps) {
    text = fmt::format("\nCounterexample: {}, {}", counted(example.story.steps.size(), "step"),
                       counted(example.operations(), "operation"));
    if (example.steps_found > example.story.steps.size())
      text += ", shrunk from " + counted(example.steps_found, "step");
    text += example.cut_short ? " until the shrinker's budget ran out\n" : "\n";
    if (example.bounds) text += row("in", bounds_text(*example.bounds));
    text += "\n" + story_text(example.story, options);
  }
  text += fmt::format("\nWhy {} fails: {}", example.violation.property, example.violation.reason);
  if (!text.ends_with('\n')) text += "\n";
  for (const std::string& line : example.story.gist.stuck) text += hanging_text("  ", line, 4) + "\n";
  return text;
}

}  // namespace

std::string report_text(const Report& report, const TextOptions& options) {
  std::string text = headline(report) + "\n";
  if (report.bounds && (report.explored || report.fuzzed || !report.counterexample)) {
    const bool any_reads = report.explored && report.bounds->has_accounts() && !report.bounds->reads;
    text += row("bounds", bounds_text(*report.bounds) + (any_reads ? "; any number of reads" : "") +
                              (report.promises.empty() ? "" : "; promised " + join(report.promises)));
    if (!report.counterexample && !report.forged_cuts.empty())
      text += row("forged", join(report.forged_cuts, "; "));
  }
  if (!report.counterexample && !report.properties.empty()) text += row("checked", join(report.properties));
  if (!report.counterexample && !report.left_out.empty()) text += row("left out", join(report.left_out));
  if (report.explored) text += explored_text(*report.explored, report.seconds);
  if (report.recorded) {
    text += recorded_text(report);
  } else if (report.fuzzed) {
    text +=
        row("ran", fmt::format("{} and {} in {:.2f} s, seed {}", counted(report.fuzzed->runs, "run"),
                               counted(report.fuzzed->steps, "step"), report.seconds, report.fuzzed->seed));
  }
  if ((report.explored || report.fuzzed) && !report.counterexample) text += reached_text(report);
  for (const std::string& note : report.notes) text += row("note", note);
  for (const std::string& warning : report.warnings) text += row("warning", warning);
  if (report.replayed) text += "\n" + story_text(*report.replayed, options);
  if (report.counterexample) text += counterexample_text(*report.counterexample, !report.recorded, options);
  return text;
}

}  // namespace mtcheck::detail
