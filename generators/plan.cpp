#include <mtcheck/generators/plan.hpp>

#include <array>
#include <ostream>

namespace mtcheck {

std::ostream& operator<<(std::ostream& out, const Workload& workload) {
  constexpr std::array verbs{"pays", "tries to pay", "drains to", "passes on to", "overdraws to", "reads"};
  for (const ProcessId p : ProcessSet::first(workload.intents.size())) {
    for (const detail::Intent& intent : workload.intents[p]) {
      out << to_string(p) << ' ' << verbs.at(static_cast<std::size_t>(intent.kind)) << ' '
          << to_string(intent.account);
      if (intent.kind <= detail::Intent::Kind::pay) out << ' ' << intent.amount.value;
      out << "; ";
    }
  }
  return out;
}

std::ostream& operator<<(std::ostream& out, const FaultPlan& faults) {
  for (const detail::PlannedCrash& crash : faults.crashes) {
    out << to_string(crash.process) << " crashes after " << crash.after_steps << " steps; ";
  }
  constexpr std::array behaviours{"are silent", "split the others into camps", "forge at random"};
  return out << "Byzantine processes " << behaviours.at(static_cast<std::size_t>(faults.byzantine))
             << ", seed " << faults.seed;
}

std::ostream& operator<<(std::ostream& out, const Schedule& schedule) {
  constexpr std::array kinds{"uniform", "priorities", "slow links", "partitions", "newest first"};
  return out << kinds.at(static_cast<std::size_t>(schedule.kind)) << ", seed " << schedule.seed;
}

}  // namespace mtcheck
