#include <mtcheck/checker/check/compare.hpp>

#include <mtcheck/properties/relations/term.hpp>

#include <set>

namespace mtcheck::detail {
namespace {

class Comparison {
 public:
  Comparison(CompareResult& result, const Budget& budget) : result_(result), budget_(budget) {
    // Times count from 1, so they are also tried stretched just past each gap.
    History clocked;
    clocked.clock.kind = TimeScale::Kind::nanoseconds;
    for (const Specification* spec : {&result.allowing, &result.forbidding}) {
      for (const Relation& relation : spec->respects) {
        (void)relation.detail_term().mentions([&](const Link& link) {
          constexpr std::int64_t longest = std::int64_t{1} << 56;
          stretches_.insert(std::min(gap_in_ticks(link, clocked), longest) + 1);
          return false;
        });
      }
    }
  }

  bool search() {
    const bool aborts = result_.allowing.justified_aborts || result_.forbidding.justified_aborts;
    return any_small_history(
        result_.bounds, {aborts, result_.allowing.own_reads}, budget_, [&](const History& history) {
          if (stretches_.size() == 1) return separates_at_some_times(history);
          History clocked = history;
          clocked.clock.kind = TimeScale::Kind::nanoseconds;  // which takes gaps with and without a unit
          return separates_at_some_times(clocked);
        });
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
    return uses_real_time(result_.forbidding) &&
           any_timing(untimed, uses_real_time(result_.allowing), [&](const History& timed) {
             return std::ranges::any_of(
                 stretches_, [&](std::int64_t stretch) { return separates_stretched(timed, stretch); });
           });
  }

  bool separates_stretched(History timed, std::int64_t stretch) {
    ++result_.histories;
    for (Operation& op : timed.operations) {
      *op.start *= stretch;
      *op.end *= stretch;
    }
    if (complies(timed, result_.forbidding) || !complies(timed, result_.allowing)) return false;
    result_.history = std::move(timed);
    return true;
  }

  std::set<std::int64_t> stretches_{1};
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
