// Finds serializations that agree with each other: on the fate of unknown transfers, on the mock history, and
// on causal order. It solves each view alone, and where the solutions disagree it tries every way to settle
// the point. A view that has no solution under the choices so far has none under more, which is what prunes.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/oracle/hints.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>
#include <mtcheck/properties/oracle/view.hpp>

#include <vector>

namespace mtcheck::detail {

// Where the transfers of Byzantine processes come from.
enum class MockSource {
  // The hints. `violated` says nothing of other mock histories.
  hints,
  // Whatever some view asks for, never taken back. If that fails, the verdict is `unknown`.
  first_fit,
  // Every sequence of transfers of 1 to others, while each view may move money among Byzantine accounts as it
  // likes. That asks less than the specification, so only `violated` counts, and there is no witness.
  pooled,
  // Every sequence of transfers of 1, with at most `most_among_byzantine` of them between Byzantine accounts.
  units,
};

struct JointProblem {
  const History& history;
  const Specification& spec;
  const Hints& hints;
  const JudgeOptions& options;
  std::vector<Viewpoint> viewpoints;
  MockSource mock_source = MockSource::hints;
  std::size_t most_among_byzantine = 0;
  std::uint64_t patience = 0;  // of search_view()
};

// `unknown` if a limit cut a branch off. Throws OutOfEffort if a view stays undecided. The witness is not yet
// validated.
Judgement search_jointly(const JointProblem& problem, Effort& effort);

}  // namespace mtcheck::detail
