#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

std::string name_of(const History& history, ProcessId process) {
  return process.index < history.names.size() ? history.names[process.index] : to_string(process);
}

std::string decimal_text(std::int64_t digits, int places, int least_places, char point) {
  if (places == 0 && least_places == 0) return std::to_string(digits);
  std::string text = fmt::format("{:0{}}", digits, places + (digits < 0 ? 2 : 1));
  for (; places > least_places && text.back() == '0'; --places) text.pop_back();
  for (; places < least_places; ++places) text += '0';
  if (places > 0) text.insert(text.end() - places, point);
  return text;
}

std::string describe_money(const History& history, Amount amount, std::optional<int> written_places) {
  if (amount == nil_balance) return "nil";
  const auto [places, point] = history.currency;
  return decimal_text(amount.value, places, places == 0 ? 0 : written_places.value_or(places), point);
}

std::string describe_gap(const History& history, std::int64_t ticks) {
  return decimal_text(ticks, history.clock.places) +
         (history.clock.kind == TimeScale::Kind::dates ? "s" : "");
}

std::string describe_balances(const History& history,
                              const std::vector<std::pair<ProcessId, Amount>>& balances,
                              std::optional<int> written_places) {
  std::string text;
  for (const auto& [account, amount] : balances) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", name_of(history, account),
                        describe_money(history, amount, written_places));
  }
  return text;
}

std::string describe(const History& history, const Operation& operation) {
  const std::string process = name_of(history, operation.process);
  const std::string amount = describe_money(history, operation.amount, operation.places);
  if (operation.kind == OperationKind::balance) {
    return fmt::format("{} reads {} = {}", process, name_of(history, operation.account), amount);
  }
  if (operation.kind == OperationKind::balances) {
    return fmt::format("{} reads {}", process,
                       describe_balances(history, operation.balances, operation.places));
  }
  std::string text = operation.account == operation.process
                         ? fmt::format("{} pays {} {}", process, name_of(history, operation.to), amount)
                         : fmt::format("{} moves {} from {} to {}", process, amount,
                                       name_of(history, operation.account), name_of(history, operation.to));
  if (operation.result == TransferResult::abort) text += " (aborted)";
  if (operation.result == TransferResult::unknown) text += " (result unknown)";
  return text;
}

std::string describe_with_line(const History& history, const Operation& operation) {
  if (operation.line == 0) return describe(history, operation);
  return fmt::format("line {}: {}", operation.line, describe(history, operation));
}

}  // namespace mtcheck::detail
