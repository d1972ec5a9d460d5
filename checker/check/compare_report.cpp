#include <mtcheck/checker/check/compare.hpp>

#include <mtcheck/checker/check/witness_report.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>
#include <boost/json/value.hpp>

namespace mtcheck::detail {
namespace {

std::string separating_history_text(const History& history) {
  std::vector<std::pair<ProcessId, Amount>> init;
  for (ProcessId account; account.index < history.init.size(); ++account.index)
    init.emplace_back(account, history.init[account.index]);
  std::string text = "At the start, " + describe_balances(history, init) + ".\n";
  for (const Operation& op : history.operations) {
    text += "  " + describe(history, op);
    if (op.start && op.end) text += fmt::format(" (time {} to {})", *op.start, *op.end);
    text += '\n';
  }
  return text;
}

}  // namespace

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
  std::string amounts;
  for (const Amount amount : result.bounds.amounts)
    amounts += fmt::format("{}{}", amounts.empty() ? "" : ",", amount.value);
  text += fmt::format(
      "  bounds: --operations {} --processes {} --money {} --amounts {}, no faults; {} histories judged; "
      "{:.2f} s\n",
      result.bounds.operations, result.bounds.processes, result.bounds.money, amounts, result.histories,
      result.seconds);
  if (!result.explanation) return text;
  return fmt::format("{}\n{}\n{}\nUnder {} it complies.\n{}", text, separating_history_text(result.history),
                     result.explanation->text, allowing,
                     witness_text(result.history, result.judgement.witness));
}

boost::json::object to_json(const CompareResult& result) {
  boost::json::object json;
  json["verdict"] = to_string(result.verdict);
  json["seconds"] = result.seconds;
  json["allows"] = full_name(result.allowing);
  json["forbids"] = full_name(result.forbidding);
  boost::json::object& bounds = json["bounds"].emplace_object();
  bounds["operations"] = result.bounds.operations;
  bounds["processes"] = result.bounds.processes;
  bounds["money"] = result.bounds.money;
  boost::json::array& amounts = bounds["amounts"].emplace_array();
  for (const Amount amount : result.bounds.amounts) amounts.emplace_back(amount.value);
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
