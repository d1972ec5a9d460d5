#include <mtcheck/checker/report/page/oracle_findings.hpp>

#include <mtcheck/properties/history/describe.hpp>

namespace mtcheck::detail {

const Operation& operation_at(const History& history, const Witness& witness, std::uint32_t id) {
  const std::size_t recorded = history.operations.size();
  return id < recorded ? history.operations[id] : witness.mock.at(id - recorded);
}

Serializations serializations_of(const History& history, const Witness& witness,
                                 const OperationEvents& events) {
  Serializations all{.origin = "The history complies. The oracle found these orders.", .init = history.init};
  std::vector<std::optional<std::size_t>> places(history.operations.size() + witness.mock.size());
  const auto place_of = [&](std::uint32_t id) {
    if (places[id]) return *places[id];
    const Operation& operation = operation_at(history, witness, id);
    const bool is_mock = id >= history.operations.size();
    all.entries.push_back({describe(history, operation) + (is_mock ? " (mock)" : ""),
                           is_mock ? std::nullopt : events[id], operation.account, operation.to,
                           moves_money(operation) ? operation.amount : Amount{0}});
    return places[id].emplace(all.entries.size() - 1);
  };
  for (const Serialization& serialization : witness.serializations) {
    Serializations::Order& order = all.orders.emplace_back();
    order.process = serialization.process;
    order.name = serialization.process                ? name_of(history, *serialization.process)
                 : witness.serializations.size() == 1 ? "all"
                                                      : "transfers alone";
    for (const std::uint32_t id : serialization.order) {
      if (order.entries.size() == Picture::most_events) break;
      order.entries.push_back(place_of(id));
    }
    order.left_out = serialization.order.size() - order.entries.size();
  }
  return all;
}

std::optional<std::size_t> mark_conflict(const Explanation& explanation, const OperationEvents& events,
                                         Picture& picture) {
  std::optional<std::size_t> latest;
  for (const std::uint32_t id : explanation.conflict) {
    if (!events.at(id)) continue;
    picture.events[*events[id]].conflicts = true;
    latest = std::max(latest, events[id]);
  }
  return explanation.operation ? events.at(*explanation.operation) : latest;
}

}  // namespace mtcheck::detail
