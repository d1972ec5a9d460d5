// Every interleaving within the bounds.
#pragma once

#include <mtcheck/checker/explore/one_search.hpp>
#include <mtcheck/checker/report/report.hpp>

namespace mtcheck::detail {

Report explore(const Subject& subject, const ExploreSettings& settings, const Budget& budget, Crew& crew,
               Progress* progress = nullptr);

ExploreFacts facts_of(const SearchResult& result, EngineKind engine);
void fill_in_counts(const SearchResult& result, ExploreFacts& facts);

}  // namespace mtcheck::detail
