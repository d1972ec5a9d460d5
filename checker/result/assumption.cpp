// What a verdict takes for granted of its subject is stated, and tested.
#include <mtcheck/checker/result/report.hpp>

namespace mtcheck::detail {

void state_assumption(const Subject& subject, const Budget& budget, Report& report) {
  std::string assumption = subject.kind->assumption();
  if (assumption.empty()) return;
  const bool has_verdict = report.verdict != Verdict::unknown;
  if (has_verdict) report.notes.insert(report.notes.begin(), std::move(assumption));
  try {
    // A verdict that came just in time is tested all the same.
    const Budget untimed({}, budget.memory_limit());
    for (std::string& warning : subject.kind->test_assumption(subject, has_verdict ? untimed : budget))
      report.warnings.push_back(std::move(warning));
  } catch (const OutOfBudget& stop) {
    if (has_verdict) report.reason = stop.what();
    report.verdict = Verdict::unknown;
    report.counterexample.reset();
  }
}

}  // namespace mtcheck::detail
