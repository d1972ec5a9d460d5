#include <mtcheck/checker/report/report.hpp>

#include <mtcheck/checker/node/unread_views.hpp>
#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/generators/connectivity.hpp>

#include <boost/json/serialize.hpp>

namespace mtcheck::detail {
namespace {

void add_explored(const ExploreFacts& facts, boost::json::object& json) {
  json["engine"] = facts.engine;
  if (!facts.part.empty()) json["shard"] = facts.part;
  json["effort"] = {{"nodes", facts.nodes},
                    {"local-states", facts.local_states},
                    {"shards", facts.shards},
                    {"work-seconds", facts.work_seconds},
                    {"longest-shard-seconds", facts.longest_shard_seconds}};
  if (facts.histories) json["histories"] = *facts.histories;
  if (facts.violations) json["violations"] = *facts.violations;
}

void add_counterexample(const Counterexample& example, boost::json::object& json) {
  json["property"] = example.violation.property;
  json["reason"] = example.violation.reason;
  json["steps"] = example.flaky() ? example.steps_found : example.story.steps.size();
  json["operations"] = example.operations();
  json["found"] = {{"steps", example.steps_found}, {"operations", example.operations_found}};
  if (example.flaky()) json["flaky"] = true;
}

}  // namespace

std::vector<std::pair<std::string, std::size_t>> Report::reached() const {
  std::vector<std::pair<std::string, std::size_t>> names;
  for (std::size_t i = 0; i < reached_names.size(); ++i) {
    if (tally.has(i)) names.emplace_back(reached_names.at(i), i);
  }
  for (std::size_t i = 0; i < goals.size(); ++i) {
    if (tally.has(Tally::first_goal + i)) names.emplace_back(goals[i], Tally::first_goal + i);
  }
  return names;
}

Report begin_report(std::string command, const Subject& subject) {
  Report report{
      .command = std::move(command), .bounds = subject.bounds, .warnings = scenario_warnings(subject)};
  const PropertySet selected(subject.bounds.properties);
  for (const PropertyEntry& entry : property_table) {
    const bool applies =
        entry.name.starts_with("broadcast-") ? !subject.outside() : subject.bounds.has_accounts();
    if (applies && selected.has(entry.name) && !is_always_checked(entry.name)) {
      report.properties.emplace_back(entry.name);
    }
  }
  for (const Predicate& invariant : subject.ledger->invariants) {
    if (selected.has(invariant.name)) report.properties.push_back(invariant.name);
  }
  for (const Predicate& goal : subject.ledger->goals) report.goals.push_back(goal.name);
  return report;
}

void warn_if_vacuous(Report& report) {
  const bool is_part = report.explored && !report.explored->part.empty();
  if (report.verdict != Verdict::holds && report.verdict != Verdict::passed) return;
  disclaim_unread_views(report);
  if (is_part) return;
  if (report.bounds->has_accounts() && !report.tally.has(Reached::commit) &&
      !(report.tally.has(Reached::forgery) && report.tally.has(Reached::delivery))) {
    report.warnings.emplace_back(
        "vacuous: no transfer ever committed; raise init or transfers, or lower amounts");
  } else if (!report.bounds->has_accounts() && !report.tally.has(Reached::delivery)) {
    report.warnings.emplace_back("vacuous: nothing was ever delivered; raise transfers");
  }
  for (std::size_t i = 0; i < report.goals.size(); ++i) {
    if (!report.tally.has(Tally::first_goal + i))
      report.warnings.push_back("never reached: " + report.goals[i]);
  }
}

Report strictly(Report report) {
  if (report.warnings.empty() || (report.verdict != Verdict::holds && report.verdict != Verdict::passed))
    return report;
  report.verdict = Verdict::unknown;
  report.reason =
      "nothing was violated, but the check is strict and there is a warning: " + report.warnings[0];
  return report;
}

std::string report_json(const Report& report, const boost::json::object& extra) {
  boost::json::object json{
      {"verdict", to_string(report.verdict)}, {"command", report.command}, {"seconds", report.seconds}};
  json.insert(extra.begin(), extra.end());
  if (report.bounds) json["bounds"] = bounds_to_json(*report.bounds);
  if (report.bounds && report.bounds->links) json["connectivity"] = connectivity(*report.bounds->links);
  if (report.verdict == Verdict::unknown) json["reason"] = report.reason;
  if (report.counterexample) add_counterexample(*report.counterexample, json);
  if (report.explored) add_explored(*report.explored, json);
  if (report.fuzzed) {
    json["seed"] = report.fuzzed->seed;
    json["runs"] = report.fuzzed->runs;
    json["effort"] = {{"steps", report.fuzzed->steps}};
  }
  if (report.explored || report.fuzzed) {
    boost::json::array& reached = json["reached"].emplace_array();
    for (const auto& [name, bit] : report.reached()) reached.emplace_back(name);
    json["overtaking"] = report.tally.overtaking;
    json["control-integers"] = report.tally.control_integers;
    if (report.tally.messages > 0) json["messages"] = report.tally.messages;
  }
  json["notes"] = to_json(report.notes);
  json["warnings"] = to_json(report.warnings);

  std::string line = boost::json::serialize(json);
  if (report.explored && report.explored->states)
    line.insert(line.size() - 1, ",\"states\":" + *report.explored->states);
  return line;
}

}  // namespace mtcheck::detail
