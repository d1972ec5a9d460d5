// Counts the steps of a search, so that it can be given up for another, and watches the budget meanwhile.
#pragma once

#include <mtcheck/src/resources/budget.hpp>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <utility>

namespace mtcheck::detail {

class OutOfEffort : public std::runtime_error {
 public:
  OutOfEffort() : std::runtime_error("the search reached its limit of steps") {}
};

class Effort {
 public:
  static constexpr std::uint64_t unlimited = std::numeric_limits<std::uint64_t>::max();
  // Hears of new steps now and then, from any thread. It may throw OutOfBudget.
  using Watcher = std::function<void(std::uint64_t steps)>;

  Effort(const Budget& budget, std::uint64_t limit, const Watcher* watcher = nullptr)
      : budget_(budget), limit_(limit), watcher_(watcher) {}

  void spend(std::uint64_t steps = 1) {
    spent_ += steps;
    if (spent_ < checked_ + steps_between_checks && checked_ > 0) return;
    if (spent_ > std::min(limit_, stall_limit_) || (needless_ != nullptr && *needless_)) throw OutOfEffort();
    budget_.check();
    if (watcher_ != nullptr) (*watcher_)(spent_ - checked_);
    checked_ = spent_;
  }

  // Runs `search` for at most `steps` more steps. Returns `otherwise` if that was not enough.
  template <class Result, class Search>
  Result at_most(std::uint64_t steps, Result otherwise, Search search) {
    const std::uint64_t outer = std::exchange(limit_, std::min(limit_, after(steps)));
    try {
      otherwise = search();
    } catch (const OutOfEffort&) {
      limit_ = outer;
      if (is_spent() || spent_ > stall_limit_) throw;
    }
    limit_ = outer;
    return otherwise;
  }

  // Runs `search` until it has gone `patience` steps without note_progress(). Returns whether it ended.
  template <class Search>
  bool while_progressing(std::uint64_t patience, Search search) {
    patience_ = patience;
    note_progress();
    bool ended = true;
    try {
      search();
    } catch (const OutOfEffort&) {
      ended = false;
    }
    patience_ = stall_limit_ = unlimited;
    if (!ended && is_spent()) throw OutOfEffort();
    return ended;
  }
  void note_progress() { stall_limit_ = after(patience_); }

  // For another thread, which gives up once `needless` is set. Its steps come back through absorb().
  [[nodiscard]] Effort branch(const std::atomic<bool>& needless) const {
    Effort other(budget_, limit_ - std::min(limit_, spent_), watcher_);
    other.needless_ = &needless;
    return other;
  }
  void absorb(const Effort& branch) {
    spent_ += branch.spent_;
    checked_ += branch.checked_;
  }

  // The operation that a search last had trouble with. It is a lead for the user, and proves nothing.
  void note_obstacle(std::uint32_t operation) { obstacle_ = operation; }
  [[nodiscard]] std::optional<std::uint32_t> obstacle() const { return obstacle_; }
  [[nodiscard]] const Budget& budget() const { return budget_; }

 private:
  static constexpr std::uint64_t steps_between_checks = 512;

  [[nodiscard]] std::uint64_t after(std::uint64_t steps) const {
    return spent_ + std::min(steps, unlimited - spent_);
  }
  [[nodiscard]] bool is_spent() const { return spent_ > limit_ || (needless_ != nullptr && *needless_); }

  const Budget& budget_;
  std::uint64_t limit_;
  const Watcher* watcher_;
  const std::atomic<bool>* needless_ = nullptr;
  std::uint64_t patience_ = unlimited;
  std::uint64_t stall_limit_ = unlimited;
  std::uint64_t spent_ = 0;
  std::uint64_t checked_ = 0;
  std::optional<std::uint32_t> obstacle_;
};

}  // namespace mtcheck::detail
