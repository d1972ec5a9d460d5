#include <mtcheck/checker/report/check_report.hpp>

#include <mtcheck/checker/report/witness_report.hpp>
#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/value.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

struct OperationCounts {
  std::size_t processes = 0;
  std::size_t commits = 0;
  std::size_t aborts = 0;
  std::size_t unknowns = 0;
  std::size_t reads = 0;
};

OperationCounts count_operations(const History& history) {
  OperationCounts counts;
  std::vector<bool> active(history.init.size());
  for (const Operation& op : history.operations) {
    active[op.process.index] = true;
    ++(op.kind != OperationKind::transfer    ? counts.reads
       : op.result == TransferResult::commit ? counts.commits
       : op.result == TransferResult::abort  ? counts.aborts
                                             : counts.unknowns);
  }
  counts.processes = std::ranges::count(active, true);
  return counts;
}

}  // namespace

std::string verdict_text(const CheckResult& result) {
  std::string text = fmt::format("{}: {} ", to_string(result.verdict), result.source);
  if (result.verdict == Verdict::unknown) {
    text += fmt::format("is not decided under {}: {}\n", full_name(result.spec), result.judgement.reason);
  } else {
    text += fmt::format("{} with {}\n", result.verdict == Verdict::holds ? "complies" : "does not comply",
                        full_name(result.spec));
  }
  if (!result.format.empty()) {
    const OperationCounts counts = count_operations(result.history);
    text += fmt::format("  {}, {}: {}, {} committed, {} aborted, {} unknown; {:.2f} s\n", result.format,
                        counted(counts.processes, "process", "processes"), counted(counts.reads, "read"),
                        counted(counts.commits, "transfer"), counts.aborts, counts.unknowns, result.seconds);
  }
  if (result.staleness)
    text += "  staleness: at most " + describe_gap(result.history, *result.staleness) + "\n";
  for (const std::string& note : result.notes) text += "  note: " + note + "\n";
  return text;
}

std::string evidence_text(const CheckResult& result, bool with_witness) {
  std::string text;
  if (result.explanation) text += "\n" + result.explanation->text;
  if (with_witness && result.verdict == Verdict::holds)
    text += "\n" + witness_text(result.history, result.judgement.witness);
  return text;
}

std::string to_text(const CheckResult& result, bool with_witness) {
  return verdict_text(result) + evidence_text(result, with_witness);
}

boost::json::object to_json(const CheckResult& result, bool with_witness) {
  const History& history = result.history;
  boost::json::object json;
  json["verdict"] = to_string(result.verdict);
  json["seconds"] = result.seconds;
  json["file"] = result.source;
  json["spec"] = result.spec.name;
  json["aborts"] = result.spec.justified_aborts ? "justified" : "ignored";
  if (!result.format.empty()) {
    json["format"] = result.format;
    json["processes"] = count_operations(history).processes;
    json["operations"] = history.operations.size();
    json["init_inferred"] = result.init_inferred;
  }
  if (result.staleness) {
    const std::string gap = describe_gap(history, *result.staleness);
    json["staleness"] = history.clock.kind == TimeScale::Kind::dates ? boost::json::value(gap)
                        : history.clock.places == 0                  ? boost::json::value(*result.staleness)
                                                                     : boost::json::value(std::stod(gap));
  }
  boost::json::array& notes = json["notes"].emplace_array();
  for (const std::string& note : result.notes) notes.emplace_back(note);
  if (result.verdict == Verdict::unknown) json["reason"] = result.judgement.reason;
  if (result.verdict == Verdict::violated) json["property"] = "compliance";
  if (const std::optional<Explanation>& explanation = result.explanation) {
    if (explanation->process) json["process"] = name_of(history, *explanation->process);
    if (explanation->operation) json["line"] = history.operations[*explanation->operation].line;
    boost::json::array& conflict = json["conflict"].emplace_array();
    for (const std::uint32_t id : explanation->conflict) conflict.emplace_back(history.operations[id].line);
    json["explanation"] = explanation->text;
  }
  if (with_witness && result.verdict == Verdict::holds)
    json["witness"] = witness_json(history, result.judgement.witness);
  return json;
}

}  // namespace mtcheck::detail
