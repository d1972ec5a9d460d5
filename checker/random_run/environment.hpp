// Decides when timers fire early, messages are lost or repeated, and processes restart, in one random run.
#pragma once

#include <mtcheck/checker/system/run.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {

class Environment {
 public:
  // Each run has its own rates, so that some spend their faults early, some late, and some not at all.
  Environment(const Run& run, std::uint64_t seed) : run_(run), random_(~seed) {
    for (const auto& [key, fault] : fault_keys) {
      if (run.system().shape().faults.*fault > 0)
        percents_.*fault = random_.one_of(std::array<std::uint32_t, 5>{0, 3, 10, 25, 60});
    }
  }

  // Whether such a fault is to happen to p, at one of its chances.
  bool strikes(ProcessId p, Input::Kind kind) {
    const std::uint32_t percent = percents_.*bound_of(kind);
    return percent > 0 && run_.may_suffer(p, kind) && random_.percent(percent);
  }
  [[nodiscard]] bool is_calm() const { return percents_ == EnvironmentFaults(); }

  std::optional<Cut> restart_in_mid_step(ProcessId p) {
    if (!strikes(p, Input::Kind::restart)) return {};
    return Cut{
        static_cast<std::uint32_t>(random_.below(random_.percent(60) ? 3 : run_.system().shape().n + 2)),
        true};
  }

 private:
  const Run& run_;
  Random random_;
  EnvironmentFaults percents_;
};

}  // namespace mtcheck::detail
