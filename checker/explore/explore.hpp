// Every interleaving within the bounds.
#pragma once

#include <mtcheck/checker/explore/search_setup.hpp>
#include <mtcheck/checker/result/report.hpp>

namespace mtcheck::detail {

Report explore(const Subject& subject, const ExploreSettings& settings, const Budget& budget, Crew& crew,
               Progress* progress = nullptr);

// For a system that has no scenario: one search on one thread, with no reduction but decoupling.
Report explore_system(const SystemFactory& make, bool count, const Budget& budget);

}  // namespace mtcheck::detail
