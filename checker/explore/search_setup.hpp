// Sets up one search of a scenario: its shards, its engine and its reductions.
#pragma once

#include <mtcheck/checker/explore/coordinator.hpp>
#include <mtcheck/checker/trace/counterexample.hpp>

namespace mtcheck::detail {

// None of these changes a verdict or a count. The plain engine uses only shards, and those only when it must.
struct Reductions {
  bool shards = true;
  bool symmetry = true;
  bool lazy_receipt = true;
  bool anonymous_votes = true;
  bool per_process = true;
  bool layers = true;
  bool monitor = true;  // if not, the oracle judges even the histories that the monitor proves
};

struct ExploreSettings {
  EngineKind engine = EngineKind::decoupled;
  bool count = false;
  bool keep_going = false;
  std::optional<Part> part;
  std::string resume;  // the journal's path
  Reductions reductions;
  Shrink shrink = Shrink::yes;
  std::uint64_t live_runs = 300;  // for the second opinion, and to test promises
};

ModelOptions model_options(const ExploreSettings& settings, std::uint32_t repeats);

// `repeats` is how often one forgery may change one process.
SearchResult search_once(const Subject& subject, std::uint32_t repeats, Palettes::Extent adversaries,
                         const ExploreSettings& settings, const Resources& resources);

}  // namespace mtcheck::detail
