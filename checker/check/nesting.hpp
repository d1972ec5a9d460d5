// `mtcheck compare` with several specifications: which lies within which.
#pragma once

#include <mtcheck/checker/check/compare.hpp>

namespace mtcheck::detail {

struct Nesting {
  struct Edge {
    std::size_t weaker;
    std::size_t stronger;
  };

  std::vector<Specification> specs;
  CompareOptions bounds;
  // [a][b] holds if b allows all that a allows, and otherwise has a smallest history that shows it.
  std::vector<std::vector<CompareResult>> pairs;
  std::vector<std::size_t> first_equal;  // by specification, the first that allows just the same
  std::vector<Edge> edges;               // between such firsts, where none lies in between
  Verdict verdict = Verdict::holds;      // or `unknown`, if some pair is
  double seconds = 0;
};

Nesting find_nesting(const CompareOptions& bounds, std::vector<Specification> specs, const Budget& budget);

}  // namespace mtcheck::detail
