#include <mtcheck/generators/bounds_json.hpp>

#include <mtcheck/generators/connectivity.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

namespace mtcheck::detail {
namespace {

template <class Items>
Json list_of(const Items& items) {
  boost::json::array list;
  for (const auto& item : items) list.push_back(to_json(item));
  return list;
}

Json links_json(const Bounds& bounds) {
  std::vector<std::string> links;
  for (const ProcessId a : bounds.everyone()) {
    for (const ProcessId b : (*bounds.links)[a]) {
      if (a < b) links.push_back(to_string(a) + "-" + to_string(b));
    }
  }
  return list_of(links);
}

Json script_json(const Bounds& bounds) {
  std::vector<std::string> lines;
  for (const ProcessId p : bounds.everyone()) {
    for (const Request& request : (*bounds.script)[p]) {
      lines.push_back(
          request.kind == Request::Kind::read
              ? fmt::format("{} reads {}", to_string(p), to_string(request.account))
              : fmt::format("{} pays {} {}", to_string(p), to_string(request.account), request.amount.value));
    }
  }
  return list_of(lines);
}

std::vector<std::string> item_texts(const Json& value) {
  const auto text = [](const Json& item) {
    if (item.is_double()) return fmt::format("{}", item.get_double());
    return item.is_string() ? json_string(item) : boost::json::serialize(item);
  };
  if (!value.is_array()) return {text(value)};
  std::vector<std::string> items;
  for (const Json& item : value.get_array()) items.push_back(text(item));
  return items;
}

}  // namespace

boost::json::object bounds_to_json(const Bounds& bounds) {
  boost::json::object json;
  const ReplicaNames names(bounds.replica_set());
  const auto of_clients = [&](PerProcess<std::uint32_t> counts) {
    counts.resize(bounds.init.size());
    return list_of(counts);
  };
  json["processes"] = bounds.init.size();
  json["init"] = list_of(bounds.init);
  if (!bounds.protocol.empty()) {
    json["protocol"] = bounds.protocol;
    if (bounds.replicas > 0) json["replicas"] = bounds.replicas;
  } else if (bounds.node.empty()) {
    json["ledger"] = bounds.ledger;
    json["window"] = bounds.window == Bounds::infinite_window ? Json("inf") : Json(bounds.window);
    json["broadcast"] = bounds.broadcast;
  } else {
    json["node"] = bounds.node;
  }
  if (bounds.settle_ms) json["settle"] = *bounds.settle_ms;
  if (const auto& length = bounds.wall_clock) {
    json["wall-clock"] = length->count() % 1000 == 0 ? Json(length->count() / 1000)
                                                     : Json(static_cast<double>(length->count()) / 1000);
  }
  json["channels"] = std::array{"reliable", "fifo", "lossy"}.at(static_cast<std::size_t>(bounds.channels));
  if (bounds.links) json["links"] = links_json(bounds);
  json["crashes"] = bounds.crashes;
  for (const auto& [key, fault] : fault_keys) {
    if (bounds.faults.*fault > 0) json[key] = bounds.faults.*fault;
  }
  json["byzantine"] = list_of(bounds.byzantine);
  json["t"] = bounds.t;
  json["transfers"] = of_clients(bounds.transfers);
  json["amounts"] = list_of(bounds.amounts);
  if (bounds.reads && !bounds.script) json["reads"] = of_clients(*bounds.reads);
  if (bounds.script) json["script"] = script_json(bounds);
  if (!bounds.byzantine.empty()) {
    json["forged-amounts"] = list_of(bounds.forged_amounts);
    json["forged-values"] = bounds.forged_values;
  }
  json["spec"] = bounds.spec;
  if (!bounds.spec_text.empty()) json["spec-text"] = bounds.spec_text;
  json["aborts"] = bounds.justified_aborts ? "justified" : "ignored";
  if (!bounds.properties.empty()) json["property"] = list_of(bounds.properties);
  return json;
}

Scenario scenario_from_json(const Json& json, const std::string& place) {
  if (!json.is_object()) unexpected_json(json, "an object of scenario keys");
  Scenario scenario;
  for (const auto& field : json.get_object()) {
    const ScenarioKey& key = find_scenario_key(field.key(), place);
    scenario.detail_settings()[std::string(key.name)] = {item_texts(field.value()), place};
  }
  return scenario;
}

std::string bounds_text(const Bounds& bounds) {
  boost::json::object keys = bounds_to_json(bounds);
  std::string text = fmt::format("{}, {}",
                                 !bounds.protocol.empty() ? bounds.protocol
                                 : bounds.node.empty()    ? bounds.ledger + " over " + bounds.broadcast
                                                          : "node '" + bounds.node + "'",
                                 bounds.replicas == 0 ? counted(bounds.n(), "process", "processes")
                                                      : counted(bounds.init.size(), "client") + " and " +
                                                            counted(bounds.replicas, "replica"));
  std::vector<std::string_view> left_out{"processes", "ledger",   "broadcast", "node",
                                         "protocol",  "replicas", "property",  "spec-text"};
  if (!bounds.has_accounts()) left_out.insert(left_out.end(), {"init", "amounts", "forged-amounts", "spec"});
  if (bounds.script) left_out.emplace_back("amounts");
  if (bounds.window == 1) left_out.emplace_back("window");
  if (bounds.byzantine.empty()) left_out.emplace_back("byzantine");
  if (!bounds.justified_aborts) left_out.emplace_back("aborts");
  for (const auto& field : keys) {
    if (std::find(left_out.begin(), left_out.end(), std::string_view(field.key())) != left_out.end())
      continue;
    text += fmt::format("; {} {}", std::string_view(field.key()), flag_text(field.value()));
  }
  if (bounds.links) text += fmt::format("; {}-connected", connectivity(*bounds.links));
  return text;
}

std::string flag_text(const Json& value) { return join(item_texts(value), ","); }

}  // namespace mtcheck::detail
