#include <mtcheck/checker/cli/invocation.hpp>
#include <mtcheck/checker/report/table.hpp>
#include <mtcheck/properties/property.hpp>

#include <boost/json/serialize.hpp>

namespace mtcheck::detail {

ExitCode list_command(Invocation& invocation) {
  const CatalogEntries& entries = invocation.catalog().detail_entries();
  Table table;
  for (const LedgerKind& kind : entries.ledgers) table.push_back({"ledger", kind.name, kind.summary});
  for (const BroadcastKind& kind : entries.broadcasts)
    table.push_back({"broadcast", kind.name, kind.summary});
  for (const ProtocolKind& kind : entries.protocols) table.push_back({"protocol", kind.name, kind.summary});
  for (const Specification& spec : entries.specifications) table.push_back({"spec", spec.name, spec.summary});
  for (const PropertyEntry& entry : property_table) {
    table.push_back({"property", std::string(entry.name), std::string(entry.statement)});
  }
  for (const HistoryProperty& property : entries.history_properties)
    table.push_back({"property", property.name, "a predicate on the whole history"});
  std::set<std::string> invariants;
  const auto add_invariants = [&](const PaymentCode& code) {
    for (const std::string& name : code.names_of_invariants()) {
      if (invariants.insert(name).second) table.push_back({"property", name, "an invariant of " + code.name});
    }
  };
  std::ranges::for_each(entries.ledgers, add_invariants);
  std::ranges::for_each(entries.protocols, add_invariants);

  boost::json::object json;
  for (const auto& row : table) {
    if (!json.contains(row[0])) json[row[0]].emplace_object();
    json[row[0]].get_object()[row[1]] = row[2];
  }
  invocation.print(invocation.has("json") ? boost::json::serialize(json) + "\n"
                                          : table_text(table, TableFormat::text));
  return invocation.finish({});
}

}  // namespace mtcheck::detail
