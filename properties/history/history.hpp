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
  std::uint8_t places = 0;  // the decimals that its amounts were written with
  ProcessId process;
  ProcessId account;  // the account that a transfer debits, or that `balance` reads
  ProcessId to;
  Amount amount;                                       // transferred, or returned by `balance`
  std::vector<std::pair<ProcessId, Amount>> balances;  // returned by `balances`
  std::optional<std::int64_t> start;
  std::optional<std::int64_t> end;
  std::uint32_t line = 0;  // in the file that it came from, or 0
};

inline bool moves_money(const Operation& op) {
  return op.kind == OperationKind::transfer && op.result != TransferResult::abort;
}

// A hint: `process` applied this transfer when `position` operations of the history had been listed.
struct AppliedHint {
  ProcessId process;
  ProcessId from;
  SeqNo sn;
  ProcessId to;
  Amount amount;
  std::size_t position = 0;
};

// What a Jepsen read shows where it has nil. No account can hold it.
inline constexpr Amount nil_balance = Amount::smallest();

// How to show and measure times. Each is a count of ticks, 10^-`places` of the unit.
struct TimeScale {
  // The unit of dates is the second. Ranks keep only the order of the times.
  enum class Kind : std::uint8_t { numbers, dates, nanoseconds, ranks };
  Kind kind = Kind::numbers;
  int places = 0;
};

// Amounts count 10^-`places` of the unit that the file uses.
struct Currency {
  int places = 0;
  char point = '.';
};

struct History {
  // One entry for each process or account, by ProcessId::index.
  std::vector<std::string> names;
  std::vector<Amount> init;

  std::vector<ProcessId> crashed;
  std::vector<ProcessId> byzantine;
  std::vector<Operation> operations;  // those of one process stand in process order
  std::vector<AppliedHint> applied;
  // Transfers that the file lists and no specification judges: Jepsen's failed ones, as aborted, and what
  // Byzantine processes say of themselves. They only ever suggest a witness or a cause.
  std::vector<Operation> unjudged;
  TimeScale clock;
  Currency currency;
};

}  // namespace mtcheck::detail
