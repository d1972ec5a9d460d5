// The searches never hand the validator a wrong witness, so each of its checks needs one made by hand.
#include <mtcheck/properties/oracle/validator.hpp>

#include "history_text.hpp"

#include <gmock/gmock.h>

namespace mtcheck::detail::testing {
namespace {

using ::testing::HasSubstr;

Serialization of_process(std::uint32_t number, std::vector<std::uint32_t> order) {
  return {ProcessId{number - 1}, std::move(order)};
}
Serialization of_all(std::vector<std::uint32_t> order) { return {std::nullopt, std::move(order)}; }

std::string flaw_in(const History& history, const std::string& spec,
                    std::vector<Serialization> serializations, std::vector<Operation> mock = {}) {
  return std::string(
      find_flaw(history, spec_named(spec), {std::move(mock), std::move(serializations)}, Budget())
          .value_or("none"));
}

TEST(Validator, WantsEachOperationOnce) {
  const History history = history_of({2, 0}, "p1 pays p2 1; p2 reads p2 1; p1 tries p2 5;");
  EXPECT_EQ(flaw_in(history, "mt", {of_process(1, {0}), of_process(2, {0, 1})}), "none");
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {}), of_process(2, {0, 1})}),
              HasSubstr("operation is missing"));
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {0}), of_process(2, {0})}),
              HasSubstr("operation is missing"));
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {0, 1}), of_process(2, {0, 1})}),
              HasSubstr("does not belong"));
  EXPECT_THAT(flaw_in(history, "mt", {of_all({0, 1, 0})}), HasSubstr("twice"));
  EXPECT_THAT(flaw_in(history, "mt", {of_all({0, 1, 3})}), HasSubstr("does not exist"));
  EXPECT_THAT(flaw_in(history, "mt+justified", {of_all({0, 1})}), HasSubstr("operation is missing"));
}

TEST(Validator, WantsEverySerialization) {
  const History history = history_of({1, 0}, "p1 pays p2 1; p2 reads p2 1;");
  const std::vector<Serialization> personal{of_process(1, {0}), of_process(2, {0, 1})};
  EXPECT_THAT(flaw_in(history, "mt", {personal[0]}), HasSubstr("serialization is missing"));
  EXPECT_THAT(flaw_in(history, "sequential", personal), HasSubstr("serialization is missing"));
  EXPECT_THAT(flaw_in(history, "sequential", {personal[0], personal[1], of_all({0})}),
              HasSubstr("serialization is missing"));
  EXPECT_THAT(flaw_in(history, "linearizable-transfers", personal), HasSubstr("serialization is missing"));
  EXPECT_EQ(flaw_in(history, "linearizable-transfers", {personal[0], personal[1], of_all({0})}), "none");
  EXPECT_THAT(flaw_in(history_of({1, 0}, "p1 pays p2 1; p1 crashed;"), "mt", {personal[0]}),
              HasSubstr("serialization is missing"));
}

TEST(Validator, ChecksBalances) {
  EXPECT_THAT(flaw_in(history_of({1, 0}, "p1 pays p2 1; p2 reads p2 1;"), "mt", {of_all({1, 0})}),
              HasSubstr("another balance"));
  EXPECT_THAT(flaw_in(history_of({1, 0}, "p2 reads-all 1 1;"), "mt", {of_all({0})}),
              HasSubstr("another balance"));
  EXPECT_THAT(flaw_in(history_of({1, 0}, "p1 pays p2 2;"), "mt", {of_all({0})}),
              HasSubstr("lacks the funds"));
  EXPECT_THAT(flaw_in(history_of({1, 0}, "p1 tries p2 1;"), "mt+justified", {of_all({0})}),
              HasSubstr("had the funds"));
}

