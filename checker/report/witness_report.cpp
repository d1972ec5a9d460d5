#include <mtcheck/checker/report/witness_report.hpp>

#include <mtcheck/properties/history/describe.hpp>

#include <boost/json/value.hpp>

namespace mtcheck::detail {
namespace {

std::string describe_entry(const History& history, const Witness& witness, std::uint32_t id) {
  if (id < history.operations.size()) return describe_with_line(history, history.operations[id]);
  return describe(history, witness.mock[id - history.operations.size()]) + " (mock)";
}

}  // namespace

std::string witness_text(const History& history, const Witness& witness) {
  std::string text;
  if (!history.byzantine.empty())
    text += witness.mock.empty() ? "The mock history is empty.\n" : "The mock history:\n";
  for (const Operation& op : witness.mock) text += "  " + describe(history, op) + "\n";
  for (const Serialization& serialization : witness.serializations) {
    if (serialization.process) {
      text += "S_" + name_of(history, *serialization.process) + ":\n";
    } else {
      text +=
          witness.serializations.size() == 1 ? "S, which serves every process:\n" : "The transfers alone:\n";
    }
    for (const std::uint32_t id : serialization.order)
      text += "  " + describe_entry(history, witness, id) + "\n";
    if (serialization.order.empty()) text += "  (empty)\n";
  }
  return text;
}

boost::json::object witness_json(const History& history, const Witness& witness) {
  boost::json::array mock;
  for (const Operation& op : witness.mock) mock.emplace_back(describe(history, op));
  boost::json::array serializations;
  for (const Serialization& serialization : witness.serializations) {
    boost::json::object entry;
    entry["process"] = nullptr;
    if (serialization.process) entry["process"] = name_of(history, *serialization.process);
    boost::json::array& order = entry["order"].emplace_array();
    for (const std::uint32_t id : serialization.order)
      order.emplace_back(describe_entry(history, witness, id));
    serializations.emplace_back(std::move(entry));
  }
  boost::json::object json;
  json["mock"] = std::move(mock);
  json["serializations"] = std::move(serializations);
  return json;
}

std::string full_name(const Specification& spec) {
  return spec.name + (spec.justified_aborts ? " with justified aborts" : "") +
         (spec.negative_balances ? " (negative balances allowed)" : "");
}

}  // namespace mtcheck::detail
