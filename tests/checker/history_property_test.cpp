#include <mtcheck/mtcheck.hpp>

#include <gtest/gtest.h>

namespace {

// It names a process and needs two local histories, so no symmetry and no per-process shortcut may hide it.
bool p3_never_sees_what_p2_misses(const mtcheck::PaymentHistory& history) {
  const auto reads_p1_as = [&](std::uint32_t reader, std::int64_t balance) {
    return std::ranges::any_of(history.operations[{reader}], [&](const mtcheck::PaymentOperation& op) {
      return op.kind == mtcheck::PaymentOperation::Kind::read && op.account.index == 0 &&
             op.amount.value == balance;
    });
  };
  return !(reads_p1_as(2, 0) && reads_p1_as(1, 1));
}

TEST(HistoryProperty, IsCheckedOnWholeHistories) {
  mtcheck::Catalog catalog;
  catalog.add_history_property("in-step", p3_never_sees_what_p2_misses);
  auto scenario = mtcheck::Scenario::from_toml(
      "init = [1, 0, 0]\ntransfers = [1, 0, 0]\namounts = [1]\nproperty = 'in-step'");
  EXPECT_EQ(mtcheck::explore(scenario, catalog).property(), "in-step");
  EXPECT_EQ(mtcheck::explore(scenario.set("reads", "0,0,1"), catalog).verdict(), mtcheck::Verdict::holds);
  EXPECT_THROW(catalog.add_history_property("agreement", p3_never_sees_what_p2_misses), mtcheck::InputError);
}

}  // namespace
