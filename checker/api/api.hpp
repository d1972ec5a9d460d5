// The commands as functions. Bad input throws InputError.
#pragma once

#include <mtcheck/checker/api/result.hpp>
#include <mtcheck/checker/system/catalog.hpp>
#include <mtcheck/generators/plan.hpp>
#include <mtcheck/generators/scenario.hpp>

namespace mtcheck {

Result explore(const Scenario& scenario, const Catalog& catalog = {}, const Options& options = {});
// The scenario's `runs` and `seed` apply. The seed is 1 unless it is set.
Result fuzz(const Scenario& scenario, const Catalog& catalog = {}, const Options& options = {});
// `overrides` replaces keys of the trace's scenario.
Result replay(const std::string& trace_path, const Catalog& catalog = {}, const Scenario& overrides = {});
// One random run, as mtcheck::gen planned it for this scenario.
Result run(const Scenario& scenario, const Workload& workload, const FaultPlan& faults,
           const Schedule& schedule, const Catalog& catalog = {});

namespace detail {

// Adds the protocol to the catalog, and names it in the scenario.
template <class Protocol>
Catalog catalog_with(Scenario& scenario) {
  Catalog catalog;
  if constexpr (requires { &Protocol::receive; } || HasBroadcast<Protocol> || HasReceive<Protocol>) {
    catalog.add_broadcast<Protocol>("your-broadcast");
    scenario.set("broadcast", "your-broadcast");
  } else {
    catalog.add_ledger<Protocol>("your-ledger");
    scenario.set("ledger", "your-ledger");
  }
  return catalog;
}

}  // namespace detail

// The same, for one ledger or broadcast of your own.
template <class Protocol>
Result explore(Scenario scenario = {}, const Options& options = {}) {
  const Catalog catalog = detail::catalog_with<Protocol>(scenario);
  return explore(scenario, catalog, options);
}

template <class Protocol>
Result fuzz(Scenario scenario = {}, const Options& options = {}) {
  const Catalog catalog = detail::catalog_with<Protocol>(scenario);
  return fuzz(scenario, catalog, options);
}

template <class Protocol>
Result replay(const std::string& trace_path) {
  Scenario overrides;
  const Catalog catalog = detail::catalog_with<Protocol>(overrides);
  return replay(trace_path, catalog, overrides);
}

}  // namespace mtcheck
