// For tests of users' protocols.
#pragma once

#include "checker/support.hpp"
#include "user_protocols.hpp"

#include <mtcheck/gtest.hpp>

namespace user {

using mtcheck::detail::testing::scenario_of;
using ::testing::AllOf;
using ::testing::AnyOf;
using ::testing::HasSubstr;
using ::testing::Not;

// As explore(), but with no random runs, which would hide what the search misses.
inline Result searched(const Scenario& scenario, const Catalog& catalog,
                       detail::ExploreSettings settings = {}, std::size_t threads = 1) {
  settings.live_runs = 0;
  return Result(detail::explore(detail::make_subject(scenario, catalog), settings, detail::Budget(),
                                *detail::make_thread_crew(threads)));
}

template <class Protocol>
Result searched(Scenario scenario, const detail::OptionsOf<Protocol>& about = {},
                const detail::ExploreSettings& settings = {}) {
  const Catalog catalog = detail::catalog_with<Protocol>(about, scenario);
  return searched(scenario, catalog, settings);
}

}  // namespace user
