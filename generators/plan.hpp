// What decides one random run of a scenario: what the clients want, what fails, and in what order things
// happen.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <iosfwd>
#include <optional>

namespace mtcheck {
namespace detail {

// A client turns an intent into an operation by what its process's view shows at the time.
struct Intent {
  enum class Kind : std::uint8_t {
    exact,           // pays `amount`, as a script says
    pay,             // pays `amount`, or less if that is all it has
    drain,           // pays the most that it can
    spend_received,  // waits for money to arrive, and then drains at once
    overdraw,        // asks for more than it has
    read,
  };
  Kind kind = Kind::pay;
  ProcessId account;
  Amount amount;
};

struct PlannedCrash {
  ProcessId process;
  std::uint32_t after_steps = 0;
  std::optional<std::uint32_t> cut;  // in the next step that has more sends than this
};

enum class Behaviour : std::uint8_t { silent, camps, random };
enum class SchedulerKind : std::uint8_t { uniform, priorities, slow_links, partitions, newest_first };

}  // namespace detail

// These three come from mtcheck::gen. Their fields are not part of the public interface.
struct Workload {
  PerProcess<std::vector<detail::Intent>> intents;
};

struct FaultPlan {
  std::vector<detail::PlannedCrash> crashes;
  detail::Behaviour byzantine = detail::Behaviour::silent;
  std::uint32_t loss_percent = 0;  // of the messages that may be lost
  std::uint64_t seed = 0;
};

struct Schedule {
  detail::SchedulerKind kind = detail::SchedulerKind::uniform;
  std::uint64_t seed = 0;
};

std::ostream& operator<<(std::ostream& out, const Workload& workload);
std::ostream& operator<<(std::ostream& out, const FaultPlan& faults);
std::ostream& operator<<(std::ostream& out, const Schedule& schedule);

}  // namespace mtcheck
