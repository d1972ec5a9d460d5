// Rules operations out without ordering the whole history. Finding nothing proves nothing.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/oracle/view.hpp>

#include <optional>
#include <string>
#include <vector>

namespace mtcheck::detail {

struct ImpossibleRead {
  OperationId id;
  std::string reason;
};

// The first read that makes or loses money, or shows an overdraft. It refutes every specification.
std::optional<ImpossibleRead> find_impossible_read(const History& history, const Specification& spec,
                                                   bool transfers_may_be_missing = false);

// From the balances that `anchor` read, the `certain` transfers and no subset of the `possible` ones lead to
// balances of `accounts` that the event admits.
struct Refutation {
  std::optional<OperationId> anchor;  // empty for the initial balances
  std::vector<std::uint32_t> accounts;
  std::vector<OperationId> certain;
  std::vector<OperationId> possible;
};

// Shows that the view has no serialization because the event has no place in it.
std::optional<Refutation> refute(const View& view, EventIndex event, Effort& effort);

// Shows that the view has no serialization because these observations have no places in it together.
bool refute_locally(const View& view, std::span<const EventIndex> reads, Effort& effort);

}  // namespace mtcheck::detail
