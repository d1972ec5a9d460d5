#include <mtcheck/gtest.hpp>

#include "ledger.hpp"

TEST(MyLedger, HoldsUnderCrashes) {
  const auto scenario = mtcheck::Scenario().set("transfers", "2").set("crashes", "1");
  const mtcheck::Result result = mtcheck::explore<MyLedger>(scenario, {}, {.symmetric = true});
  EXPECT_THAT(result.strict(), mtcheck::Holds());
}

TEST(MyLedger, PassesOverBracha) {
  const auto scenario = mtcheck::Scenario::from_toml(R"(
      processes = 4
      broadcast = "bracha"
      byzantine = ["p4"]
      transfers = 3
      runs = 200)");
  EXPECT_THAT(mtcheck::fuzz<MyLedger>(scenario).strict(), mtcheck::Passes());
}
