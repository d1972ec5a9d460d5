// What a verdict takes for granted of its subject is stated, and tested.
#include <mtcheck/checker/result/report.hpp>

namespace mtcheck::detail {

void state_assumption(const Subject& subject, const Budget& budget, Report& report) {
  std::string assumption = subject.kind->assumption();
  if (assumption.empty()) return;
  const bool had_verdict = report.verdict != Verdict::unknown;
  // `passed` claims nothing, and no later step undoes a violation of safety.
  bool rests_on_it = report.verdict == Verdict::holds ||
                     (report.counterexample && is_liveness(report.counterexample->violation.property));
  std::string doubt;
  try {
    // A verdict that came just in time is tested all the same.
    const Budget untimed({}, budget.memory_limit());
    doubt = subject.kind->test_assumption(subject, had_verdict ? untimed : budget);
  } catch (const OutOfBudget& stop) {
    if (!had_verdict) return;
    doubt = stop.what();
    rests_on_it = true;
  }
  if (!doubt.empty() && rests_on_it) {
    report.verdict = Verdict::unknown;
    report.reason = std::move(doubt);
    report.counterexample.reset();
    return;
  }
  if (!doubt.empty()) report.warnings.push_back(std::move(doubt));
  if (had_verdict) report.notes.insert(report.notes.begin(), std::move(assumption));
}

}  // namespace mtcheck::detail
