// What comes before a search: the choice of its layers, the tests of the promises that it would rest on, and
// a second opinion from live processes, which are never saved or loaded.
#pragma once

#include <mtcheck/checker/explore/search_setup.hpp>
#include <mtcheck/checker/random_run/sample.hpp>

namespace mtcheck::detail {

struct Groundwork {
  Subject subject;  // with what was refuted
  Layering layering;
  Promises promises;  // that the search rests on
  Refutations refutations;
  Subject sampled;
  Sample opinion{};
};

Groundwork lay_groundwork(const Subject& subject, const ExploreSettings& settings, const Budget& budget,
                          Crew& crew);

// The promises that were not made, that would let the search use more reductions, and that no test refutes.
Promises promises_that_would_help(const Groundwork& groundwork, const ExploreSettings& settings);

}  // namespace mtcheck::detail
