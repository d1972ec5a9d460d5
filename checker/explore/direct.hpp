// The searches of one scenario as it stands: as many as it takes to settle repeats and reads.
#pragma once

#include <mtcheck/checker/explore/explore.hpp>

namespace mtcheck::detail {

struct Explored {
  Subject subject;  // with the reads that were used
  SearchResult result{};
  bool exact_counts = false;
  std::vector<std::string> notes;

  [[nodiscard]] bool holds() const { return !result.violation && result.incomplete.empty(); }
};

Explored explore_directly(const Subject& subject, const ExploreSettings& settings, const Resources& resources,
                          Palettes::Extent adversaries = Palettes::Extent::gradual);

}  // namespace mtcheck::detail
