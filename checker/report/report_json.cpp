#include <mtcheck/checker/report/printers.hpp>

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

void add_recorded(const Report& report, boost::json::object& json) {
  const WallClockFacts& facts = *report.recorded;
  if (const auto& example = report.counterexample) {
    json["steps"] = example->steps_found;
    json["operations"] = example->operations_found;
  }
  boost::json::object& effort = json["effort"].as_object();
  effort["operations"] = facts.operations;
  effort["messages"] = facts.messages;
  boost::json::object& faults = json["faults"].emplace_object();
  for (std::size_t i = 0; i < facts.faults.size(); ++i) faults[real_fault_names.at(i)] = facts.faults.at(i);
}

}  // namespace

std::string report_json(const Report& report, const boost::json::object& extra) {
  boost::json::object json{
      {"verdict", to_string(report.verdict)}, {"command", report.command}, {"seconds", report.seconds}};
  json.insert(extra.begin(), extra.end());
  if (report.bounds) {
    boost::json::object bounds = bounds_to_json(*report.bounds);
    if (!report.promises.empty()) bounds["promises"] = to_json(report.promises);
    if (!report.forged_cuts.empty()) bounds["forged-cuts"] = to_json(report.forged_cuts);
    if (!report.left_out.empty()) bounds["left-out"] = to_json(report.left_out);
    json["bounds"] = std::move(bounds);
  }
  if (report.bounds && report.bounds->links) json["connectivity"] = connectivity(*report.bounds->links);
  if (report.verdict == Verdict::unknown) json["reason"] = report.reason;
  if (report.counterexample) add_counterexample(*report.counterexample, json);
  if (report.explored) add_explored(*report.explored, json);
  if (report.fuzzed) {
    json["seed"] = report.fuzzed->seed;
    json["runs"] = report.fuzzed->runs;
    json["effort"] = {{"steps", report.fuzzed->steps}};
  }
  if (report.recorded) add_recorded(report, json);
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
