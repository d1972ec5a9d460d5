// The searches turn to arithmetic only after long toil, which small histories never cause. So it is tested
// alone.
#include <mtcheck/properties/oracle/oracle.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>

#include "history_text.hpp"
#include "random_history.hpp"

#include <gtest/gtest.h>

namespace mtcheck::detail::testing {
namespace {

bool refutes_some_event(const History& history, const Specification& spec) {
  const Budget budget;
  Effort effort(budget, Effort::unlimited);
  for (const Viewpoint& viewpoint : viewpoints_of(history, spec)) {
    const View view = build_view(history, spec, viewpoint, {.open_mocks = history.byzantine});
    for (EventIndex event = 0; event < view.events.size(); ++event) {
      if (refute(view, event, effort)) return true;
    }
  }
  return false;
}

TEST(Refutation, NeverRefutesAHistoryThatComplies) {
  int refuted = 0;
  for (std::uint64_t seed = 0; seed < 12'000; ++seed) {
    Specification spec = built_in_specifications()[seed % 6];
    spec.justified_aborts = seed / 6 % 2 == 0;
    const History history =
        random_history(seed, {10, seed % 7 == 0 ? 1 : 0, seed % 5 == 0, true, seed % 11 < 4});
    if (!refutes_some_event(history, spec)) continue;
    ++refuted;
    ASSERT_NE(judge(history, spec, Budget()).verdict, Verdict::holds) << seed;
  }
  EXPECT_GT(refuted, 1000);
}

TEST(Refutation, ClaimsNothingWhereTheSumsAreTooMany) {
  std::string sentences;
  std::int64_t every_other = 0;
  for (std::int64_t k = 1; k <= 40; ++k) {
    const std::int64_t amount = 1'000'000 + k * k * k * k * 7919 % 999'983;
    sentences += "p1 may-pay p2 " + std::to_string(amount) + ";";
    every_other += k % 2 * amount;
  }
  EXPECT_FALSE(refutes_some_event(
      history_of({100'000'000, 0}, sentences + "p2 reads p2 " + std::to_string(every_other)),
      spec_named("mt")));
}

}  // namespace
}  // namespace mtcheck::detail::testing
