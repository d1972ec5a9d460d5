// Draws the plan of each run from the RapidCheck generators.
#pragma once

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/generators/plan.hpp>

#include <functional>

namespace mtcheck::detail {

struct Plan {
  Workload workload;
  FaultPlan faults;
  Schedule schedule;
};

// The plan depends on the seed and the run's number alone. Threads may share the source.
using PlanSource = std::function<Plan(std::uint64_t seed, std::uint64_t run)>;
PlanSource make_plan_source(const Bounds& bounds);

// A random run records its reads, so unset `reads` becomes as many as transfers, and at least two.
Bounds with_reads_for_fuzzing(Bounds bounds);

}  // namespace mtcheck::detail
