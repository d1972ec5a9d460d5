#include <mtcheck/checker/report/compare_report.hpp>

#include <mtcheck/checker/report/witness_report.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>
#include <boost/json/value.hpp>

namespace mtcheck::detail {

std::string history_text(const History& history) {
  std::vector<std::pair<ProcessId, Amount>> init;
  for (ProcessId account; account.index < history.init.size(); ++account.index)
    init.emplace_back(account, history.init[account.index]);
  std::string text = "At the start, " + describe_balances(history, init) + ".";
  for (const ProcessId process : history.crashed) text += " " + name_of(history, process) + " crashed.";
  for (const ProcessId process : history.byzantine)
    text += " " + name_of(history, process) + " is Byzantine.";
  text += '\n';
  for (const Operation& op : history.operations) {
    text += "  " + describe(history, op);
    if (op.start && op.end) text += fmt::format(" (time {} to {})", *op.start, *op.end);
    text += '\n';
  }
  return text;
}

std::string bounds_text(const CompareOptions& bounds) {
  std::string amounts;
  for (const Amount amount : bounds.amounts)
    amounts += fmt::format("{}{}", amounts.empty() ? "" : ",", amount.value);
  const std::string faults =
      fmt::format("{}{}{}", bounds.crashed ? " --crashed" : "", bounds.byzantine ? " --byzantine" : "",
                  bounds.unknown ? " --unknown" : "");
  return fmt::format("--operations {} --processes {} --money {} --amounts {}{}", bounds.operations,
                     bounds.processes, bounds.money, amounts, faults.empty() ? ", no faults" : faults);
}

boost::json::object bounds_json(const CompareOptions& bounds) {
  boost::json::array amounts;
  for (const Amount amount : bounds.amounts) amounts.emplace_back(amount.value);
  return {{"operations", bounds.operations}, {"processes", bounds.processes}, {"money", bounds.money},
          {"amounts", std::move(amounts)},   {"crashed", bounds.crashed},     {"byzantine", bounds.byzantine},
          {"unknown", bounds.unknown}};
}

std::string to_text(const CompareResult& result) {
  const std::string allowing = full_name(result.allowing);
  const std::string forbidding = full_name(result.forbidding);
  std::string text;
  if (result.verdict == Verdict::violated) {
    text = fmt::format("violated: {} allows a history that {} forbids, and none is smaller\n", allowing,
                       forbidding);
  } else if (result.verdict == Verdict::holds) {
    text = fmt::format("holds: within the bounds, every history that {} allows, {} allows too\n", allowing,
                       forbidding);
  } else {
    text = fmt::format("unknown: found no history yet that {} allows and {} forbids: {}\n", allowing,
                       forbidding, result.judgement.reason);
  }
  text += fmt::format("  bounds: {}; {} histories judged; {:.2f} s\n", bounds_text(result.bounds),
                      result.histories, result.seconds);
  if (!result.explanation) return text;
  return fmt::format("{}\n{}\n{}\nUnder {} it complies.\n{}", text, history_text(result.history),
                     result.explanation->text, allowing,
                     witness_text(result.history, result.judgement.witness));
}

boost::json::object to_json(const CompareResult& result) {
  boost::json::object json;
  json["verdict"] = to_string(result.verdict);
  json["seconds"] = result.seconds;
  json["allows"] = full_name(result.allowing);
  json["forbids"] = full_name(result.forbidding);
  json["bounds"] = bounds_json(result.bounds);
  json["histories"] = result.histories;
  if (result.verdict == Verdict::unknown) json["reason"] = result.judgement.reason;
  if (!result.explanation) return json;
  json["property"] = "compliance";
  json["operations"] = result.history.operations.size();
  json["history"] = to_json_lines(result.history);
  json["explanation"] = result.explanation->text;
  json["witness"] = witness_json(result.history, result.judgement.witness);
  return json;
}

}  // namespace mtcheck::detail
