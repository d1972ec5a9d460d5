// A run on the wall clock. It cannot be repeated, so all that was seen of it is kept.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/monitors/tally.hpp>
#include <mtcheck/properties/property.hpp>

#include <chrono>

namespace mtcheck::detail {

using RunTime = std::chrono::microseconds;  // since the run began

struct WallClockPlan {
  std::uint64_t seed = 0;
  bool harsh = false;  // each fault is taken at its first chance, and one node is cut off to the end
  std::string folder;  // an empty one, for the processes' files
};

enum class RealFault : std::uint8_t { partition, drop, duplicate, restart, crash };
inline constexpr std::array<const char*, 5> real_fault_names{"partitions", "drops", "duplicates", "restarts",
                                                             "crashes"};
using RealFaultCounts = std::array<std::uint64_t, real_fault_names.size()>;

// In milliseconds, as the history's times are.
inline std::string moment_text(RunTime time) { return std::to_string(time.count() / 1000) + " ms"; }

struct Recording {
  History history;
  std::vector<Amount> agreed;    // the balances at the end, if all read the same
  std::uint64_t operations = 0;  // begun before the faults stopped
  std::uint64_t messages = 0;
  RealFaultCounts faults{};
  std::string fault_log;
  Tally tally{};
  // Of the properties that need no oracle.
  std::vector<Violation> violations;
  std::string undecided;

  void note(RealFault fault, RunTime time, const std::string& what) {
    ++faults.at(static_cast<std::size_t>(fault));
    constexpr std::array events{Reached::drop, Reached::duplicate, Reached::restart, Reached::crash};
    if (fault != RealFault::partition) tally.note(events.at(static_cast<std::size_t>(fault) - 1));
    fault_log += moment_text(time) + ": " + what + "\n";
  }
  [[nodiscard]] std::uint64_t count(RealFault fault) const {
    return faults.at(static_cast<std::size_t>(fault));
  }
};

}  // namespace mtcheck::detail
