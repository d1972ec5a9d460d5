#include <mtcheck/checker/check/compare.hpp>

namespace mtcheck::detail {
namespace {

class Comparison {
 public:
  Comparison(CompareResult& result, const Budget& budget) : result_(result), budget_(budget) {}

  bool search() {
    const bool aborts = result_.allowing.justified_aborts || result_.forbidding.justified_aborts;
    return any_small_history(result_.bounds, aborts, budget_,
                             [&](const History& history) { return separates_at_some_times(history); });
  }

 private:
  bool complies(const History& history, const Specification& spec) {
    const Judgement judgement = judge(history, spec, budget_);
    if (judgement.verdict == Verdict::unknown) throw OutOfBudget(OutOfBudget::Cause::size, judgement.reason);
    return judgement.verdict == Verdict::holds;
  }

  // Times only ever forbid more. So they help only the forbidding side, and most where no operations overlap.
  bool separates_at_some_times(const History& untimed) {
    ++result_.histories;
    if (!complies(untimed, result_.allowing)) return false;
    if (!complies(untimed, result_.forbidding)) {
      result_.history = untimed;
      return true;
    }
    const bool overlaps = result_.allowing.real_time;
    return result_.forbidding.real_time && any_timing(untimed, overlaps, [&](const History& timed) {
             ++result_.histories;
             if (complies(timed, result_.forbidding) || !complies(timed, result_.allowing)) return false;
             result_.history = timed;
             return true;
           });
  }

  CompareResult& result_;
  const Budget& budget_;
};

}  // namespace

CompareResult compare(const CompareOptions& options, const Specification& allowing,
                      const Specification& forbidding, const Budget& budget) {
  const double start = budget.elapsed_seconds();
  CompareResult result{.allowing = allowing, .forbidding = forbidding, .bounds = options};
  try {
    result.verdict = Comparison(result, budget).search() ? Verdict::violated : Verdict::holds;
  } catch (const OutOfBudget& stop) {
    result.judgement.reason = stop.what();
  }
  if (result.verdict == Verdict::violated) {
    result.judgement = judge(result.history, allowing, budget);
    result.explanation = explain(result.history, forbidding, budget);
  }
  result.seconds = budget.elapsed_seconds() - start;
  return result;
}

}  // namespace mtcheck::detail
