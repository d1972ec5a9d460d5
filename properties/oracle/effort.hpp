// Counts the steps of a search, so that a shortcut can be given up, and watches the budget meanwhile.
#pragma once

#include <mtcheck/src/resources/budget.hpp>

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>

namespace mtcheck::detail {

class OutOfEffort : public std::runtime_error {
 public:
  OutOfEffort() : std::runtime_error("the search reached its limit of steps") {}
};

class Effort {
 public:
  static constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();

  Effort(const Budget& budget, std::uint64_t limit) : budget_(budget), limit_(limit) {}

  void spend(std::uint64_t steps = 1) {
    spent_ += steps;
    if (spent_ < next_check_) return;
    if (spent_ > limit_) throw OutOfEffort();
    budget_.check();
    next_check_ = spent_ + steps_between_checks;
  }

  // Runs `search` for at most `steps` more steps. Returns `otherwise` if that was not enough.
  template <class Result, class Search>
  Result at_most(std::uint64_t steps, Result otherwise, Search search) {
    const std::uint64_t outer = limit_;
    limit_ = std::min(outer, spent_ + steps);
    try {
      otherwise = search();
    } catch (const OutOfEffort&) {
      if (spent_ > outer) throw;
    }
    limit_ = outer;
    return otherwise;
  }

  // The operation that a search last had trouble with. It is a lead for the user, and proves nothing.
  void note_obstacle(std::uint32_t operation) { obstacle_ = operation; }
  [[nodiscard]] std::optional<std::uint32_t> obstacle() const { return obstacle_; }
  [[nodiscard]] const Budget& budget() const { return budget_; }

 private:
  static constexpr std::uint64_t steps_between_checks = 512;

  const Budget& budget_;
  std::uint64_t limit_;
  std::uint64_t spent_ = 0;
  std::uint64_t next_check_ = 0;
  std::optional<std::uint32_t> obstacle_;
};

}  // namespace mtcheck::detail
