// One exhaustive search: its units, shared out among the crew and added up.
#pragma once

#include <mtcheck/checker/explore/journal.hpp>

namespace mtcheck::detail {

struct Resources {
  const Budget& budget;
  Crew& crew;
  Progress* progress = nullptr;
  Journal* journal = nullptr;
};

struct Search {
  std::string name;  // in the journal
  SystemFactory make_system;
  std::function<Shards()> make_shards;
  std::uint64_t adversaries = 1;
  SearchOptions options;
};

// Every rank gets the same result.
SearchResult run_search(const Search& search, const Resources& resources);

}  // namespace mtcheck::detail
