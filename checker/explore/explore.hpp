// Every interleaving within the bounds.
#pragma once

#include <mtcheck/checker/explore/search.hpp>
#include <mtcheck/checker/report/report.hpp>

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
};

Report explore(const Subject& subject, const ExploreSettings& settings, const Budget& budget, Crew& crew,
               Progress* progress = nullptr);

ExploreFacts facts_of(const SearchResult& result, EngineKind engine);
void fill_in_counts(const SearchResult& result, ExploreFacts& facts);

}  // namespace mtcheck::detail
