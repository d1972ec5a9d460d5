// Handlers that end the program, or never return.
#include "checker/user_support.hpp"

#include <unistd.h>

#include <cassert>
#include <fstream>

namespace user {
namespace {

std::function<void()>& fault() {
  static std::function<void()> chosen;
  return chosen;
}

struct DiesOnASecondTransfer : MyLedger {
  void deliver(Context& context, TransferId id, const Payment& payment) {
    if (id.sn.value == 2) fault()();
    MyLedger::deliver(context, id, payment);
  }
};

// NOLINTNEXTLINE(misc-no-recursion)
int recurse(const volatile int* depth) {
  const volatile int deeper = *depth + 1;
  return deeper < 0 ? 0 : recurse(&deeper) + deeper;
}

void expect_shrunk_trace(const Result& result, const std::string& how) {
  EXPECT_THAT(result, Violates("handler-returns"));
  EXPECT_THAT(result.text(),
              AllOf(HasSubstr(how), HasSubstr("NEVER RETURNS"), HasSubstr("4 steps, 2 operations")));
}

void expect_caught(std::function<void()> chosen, const std::string& how) {
  fault() = std::move(chosen);
  const Scenario scenario = scenario_of("transfers=2 init=2,2 amounts=1");
  const Result result = explore<DiesOnASecondTransfer>(scenario, {.threads = 2});
  expect_shrunk_trace(result, how);

  const std::string path = ::testing::TempDir() + "mtcheck_death_" + std::to_string(getpid()) + ".json";
  std::ofstream(path) << result.trace();
  EXPECT_THAT(replay<DiesOnASecondTransfer>(path), Violates("handler-returns"));
  EXPECT_THAT(replay<MyLedger>(path), Passes());
  std::remove(path.c_str());
}

TEST(DyingHandler, FailsAnAssertion) {
  expect_caught([] { assert(getpid() == 0); }, "getpid() == 0");
}

TEST(DyingHandler, Exits) {
  expect_caught([] { std::exit(0); }, "ended the program with code 0");
}

TEST(SlowDyingHandler, FollowsABadPointer) {
  static int* volatile nowhere = nullptr;
  expect_caught([] { *nowhere = 1; }, "Segmentation fault");
}

TEST(SlowDyingHandler, OverflowsItsStack) {
  static const volatile int depth = 0;
  expect_caught([] { recurse(&depth); }, "Segmentation fault");
}

TEST(SlowDyingHandler, NeverReturns) {
  expect_caught(
      [] {
        for (;;) pause();
      },
      "did not return within");
}

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
TEST(DyingHandler, IsReportedByASanitizer) {
  static volatile std::size_t past_the_end = 4;
  expect_caught([] { std::vector<char>(4).data()[past_the_end] = 1; }, "heap-buffer-overflow");
}
#endif
#endif

TEST(DyingHandler, IsCaughtByTheSearchAndByRandomRuns) {
  fault() = std::abort;
  const Scenario scenario = scenario_of("ledger=dies transfers=2 init=2,2,2 amounts=1");
  const Catalog catalog = Catalog().add_ledger<DiesOnASecondTransfer>("dies", {.buffers = true});
  expect_shrunk_trace(fuzz(scenario, catalog, {.threads = 2}), "aborted");
  for (const auto engine : {detail::EngineKind::decoupled, detail::EngineKind::plain}) {
    expect_shrunk_trace(searched(scenario, catalog, {.engine = engine}, 2), "aborted");
  }
}

TEST(DyingHandler, IsAViolationOnTheCommandLine) {
  fault() = std::abort;
  const std::array words{"mtcheck", "explore", "--ledger", "dies", "--transfers", "2"};
  ::testing::internal::CaptureStdout();
  const int code =
      run_command_line(words.size(), words.data(), Catalog().add_ledger<DiesOnASecondTransfer>("dies"));
  EXPECT_THAT(::testing::internal::GetCapturedStdout(), HasSubstr("violated: handler-returns"));
  EXPECT_EQ(code, 1);
}

}  // namespace
}  // namespace user
