// Each condition of the monitor's proof, on a run that breaks it alone.
#include <mtcheck/properties/monitors/compliance.hpp>

#include <gtest/gtest.h>

namespace mtcheck::detail::testing {
namespace {

class MonitorProof : public ::testing::Test {
 protected:
  static constexpr ProcessId rich{0};
  static constexpr ProcessId poor{1};

  MonitorProof() {
    init_[rich] = {1};
    for (Observer& observer : observers_) observer.start({.n = 2, .init = init_});
  }

  static ProcessId other(ProcessId p) { return p == rich ? poor : rich; }

  // Each process has one transfer to make: it pays the other 1.
  void invoke(ProcessId p) { observers_[p].invoke({Request::Kind::transfer, other(p), {1}}, {}, false); }
  void apply(ProcessId p, ProcessId payer) {
    observe(p, {.kind = Effect::Kind::applied, .payee = other(payer), .id = {payer, {1}}, .amount = {1}});
  }
  void commit(ProcessId p) { observe(p, {.kind = Effect::Kind::commit}); }
  void pay(ProcessId p) {
    invoke(p);
    apply(p, p);
    commit(p);
  }
  void read(ProcessId p, ProcessId account, Amount result) {
    observers_[p].invoke({Request::Kind::read, account, {}}, {}, false);
    observe(p, {.kind = Effect::Kind::result, .amount = result});
  }
  void crash(ProcessId p) { crashed_.insert(p); }

  [[nodiscard]] Ending ending() const {
    return {&init_, {{&observers_[rich]}, {&observers_[poor]}}, {}, crashed_};
  }
  [[nodiscard]] bool proved() const { return monitors_prove_compliance(ending()); }

 private:
  void observe(ProcessId p, const Effect& effect) { observers_[p].observe(effect, p, false, tally_); }

  PerProcess<Amount> init_ = PerProcess<Amount>(2);
  PerProcess<Observer> observers_ = PerProcess<Observer>(2);
  ProcessSet crashed_;
  Tally tally_{};
};

TEST_F(MonitorProof, NeedsEachReadToFollowTheSerialization) {
  pay(rich);
  apply(poor, rich);
  read(poor, poor, {1});
  EXPECT_TRUE(proved());
  read(poor, poor, {0});
  EXPECT_FALSE(proved());
}

TEST_F(MonitorProof, NeedsAnOwnTransferToBeInvokedBeforeItIsApplied) {
  apply(rich, rich);
  read(rich, rich, {0});
  invoke(rich);
  commit(rich);
  apply(poor, rich);
  EXPECT_FALSE(proved());
}

TEST_F(MonitorProof, NeedsAnOwnTransferToBeAppliedBeforeItCommits) {
  invoke(rich);
  commit(rich);
  read(rich, rich, {1});
  crash(rich);
  apply(poor, rich);
  EXPECT_FALSE(proved());
}

TEST_F(MonitorProof, NeedsEveryCorrectProcessToApplyTheSame) {
  pay(rich);
  EXPECT_FALSE(proved());
  apply(poor, rich);
  EXPECT_TRUE(proved());
}

TEST_F(MonitorProof, NeedsACrashedProcessToApplyNoMoreThanTheCorrectOnes) {
  crash(poor);
  EXPECT_TRUE(proved());
  apply(poor, rich);
  EXPECT_FALSE(proved());
}

TEST_F(MonitorProof, NeedsFundsForATransferThatACrashLeftPending) {
  pay(rich);
  invoke(poor);
  crash(poor);
  apply(rich, poor);
  EXPECT_FALSE(proved());
  apply(poor, rich);
  EXPECT_TRUE(proved());
}

TEST_F(MonitorProof, IsNotPerProcessWhereAReadDecidesAnUnknownTransfer) {
  const Specification mt{.name = "mt"};
  invoke(rich);
  crash(rich);
  EXPECT_TRUE(ask_oracle(ending(), mt, Budget()).per_process);
  read(poor, poor, {1});
  const ComplianceVerdict judged = ask_oracle(ending(), mt, Budget());
  EXPECT_EQ(judged.verdict, Verdict::holds);
  EXPECT_FALSE(judged.per_process);
}

}  // namespace
}  // namespace mtcheck::detail::testing