TEST(Validator, ChecksProcessOrder) {
  const History history = history_of({3, 0}, "p1 pays p2 1; p1 pays p2 2; p2 reads p2 3;");
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {0, 1}), of_process(2, {1, 0, 2})}),
              HasSubstr("process order"));
  EXPECT_EQ(flaw_in(history, "unordered", {of_process(1, {0, 1}), of_process(2, {1, 0, 2})}), "none");
  EXPECT_THAT(flaw_in(history, "unordered", {of_process(1, {1, 0}), of_process(2, {0, 1, 2})}),
              HasSubstr("process order"));
}

TEST(Validator, ChecksThePrefixesOfACrashedProcess) {
  const History history = history_of({3, 0}, "p1 pays p2 1; p1 pays p2 2; p2 reads p2 0; p2 crashed;");
  EXPECT_EQ(flaw_in(history, "mt", {of_process(1, {0, 1}), of_process(2, {2, 0})}), "none");
  EXPECT_THAT(flaw_in(history, "unordered", {of_process(1, {0, 1}), of_process(2, {2, 1})}),
              HasSubstr("process order"));
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {0, 1}), of_process(2, {0})}),
              HasSubstr("operation is missing"));
}

TEST(Validator, ChecksThatAnUnknownTransferHasOneFate) {
  const History history = history_of({1, 0}, "p1 may-pay p2 1; p2 reads p2 1;");
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {}), of_process(2, {0, 1})}),
              HasSubstr("operation is missing"));
}

TEST(Validator, ChecksRealTime) {
  const History history =
      history_of({1, 1, 0}, "p1 pays p3 1 at 1 2; p2 pays p3 1 at 3 4; p3 reads p1 1 at 5 6;");
  EXPECT_THAT(flaw_in(history, "linearizable", {of_all({2, 0, 1})}), HasSubstr("real time"));
  EXPECT_EQ(flaw_in(history, "linearizable-transfers", {of_all({2, 0, 1})}), "none");
  EXPECT_THAT(flaw_in(history, "linearizable-transfers", {of_all({1, 2, 0})}), HasSubstr("real time"));
}

TEST(Validator, ChecksCausality) {
  const History history = history_of({1, 1}, "p1 pays p2 1; p2 pays p1 1;");
  EXPECT_EQ(flaw_in(history, "causal", {of_process(1, {0, 1}), of_process(2, {1, 0})}), "none");
  EXPECT_THAT(flaw_in(history, "causal", {of_process(1, {1, 0}), of_process(2, {0, 1})}),
              HasSubstr("causal"));
}

TEST(Validator, WantsTheCausesOfWhatACrashedProcessSaw) {
  const History history = history_of({1, 1, 0}, "p1 pays p3 1; p2 pays p3 1; p3 reads p3 1; p3 crashed;");
  EXPECT_THAT(
      flaw_in(history, "causal", {of_process(1, {0, 1}), of_process(2, {0, 1}), of_process(3, {1, 2})}),
      HasSubstr("causal"));
}

TEST(Validator, TakesNothingThatAByzantineProcessRecorded) {
  const History history = history_of({0, 1}, "p2 byzantine; p2 pays p1 1; p1 reads p1 1;");
  EXPECT_THAT(flaw_in(history, "mt", {of_process(1, {0, 1})}), HasSubstr("does not belong"));
}

TEST(Validator, ChecksTheMockHistory) {
  const History history = history_of({1, 1}, "p2 byzantine; p1 reads p1 1;");
  const auto flaw_with = [&](const std::string& sentence) {
    return flaw_in(history, "mt", {of_process(1, {0, 1})}, history_of({1, 1}, sentence).operations);
  };
  EXPECT_EQ(flaw_with("p2 pays p1 1;"), "none");
  for (const char* forged : {"p1 pays p2 1;", "p2 pays p2 1 from p1;", "p2 pays p1 -1;", "p2 pays p3 1;",
                             "p2 may-pay p1 1;", "p2 reads p2 1;"}) {
    EXPECT_THAT(flaw_with(forged), HasSubstr("mock operation")) << forged;
  }
}

}  // namespace
}  // namespace mtcheck::detail::testing
