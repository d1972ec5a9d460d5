// The searches of one scenario as it stands: as many as it takes to settle repeats, reads and what the
// adversary knows.
#pragma once

#include <mtcheck/checker/explore/search_setup.hpp>

namespace mtcheck::detail {

struct Explored {
  Subject subject;  // with the reads and the adversary that were used
  SearchResult result{};
  bool exact_counts = false;
  std::vector<std::string> notes;
  std::vector<AdversaryAccount> accounts;

  [[nodiscard]] bool holds() const { return !result.violation && result.incomplete.empty(); }
};

Explored explore_in_rounds(const Subject& subject, const ExploreSettings& settings,
                           const Resources& resources,
                           Palettes::Extent adversaries = Palettes::Extent::gradual);

}  // namespace mtcheck::detail
