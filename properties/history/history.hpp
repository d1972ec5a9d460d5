// A history H = (L_1, ..., L_n) of §3.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace mtcheck::detail {

enum class OperationKind : std::uint8_t { transfer, balance, balances };
enum class TransferResult : std::uint8_t { commit, abort, unknown };

struct Operation {
  OperationKind kind = OperationKind::transfer;
  TransferResult result = TransferResult::commit;
  ProcessId process;
  ProcessId account;  // the account that a transfer debits, or that `balance` reads
  ProcessId to;
  Amount amount;                                       // transferred, or returned by `balance`
  std::vector<std::pair<ProcessId, Amount>> balances;  // returned by `balances`
  std::optional<std::int64_t> start;
  std::optional<std::int64_t> end;
  std::uint32_t line = 0;  // in the file that it came from, or 0
};

// A hint: `process` applied this transfer when `position` operations of the history had been listed.
struct AppliedHint {
  ProcessId process;
  ProcessId from;
  SeqNo sn;
  ProcessId to;
  Amount amount;
  std::size_t position = 0;
};

struct History {
  // One entry for each process or account, by ProcessId::index.
  std::vector<std::string> names;
  std::vector<Amount> init;

  std::vector<ProcessId> crashed;
  std::vector<ProcessId> byzantine;
  std::vector<Operation> operations;  // those of one process stand in process order
  std::vector<AppliedHint> applied;
};

}  // namespace mtcheck::detail
