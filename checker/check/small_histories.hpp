// Lists histories in order of size.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <functional>
#include <vector>

namespace mtcheck::detail {

// Each is an upper bound.
struct HistoryBounds {
  std::uint32_t operations = 4;
  std::uint32_t processes = 3;
  std::int64_t money = 3;  // the sum of the initial balances
  std::vector<Amount> amounts{{1}, {2}};
  bool crashed = false;    // one process may be
  bool byzantine = false;  // and another
  bool unknown = false;    // results
};

// What matters only to some specifications.
struct HistoryExtras {
  bool aborts = false;
  bool wild_reads = false;  // of a value that no set of transfers gives
};

using HistoryTest = std::function<bool(const History&)>;

// Stops at the first that passes: fewest operations, then fewest processes, then least money. Leaves out
// renamings of a history's transfers and read accounts, and what `extras` does not ask for.
bool any_small_history(const HistoryBounds& bounds, HistoryExtras extras, const Budget& budget,
                       const HistoryTest& test);

// Tries each way in which real time can order the operations, with each process doing one at a time.
bool any_timing(const History& history, bool with_overlaps, const HistoryTest& test);

}  // namespace mtcheck::detail
