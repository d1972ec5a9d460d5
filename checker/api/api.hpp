// The commands as functions. Bad input throws InputError.
#pragma once

#include <mtcheck/checker/api/result.hpp>
#include <mtcheck/checker/catalog/catalog.hpp>
#include <mtcheck/generators/plan.hpp>
#include <mtcheck/generators/scenario.hpp>

namespace mtcheck {

Result explore(const Scenario& scenario, const Catalog& catalog = {}, const Options& options = {});
// The scenario's `runs` and `seed` apply. The seed is 1 unless it is set.
Result fuzz(const Scenario& scenario, const Catalog& catalog = {}, const Options& options = {});
// `overrides` replaces keys of the trace's scenario.
Result replay(const std::string& trace_path, const Catalog& catalog = {}, const Scenario& overrides = {});
// As replay --or-explore: unless the violation recurs, the verdict is that of exploring the trace's scenario.
Result replay_or_explore(const std::string& trace_path, const Catalog& catalog = {},
                         const Scenario& overrides = {}, const Options& options = {});
// One random run, as mtcheck::gen planned it for this scenario.
Result run(const Scenario& scenario, const Workload& workload, const FaultPlan& faults,
           const Schedule& schedule, const Catalog& catalog = {});

namespace detail {

template <class Protocol>
concept LooksLikeABroadcast =
    requires { &Protocol::receive; } || HasBroadcast<Protocol> || HasReceive<Protocol>;

template <class Protocol>
using OptionsOf = std::conditional_t<
    HasProtocolContext<Protocol>, ProtocolOptions<Protocol>,
    std::conditional_t<LooksLikeABroadcast<Protocol>, BroadcastOptions, LedgerOptions<Protocol>>>;

// Adds the protocol to the catalog, and names it in the scenario.
template <class Protocol>
Catalog catalog_with(const OptionsOf<Protocol>& about, Scenario& scenario) {
  Catalog catalog;
  if constexpr (HasProtocolContext<Protocol>) {
    catalog.add_protocol<Protocol>("your-protocol", about);
    scenario.set("protocol", "your-protocol");
  } else if constexpr (LooksLikeABroadcast<Protocol>) {
    catalog.add_broadcast<Protocol>("your-broadcast", about);
    scenario.set("broadcast", "your-broadcast");
  } else {
    catalog.add_ledger<Protocol>("your-ledger", about);
    scenario.set("ledger", "your-ledger");
  }
  return catalog;
}

}  // namespace detail

// The same, for one ledger, broadcast or protocol of your own. `about` is its LedgerOptions or the like.
template <class Protocol>
Result explore(Scenario scenario = {}, const Options& options = {},
               const detail::OptionsOf<Protocol>& about = {}) {
  const Catalog catalog = detail::catalog_with<Protocol>(about, scenario);
  return explore(scenario, catalog, options);
}

template <class Protocol>
Result fuzz(Scenario scenario = {}, const Options& options = {},
            const detail::OptionsOf<Protocol>& about = {}) {
  const Catalog catalog = detail::catalog_with<Protocol>(about, scenario);
  return fuzz(scenario, catalog, options);
}

template <class Protocol>
Result replay(const std::string& trace_path, const detail::OptionsOf<Protocol>& about = {}) {
  Scenario overrides;
  const Catalog catalog = detail::catalog_with<Protocol>(about, overrides);
  return replay(trace_path, catalog, overrides);
}

template <class Protocol>
Result replay_or_explore(const std::string& trace_path, const Options& options = {},
                         const detail::OptionsOf<Protocol>& about = {}) {
  Scenario overrides;
  const Catalog catalog = detail::catalog_with<Protocol>(about, overrides);
  return replay_or_explore(trace_path, catalog, overrides, options);
}

}  // namespace mtcheck
