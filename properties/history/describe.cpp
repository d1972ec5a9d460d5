#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

std::string name_of(const History& history, ProcessId process) {
  return process.index < history.names.size() ? history.names[process.index] : to_string(process);
}

std::string describe_balances(const History& history,
                              const std::vector<std::pair<ProcessId, Amount>>& balances) {
  std::string text;
  for (const auto& [account, amount] : balances) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", name_of(history, account), amount.value);
  }
  return text;
}

std::string describe(const History& history, const Operation& operation) {
  const std::string process = name_of(history, operation.process);
  if (operation.kind == OperationKind::balance) {
    return fmt::format("{} reads {} = {}", process, name_of(history, operation.account),
                       operation.amount.value);
  }
  if (operation.kind == OperationKind::balances) {
    return fmt::format("{} reads {}", process, describe_balances(history, operation.balances));
  }
  std::string text =
      operation.account == operation.process
          ? fmt::format("{} pays {} {}", process, name_of(history, operation.to), operation.amount.value)
          : fmt::format("{} moves {} from {} to {}", process, operation.amount.value,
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
