#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include "brute_force.hpp"
#include "history_text.hpp"
#include "random_history.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <map>

namespace mtcheck::detail::testing {
namespace {

// Most small histories are dull, so each case of a property is a batch of them.
template <class Check>
void for_random_histories(int batch, HistoryShape shape, Check check) {
  const auto seed =
      *rc::gen::noShrink(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>()));
  shape.operations -= *rc::gen::shrink(
      rc::gen::just(0), [](int fewer) { return fewer < 4 ? rc::seq::just(fewer + 1) : rc::Seq<int>(); });
  for (int k = 0; k < batch; ++k) check(random_history(seed + k, shape), k);
}

std::string failure(const History& history, const Specification& spec, const Judgement& judgement) {
  return spec.name + (spec.justified_aborts ? "+justified" : "") + ": the oracle says " +
         to_string(judgement.verdict) + " " + judgement.reason + "\n" + to_json_lines(history);
}

void require_agreement(const History& history, const Specification& spec) {
  const Judgement judgement = judge(history, spec, Budget());
  if (judgement.verdict != (complies_by_brute_force(history, spec) ? Verdict::holds : Verdict::violated)) {
    RC_FAIL(failure(history, spec, judgement));
  }
}

class OracleAgreement : public ::testing::TestWithParam<const char*> {
 protected:
  static Specification spec(int variant) {
    Specification chosen = spec_named(GetParam());
    chosen.justified_aborts = variant % 2 == 1;
    return chosen;
  }
  static void agrees(int batch, const HistoryShape& shape) {
    for_random_histories(batch, shape,
                         [](const History& history, int k) { require_agreement(history, spec(k)); });
  }
  static void agrees_on_staleness(int batch, const HistoryShape& shape) {
    for_random_histories(batch, shape, [](const History& history, int k) {
      require_agreement(history, with_max_staleness(spec(k), std::to_string(k / 2 % 4)));
    });
  }
  // The brute force sees only short mock histories, so it may miss a witness, but only a long one.
  static void agrees_on_mock_histories(int batch, const HistoryShape& shape) {
    for_random_histories(batch, shape, [&](const History& history, int k) {
      constexpr int most_mock = 3;
      const Judgement judgement =
          judge_within(history, spec(k), Budget(), shape.byzantine == 1 ? 50'000'000 : 100'000);
      const bool complies = complies_by_brute_force(history, spec(k), most_mock, 2);
      const bool long_mock = judgement.witness.mock.size() > most_mock ||
                             std::ranges::any_of(judgement.witness.mock,
                                                 [](const Operation& op) { return op.amount.value > 2; });
      const bool right = judgement.verdict == Verdict::holds ? complies || long_mock
                         : judgement.verdict == Verdict::violated
                             ? !complies
                             : shape.byzantine > 1 && judgement.reason.find("bug") == std::string::npos;
      if (!right) RC_FAIL(failure(history, spec(k), judgement));
    });
  }
};

#define AGREEMENT(name, check)             \
  TEST_P(OracleAgreement, name) {          \
    rc::detail::checkGTest([] { check; }); \
  }

AGREEMENT(WithoutFaults, agrees(40, {.operations = 10}))
AGREEMENT(WithCrashes, agrees(30, {.operations = 9, .crashes = true}))
AGREEMENT(WithUnknownResults, agrees(30, {.operations = 9, .crashes = true, .unknowns = true}))
AGREEMENT(WithSharedAccounts, agrees(30, {.crashes = true, .unknowns = true, .shared_accounts = true}))
AGREEMENT(WithHintsRightAndWrong,
          agrees(30, {.operations = 9, .crashes = true, .unknowns = true, .hints = true}))
AGREEMENT(WithBoundedStaleness, agrees_on_staleness(8, {.crashes = true, .unknowns = true, .hints = true}))
AGREEMENT(WithAByzantineProcess, agrees_on_mock_histories(4, {.operations = 6, .byzantine = 1}))
AGREEMENT(WithEveryKindOfFault, agrees_on_mock_histories(4, {5, 1, true, true, true, true}))
AGREEMENT(WithTwoByzantineProcesses, agrees_on_mock_histories(1, {.operations = 5, .byzantine = 2}))

INSTANTIATE_TEST_SUITE_P(Every, OracleAgreement,
                         ::testing::Values("unordered", "mt", "causal", "sequential", "linearizable",
                                           "linearizable-transfers"),
                         [](const auto& test) {
                           std::string name = test.param;
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

RC_GTEST_PROP(OracleProperties, AgreesOnEveryCombinationOfChoices, ()) {
  Specification spec{.name = "custom"};
  spec.order = static_cast<Specification::Order>(*rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 3)));
  spec.shared =
      static_cast<Specification::Shared>(*rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 3)));
  spec.real_time = spec.shared != Specification::Shared::nothing && *rc::gen::arbitrary<bool>();
  spec.justified_aborts = *rc::gen::arbitrary<bool>();
  spec.negative_balances = *rc::gen::arbitrary<bool>();
  for_random_histories(50,
                       {.crashes = true, .unknowns = true, .shared_accounts = *rc::gen::arbitrary<bool>()},
                       [&](const History& history, int) { require_agreement(history, spec); });
}

