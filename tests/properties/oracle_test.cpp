#include <mtcheck/properties/formats/recorded_history.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include "brute_force.hpp"
#include "history_text.hpp"
#include "simulated_runs.hpp"

#include <gmock/gmock.h>

#include <set>

namespace mtcheck::detail::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

// A limit of steps stands in for a clock, so that a search that has become slow fails on every machine alike.
Verdict verdict_of(const History& history, const std::string& spec, std::uint64_t steps = 20'000'000) {
  return judge_within(history, spec_named(spec), Budget(), steps).verdict;
}

void expect_between(const History& history, const std::string& allowing, const std::string& forbidding) {
  EXPECT_EQ(verdict_of(history, allowing), Verdict::holds);
  EXPECT_EQ(verdict_of(history, forbidding), Verdict::violated);
}

History bank_history(std::uint64_t seed, const BankRunShape& shape) {
  return parse_history(BankRun(seed, shape).edn(), "bank", {.init = {{"0", {100}}}}, Budget()).history;
}

TEST(SingleHistories, CausalButNotSequential) {
  const History history = history_of({1, 1}, "p1 pays p2 1; p1 reads p1 0; p2 pays p1 1; p2 reads p1 2;");
  EXPECT_EQ(verdict_of(history, "mt"), Verdict::holds);
  expect_between(history, "causal", "sequential");
}

TEST(SingleHistories, MtButNotCausal) {
  expect_between(history_of({1, 1, 0}, "p2 pays p1 1; p1 reads p1 2; p1 pays p2 1; p3 reads p1 0;"), "mt",
                 "causal");
}

TEST(SingleHistories, UnorderedButNotMt) {
  expect_between(history_of({3, 0, 0}, "p1 pays p2 1; p1 pays p2 2; p3 reads p1 1;"), "unordered", "mt");
}

TEST(SingleHistories, NotEvenUnordered) {
  EXPECT_EQ(verdict_of(history_of({1, 0, 0}, "p1 pays p2 1; p2 pays p1 1; p3 reads p1 2;"), "unordered"),
            Verdict::violated);
}

TEST(SingleHistories, ADoubleSpendNeedsTwiceTheMoney) {
  const std::string both_paid = "p3 byzantine; p1 reads p1 1; p2 reads p2 1;";
  EXPECT_EQ(verdict_of(history_of({0, 0, 1}, both_paid), "mt"), Verdict::violated);
  EXPECT_EQ(verdict_of(history_of({0, 0, 2}, both_paid), "mt"), Verdict::holds);
}

TEST(SingleHistories, OneMockHistoryMustServeAll) {
  expect_between(
      history_of({0, 0, 2}, "p3 byzantine; p1 reads p1 1; p1 reads p2 0; p2 reads p2 1; p2 reads p1 0;"),
      "unordered", "mt");
}

TEST(Oracle, RealTimeOrdersOnlyWhatEndsBeforeTheOtherStarts) {
  EXPECT_EQ(verdict_of(history_of({1, 0}, "p1 pays p2 1 at 1 2; p2 reads p2 0 at 2 3;"), "linearizable"),
            Verdict::holds);
  expect_between(history_of({1, 0}, "p1 pays p2 1 at 1 2; p2 reads p2 0 at 3 4;"), "linearizable-transfers",
                 "linearizable");
  expect_between(history_of({1, 0}, "p2 pays p1 1 at 1 2; p1 pays p2 1 at 3 4;"), "sequential",
                 "linearizable-transfers");
}

TEST(Oracle, ACrashedProcessNeedsOnlyPrefixes) {
  // Each of the two payments fits without the other, but a correct process must see both.
  const std::string raced = "p1 pays p2 1; p2 pays p3 1 from p1; p1 crashed; p2 crashed;";
  EXPECT_EQ(verdict_of(history_of({1, 0, 0}, raced + "p3 crashed;"), "mt"), Verdict::holds);
  EXPECT_EQ(verdict_of(history_of({1, 0, 0}, raced), "mt"), Verdict::violated);
}

