#include <mtcheck/checker/check/nesting.hpp>

#include <algorithm>

namespace mtcheck::detail {

Nesting find_nesting(const CompareOptions& bounds, std::vector<Specification> specs, const Budget& budget) {
  const double start = budget.elapsed_seconds();
  const std::size_t count = specs.size();
  Nesting nesting{std::move(specs), bounds, std::vector(count, std::vector<CompareResult>(count))};
  const auto within = [&](std::size_t a, std::size_t b) {
    return nesting.pairs[a][b].verdict == Verdict::holds;
  };
  const auto through_another = [&](std::size_t a, std::size_t b, const auto& related) {
    for (std::size_t between = 0; between < count; ++between) {
      if (related(a, between) && related(between, b)) return true;
    }
    return false;
  };
  // To find no history takes the longest, so that is inferred where it can be.
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count; ++b) {
      if (a == b || plainly_implies(nesting.specs[a], nesting.specs[b]))
        nesting.pairs[a][b].verdict = Verdict::holds;
    }
  }
  for (std::size_t a = 0; a < count; ++a) {
    for (std::size_t b = 0; b < count; ++b) {
      CompareResult& pair = nesting.pairs[a][b];
      pair = through_another(a, b, within) ? CompareResult{Verdict::holds}
                                           : compare(bounds, nesting.specs[a], nesting.specs[b], budget);
      if (pair.verdict == Verdict::unknown) nesting.verdict = Verdict::unknown;
    }
  }
  for (std::size_t a = 0; a < count; ++a) {
    std::size_t first = 0;
    while (!within(a, first) || !within(first, a)) ++first;
    nesting.first_equal.push_back(first);
  }
  const auto strictly_within = [&](std::size_t a, std::size_t b) {
    return within(a, b) && nesting.pairs[b][a].verdict == Verdict::violated;
  };
  for (std::size_t weaker = 0; weaker < count; ++weaker) {
    for (std::size_t stronger = 0; stronger < count; ++stronger) {
      if (nesting.first_equal[weaker] == weaker && nesting.first_equal[stronger] == stronger &&
          strictly_within(stronger, weaker) && !through_another(stronger, weaker, strictly_within))
        nesting.edges.push_back({weaker, stronger});
    }
  }
  nesting.seconds = budget.elapsed_seconds() - start;
  return nesting;
}

}  // namespace mtcheck::detail
