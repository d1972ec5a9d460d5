// How a run with timers comes to its end. Once no message is left, the timers that are set fire in rounds,
// each when all that the last one caused is over.
#pragma once

#include <mtcheck/checker/system/system.hpp>

#include <deque>

namespace mtcheck::detail {

class Settling {
 public:
  static constexpr std::size_t most_idle_rounds = 128;  // above the limits that people set on retries
  static constexpr std::size_t most_rounds = 512;
  static constexpr std::size_t most_steps = 100'000;

  enum class End : std::uint8_t {
    not_yet,  // or no timer is set
    repeats,  // a round began in the same states as an earlier one, so nothing new will ever happen
    idles,    // the states keep changing, but no history and no view has for many rounds
    never,
  };

  // The timer that fires next, if any does. Call it only when no other step must be taken.
  std::optional<Step> next_timeout(std::span<const Process* const> processes, ProcessSet correct);
  // Any step but the next timeout, and what that causes, starts it all again.
  void note(const Step& step);
  [[nodiscard]] End end() const { return end_; }

 private:
  void begin_round(std::span<const Process* const> processes, ProcessSet correct);

  std::deque<Step> round_;
  std::size_t rounds_ = 0;
  Bytes outcomes_;
  std::set<Bytes> states_;  // since the outcomes last changed
  End end_ = End::not_yet;
};

}  // namespace mtcheck::detail