TEST(Oracle, AnUnknownTransferMayTakeEffectLateButNotEarly) {
  EXPECT_EQ(
      verdict_of(history_of({1, 0}, "p1 may-pay p2 1 at 1 2; p1 reads p1 1 at 3 4; p1 reads p1 0 at 5 6;"),
                 "linearizable"),
      Verdict::holds);
  EXPECT_EQ(verdict_of(history_of({1, 0}, "p1 reads p1 0; p1 may-pay p2 1;"), "mt"), Verdict::violated);
}

TEST(Oracle, AnUnknownTransferTakesEffectForEverybodyOrNobody) {
  const History history =
      history_of({1, 0, 0}, "p1 may-pay p2 1; p1 may-pay p3 1; p2 reads p2 1; p3 reads p3 1;");
  EXPECT_EQ(verdict_of(history, "unordered"), Verdict::violated);
}

TEST(Oracle, AJustifiedAbortNeedsShortFunds) {
  expect_between(history_of({1, 0}, "p1 tries p2 1;"), "mt", "mt+justified");
  EXPECT_EQ(verdict_of(history_of({1, 0}, "p1 pays p2 1; p2 tries p1 1;"), "mt+justified"), Verdict::holds);
}

TEST(Oracle, ByzantineProcessesMayPayEachOther) {
  const std::string faults = "p3 byzantine; p4 byzantine;";
  EXPECT_EQ(verdict_of(history_of({0, 0, 1, 0}, faults + "p1 reads p4 1; p2 reads p2 1;"), "mt"),
            Verdict::holds);
  EXPECT_EQ(verdict_of(history_of({0, 0, 1, 0}, faults + "p1 reads p1 1; p2 reads p2 1;"), "mt"),
            Verdict::violated);
}

TEST(Oracle, AMockHistoryMayNeedASplitPayment) {
  EXPECT_EQ(verdict_of(history_of({0, 0, 2}, "p3 byzantine; p2 reads p3 0; p2 reads p2 1;"), "mt"),
            Verdict::holds);
}

TEST(Oracle, AMockHistoryMayHaveToEndThoughAViewWantsMore) {
  const History history =
      history_of({0, 2, 2, 0, 1},
                 "p3 byzantine; p5 byzantine; p1 crashed; p1 reads p1 2; p2 may-pay p1 1; "
                 "p2 may-pay p1 1; p4 pays p2 2 from p3; p4 reads p4 1; p4 reads p5 0;");
  EXPECT_EQ(verdict_of(history, "mt"), Verdict::holds);
}

TEST(Oracle, IgnoresWhatAByzantineProcessRead) {
  EXPECT_EQ(verdict_of(history_of({1, 1}, "p2 byzantine; p2 reads p1 -7;"), "mt"), Verdict::holds);
}

TEST(Oracle, EqualTransfersDifferInWhatFollowsThem) {
  const History history = history_of({0, 0, 0, 3, 0},
                                     "p1 pays p5 1 from p4; p2 pays p5 1 from p4; p3 pays p5 1 from p4; "
                                     "p1 reads p5 3; p2 reads p5 3; p3 reads p5 1;");
  EXPECT_EQ(verdict_of(history, "sequential"), Verdict::holds);
}

TEST(Oracle, ACrashedProcessMayHaveToDoWithoutALaterTransfer) {
  const History history =
      history_of({2, 0, 1, 2},
                 "p1 crashed; p2 crashed; p3 crashed; p4 crashed; p3 pays p2 1; p1 pays p2 1 from p3; "
                 "p3 pays p4 2 from p1; p1 pays p1 1 from p2; p3 may-pay p1 1 from p2; p4 pays p4 2;");
  EXPECT_EQ(verdict_of(history, "unordered") == Verdict::holds,
            complies_by_brute_force(history, spec_named("unordered")));
}

TEST(Oracle, AStrongerSpecificationThatFailsDecidesNothing) {
  std::string sentences = "p1 pays p2 1; p1 reads p1 0; p2 pays p1 1; p2 reads p1 2;";
  for (int k = 0; k < 20; ++k) sentences += "p1 reads p1 1;";
  expect_between(history_of({1, 1}, sentences), "causal", "sequential");
}

TEST(Oracle, FindsAMockHistoryWithLargeSums) {
  const History history =
      history_of({0, 0, 5'000'000}, "p3 byzantine; p1 reads p1 1000000; p2 pays p1 3000000;");
  EXPECT_EQ(verdict_of(history, "mt"), Verdict::holds);
}

