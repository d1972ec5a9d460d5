#include <mtcheck/src/broadcast/flooding.hpp>

#include <gtest/gtest.h>

namespace mtcheck::detail {
namespace {

// p6 hears of a flood from p1, with t = 1.
class FloodReceiver : public ::testing::Test {
 protected:
  bool accepts(std::uint32_t from, std::uint64_t path_bits) {
    const FloodMessage message{{{0}, setup_.everyone(), 0, "m"}, ProcessSet::from_bits(path_bits)};
    return flooding_.receive(setup_, setup_.others(), {from}, message, sent_).has_value();
  }

  mtcheck::Setup setup_{.self = {5}, .n = 6, .t = 1};
  Flooding flooding_;
  Effects sent_;
};

TEST_F(FloodReceiver, AcceptsOnceFromTheSource) {
  EXPECT_TRUE(accepts(0, 0));
  EXPECT_FALSE(accepts(0, 0));
  EXPECT_EQ(sent_.size(), 1U);
}

TEST_F(FloodReceiver, NeedsPathsThatShareNoRelay) {
  EXPECT_FALSE(accepts(1, 0b001000));
  EXPECT_FALSE(accepts(2, 0b001000));
  EXPECT_TRUE(accepts(4, 0));
}

TEST_F(FloodReceiver, SendsTwoEqualMessagesAsTwo) {
  flooding_.send(setup_, setup_.others(), ProcessSet::of({0}), "m", sent_);
  flooding_.send(setup_, setup_.others(), ProcessSet::of({0}), "m", sent_);
  EXPECT_NE(sent_.at(0).body, sent_.at(1).body);
}

}  // namespace
}  // namespace mtcheck::detail
