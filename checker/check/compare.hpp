// `mtcheck compare`: a smallest history that one specification allows and another forbids.
#pragma once

#include <mtcheck/checker/check/small_histories.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>
#include <mtcheck/properties/specification.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <optional>
#include <string>

namespace mtcheck::detail {

using CompareOptions = HistoryBounds;

struct CompareResult {
  Verdict verdict =
      Verdict::unknown;  // `violated` with a history; `holds` if there is none within the bounds
  Specification allowing;
  Specification forbidding;
  CompareOptions bounds;
  History history;
  Judgement judgement;                     // of `allowing`, with its witness; or the reason for `unknown`
  std::optional<Explanation> explanation;  // of `forbidding`
  std::uint64_t histories = 0;             // how many were judged
  double seconds = 0;
};

// Past the budget the verdict is `unknown`.
CompareResult compare(const CompareOptions& options, const Specification& allowing,
                      const Specification& forbidding, const Budget& budget);

}  // namespace mtcheck::detail