TEST(Oracle, ExtremeValuesDoNotOverflow) {
  EXPECT_EQ(
      verdict_of(history_of({1, 1}, "p1 pays p2 9223372036854775807; p2 pays p1 9223372036854775807;"), "mt"),
      Verdict::violated);
  EXPECT_EQ(verdict_of(history_of({1, 1}, "p1 pays p2 1; p2 reads p1 -9223372036854775808;"), "sequential"),
            Verdict::violated);
  EXPECT_THROW(verdict_of(history_of({9223372036854775807, 1}, "p1 pays p2 1;"), "mt"), InputError);
}

TEST(Oracle, RefusesWhatItCannotJudge) {
  EXPECT_THROW(verdict_of(history_of({1, 1}, "p1 pays p2 -1;"), "mt"), InputError);
  EXPECT_THROW(verdict_of(history_of({1, 1}, "p1 pays p3 1;"), "mt"), InputError);
  EXPECT_THROW(verdict_of(history_of({1, 1}, "p1 pays p2 1 at 2 1;"), "mt"), InputError);
  EXPECT_THROW(judge(history_of({1, 1}, ""), {.name = "odd", .real_time = true}, Budget()), InputError);
}

TEST(Oracle, SaysUnknownPastItsBudget) {
  const History history = by_process(LedgerRun(1, {.operations = 2000}).history());
  EXPECT_THAT(judge(history, spec_named("mt"), Budget(0.0)).reason, HasSubstr("time limit"));
  EXPECT_EQ(judge(history, spec_named("mt"), Budget(0.0)).verdict, Verdict::unknown);
  EXPECT_EQ(verdict_of(history, "mt", 1000), Verdict::unknown);
  EXPECT_THAT(
      explain(history_of({1, 0}, "p2 reads p2 0; p2 reads p2 1;"), spec_named("mt"), Budget(0.0)).text,
      HasSubstr("incomplete"));
}

TEST(LongHistories, HintsMakeTheSearchLinear) {
  const History history =
      LedgerRun(1, {.processes = 31, .operations = 1000, .hints = true, .byzantine = 10}).history();
  for (const char* spec : {"mt+justified", "unordered"})
    EXPECT_EQ(verdict_of(history, spec, 4 * history.applied.size()), Verdict::holds);
}

