// Random runs, each driven to quiescence and judged as the explorer judges.
#pragma once

#include <mtcheck/checker/result/report.hpp>
#include <mtcheck/checker/work/crew.hpp>
#include <mtcheck/generators/plan_source.hpp>

namespace mtcheck::detail {

inline constexpr std::uint64_t default_runs = 10'000;

struct FuzzSettings {
  std::uint64_t seed = 0;
  std::optional<std::uint64_t> runs = default_runs;  // none: until the time is up
  Shrink shrink = Shrink::yes;
};

// By the scenario's `runs` and `seed`. With a time limit and no `runs`, it runs until the time is up.
FuzzSettings fuzz_settings(const Scenario& scenario, std::uint64_t default_seed, bool has_time_limit);

// One seed gives one result, whatever the crew.
Report fuzz(const Subject& subject, const FuzzSettings& settings, const Budget& budget, Crew& crew,
            Progress* progress = nullptr);

// One run of a plan that the caller drew.
Report run_plan(const Subject& subject, const Plan& plan, const Budget& budget);

}  // namespace mtcheck::detail
