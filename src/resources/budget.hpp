// The time and memory that a search may use.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>

namespace mtcheck::detail {

// Ends a search. Whoever catches it must answer `unknown`.
class OutOfBudget : public std::runtime_error {
 public:
  enum class Cause { time, memory, interrupt, size };
  OutOfBudget(Cause cause, const std::string& what) : std::runtime_error(what), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

// Immutable, so threads may share one. The clock starts when it is made.
class Budget {
 public:
  // Without `memory_bytes`, the limit is most of what the machine, the cgroup and the ulimit allow.
  explicit Budget(std::optional<double> seconds = {}, std::optional<std::uint64_t> memory_bytes = {});

  // Throws OutOfBudget if the time is up, the user interrupted, or the process is too large.
  // Costs a clock reading: call it every few hundred steps of a hot loop.
  void check() const;
  // As check(), and also throws if the process has no room for `bytes` more. Call it before a large
  // allocation.
  void reserve(std::uint64_t bytes) const;

  [[nodiscard]] Budget restarted() const { return Budget(seconds_, memory_limit_); }
  [[nodiscard]] double elapsed_seconds() const;
  [[nodiscard]] std::uint64_t memory_limit() const { return memory_limit_; }

 private:
  std::chrono::steady_clock::time_point start_;
  std::optional<double> seconds_;
  std::uint64_t memory_limit_;
};

// Makes every budget of the process run out. Safe in a signal handler.
void interrupt();
bool interrupted();

std::uint64_t resident_bytes();

}  // namespace mtcheck::detail