TEST(LongHistories, FourProcessesNeedNoHints) {
  const History history = by_process(LedgerRun(1, {.operations = 20'000}).history());
  for (const char* spec : {"mt+justified", "unordered"})
    EXPECT_EQ(verdict_of(history, spec, 200 * history.operations.size()), Verdict::holds);
}

// Here the first cuts often lead nowhere, and a search that took its beam for the whole would say `violated`.
TEST(SlowLongHistories, EightProcessesNeedNoHints) {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    EXPECT_EQ(verdict_of(by_process(LedgerRun(seed, {8, 1000, false, 1000, 100}).history()), "mt"),
              Verdict::holds);
  }
}

TEST(LongHistories, ABankWithUnknownTransfersIsLinearizable) {
  const History history = bank_history(1, {.operations = 10'000, .unknown_per_mille = 30});
  for (const Specification& spec : built_in_specifications())
    EXPECT_EQ(verdict_of(history, spec.name), Verdict::holds) << spec.name;
}

TEST(LongHistories, ThirtyUnknownTransfersDoNotHideAnImpossibleRead) {
  std::string evens;
  std::string powers;
  for (int k = 1; k <= 30; ++k) {
    evens += fmt::format("p1 may-pay p{} {};", 2 + k % 2, 2 * k);
    powers += fmt::format("p1 may-pay p2 {};", std::int64_t{3} << k);
  }
  for (const Specification& spec : built_in_specifications()) {
    EXPECT_EQ(verdict_of(history_of({1000, 0, 0}, evens + "p2 reads p2 101;"), spec.name), Verdict::violated);
    EXPECT_EQ(verdict_of(history_of({1000, 0, 0}, evens + "p2 reads p2 600;"), spec.name), Verdict::violated);
    EXPECT_EQ(verdict_of(history_of({1000, 0, 0}, evens + "p2 reads-all 800 100 101;"), spec.name),
              Verdict::violated);
    EXPECT_EQ(verdict_of(history_of({10'000'000'000, 0}, powers + "p2 reads p2 3000000002;"), spec.name),
              Verdict::violated);
    EXPECT_EQ(verdict_of(history_of({1000, 0, 0}, evens + "p2 reads-all 800 100 100;"), spec.name),
              Verdict::holds)
        << spec.name;
  }
}

TEST(LongHistories, ArithmeticSoonRefutesAReadThatGoesBack) {
  std::string sentences;
  for (int k = 1; k <= 40; ++k) sentences += fmt::format("p1 may-pay p2 {0} at {0} {0};", k);
  const History history =
      history_of({2000, 0}, sentences + "p2 reads p2 200 at 50 51; p2 reads p2 199 at 52 53;");
  for (const Specification& spec : built_in_specifications())
    EXPECT_EQ(judge_within(history, spec, Budget(), 1'500'000).verdict, Verdict::violated) << spec.name;
}

TEST(Explanations, NameTheReadAndWhatItCouldHaveReturned) {
  const History history =
      history_of({3, 0, 0}, "p3 reads p2 0; p1 pays p2 1; p1 pays p2 2; p3 reads p1 1; p2 reads p1 3;");
  const Explanation explanation = explain(history, spec_named("mt"), Budget());
  EXPECT_EQ(explanation.process, ProcessId{2});
  EXPECT_EQ(explanation.operation, 3);
  EXPECT_THAT(explanation.conflict, ElementsAre(1, 2, 3));
  EXPECT_THAT(explanation.text, HasSubstr("could have returned 0, 2 or 3."));
}

TEST(Explanations, NameTheTransferWithoutFunds) {
  const Explanation explanation =
      explain(history_of({2, 0, 1}, "p3 pays p2 1; p1 pays p2 2; p1 pays p2 1; p2 reads p2 0;"),
              spec_named("mt"), Budget());
  EXPECT_EQ(explanation.operation, 2);
  EXPECT_THAT(explanation.conflict, ElementsAre(1, 2));
}

TEST(Explanations, KeepTheFewOperationsThatConflictHoweverFarApart) {
  std::string sentences = "p1 pays p2 1; p3 reads p1 0;";
  for (int k = 0; k < 2000; ++k) sentences += "p4 pays p5 1; p3 reads p4 0; p5 pays p4 1; p3 reads p4 1;";
  const History history = history_of({1, 0, 0, 1, 0}, sentences + "p3 reads p2 0; p3 reads p4 1;");
  EXPECT_THAT(explain(history, spec_named("mt"), Budget()).conflict, ElementsAre(0, 1, 8002));
}

TEST(Explanations, BlameNobodyInnocentWhenTrialsStayUndecided) {
  History history = LedgerRun(1, {.operations = 400}).history();
  const auto wrong = std::find_if(history.operations.begin() + 200, history.operations.end(),
                                  [](const Operation& op) { return op.kind == OperationKind::balance; });
  wrong->amount = {39};
  ASSERT_EQ(verdict_of(history, "mt"), Verdict::violated);
  std::set<std::optional<std::uint32_t>> blamed;
  for (std::uint64_t steps = 1; steps < 10'000'000; steps *= 4)
    blamed.insert(
        explain(history, spec_named("mt"), Budget(), {.seconds_to_polish = 0, .steps_of_a_trial = steps})
            .operation);
  EXPECT_THAT(blamed, ElementsAre(std::nullopt, wrong - history.operations.begin()));
}

TEST(SlowExplanations, FindAStaleReadAmongManyClients) {
  History history = bank_history(2, {.operations = 5000, .unknown_per_mille = 1});
  const auto is_read = [](const Operation& op) { return op.kind == OperationKind::balances; };
  const auto stale = std::find_if(history.operations.begin() + 3000, history.operations.end(), is_read);
  stale->balances = std::find_if(stale - 100, stale, is_read)->balances;
  ASSERT_EQ(verdict_of(history, "linearizable"), Verdict::violated);
  const Explanation explanation = explain(history, spec_named("linearizable"), Budget());
  EXPECT_EQ(explanation.operation, stale - history.operations.begin());
  EXPECT_LE(explanation.conflict.size(), 12);
}

}  // namespace
}  // namespace mtcheck::detail::testing