RC_GTEST_PROP(OracleProperties, StrongerImpliesWeaker, ()) {
  const std::vector<std::pair<std::string, std::string>> implications{
      {"linearizable", "sequential"},
      {"sequential", "causal"},
      {"causal", "mt"},
      {"mt", "unordered"},
      {"linearizable-transfers", "mt"},
      {"linearizable", "linearizable-transfers"},
      {"mt+justified", "mt"}};
  const HistoryShape shape{.operations = 22,
                           .crashes = *rc::gen::arbitrary<bool>(),
                           .unknowns = *rc::gen::arbitrary<bool>(),
                           .shared_accounts = *rc::gen::arbitrary<bool>()};
  for_random_histories(10, shape, [&](const History& history, int) {
    for (const auto& [stronger, weaker] : implications) {
      if (judge(history, spec_named(stronger), Budget()).verdict != Verdict::holds) continue;
      const Judgement judgement = judge(history, spec_named(weaker), Budget());
      if (judgement.verdict != Verdict::holds) RC_FAIL(failure(history, spec_named(weaker), judgement));
    }
  });
}

RC_GTEST_PROP(OracleProperties, AnExplanationBlamesTheFirstReadAndShowsEnoughOthers, ()) {
  const Specification spec = *rc::gen::elementOf(built_in_specifications());
  for_random_histories(20, {.crashes = true, .unknowns = true}, [&](const History& history, int) {
    if (judge(history, spec, Budget()).verdict != Verdict::violated) return;
    const Explanation explanation = explain(history, spec, Budget());
    RC_ASSERT(explanation.operation.has_value());
    const auto keeping_reads = [&](auto keep) {
      History weaker = history;
      weaker.operations.clear();
      for (std::uint32_t id = 0; id < history.operations.size(); ++id) {
        if (history.operations[id].kind == OperationKind::transfer || keep(id))
          weaker.operations.push_back(history.operations[id]);
      }
      return weaker;
    };
    const auto in_conflict = [&](std::uint32_t id) {
      return std::ranges::count(explanation.conflict, id) > 0;
    };
    RC_ASSERT(!complies_by_brute_force(keeping_reads(in_conflict), spec));
    if (history.operations[*explanation.operation].kind == OperationKind::transfer) return;
    History earlier = keeping_reads([&](std::uint32_t id) { return id < *explanation.operation; });
    // A later transfer may be at fault too.
    auto later = earlier.operations.begin() + *explanation.operation;
    for (; later != earlier.operations.end(); ++later) {
      if (later->result == TransferResult::commit) later->result = TransferResult::unknown;
    }
    RC_ASSERT(complies_by_brute_force(earlier, spec));
  });
}

// Agreement would mean little if nearly all histories fell on one side of every specification.
TEST(RandomHistories, FallBetweenEachPairOfSpecifications) {
  std::map<int, int> by_strength;
  for (std::uint64_t seed = 0; seed < 4000; ++seed) {
    const History history = random_history(seed, {.operations = 10});
    int strength = 0;
    for (const char* name : {"unordered", "mt", "causal", "sequential", "linearizable"}) {
      strength += judge(history, spec_named(name), Budget()).verdict == Verdict::holds ? 1 : 0;
    }
    ++by_strength[strength];
  }
  for (int strength = 0; strength <= 5; ++strength) EXPECT_GE(by_strength[strength], 5) << strength;
}

}  // namespace
}  // namespace mtcheck::detail::testing
