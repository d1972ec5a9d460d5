#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/formats/specification_file.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include "brute_force.hpp"
#include "history_text.hpp"
#include "random_history.hpp"
#include "simulated_runs.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

namespace mtcheck::detail::testing {
namespace {

std::string one_of(const std::vector<std::string>& words) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::elementOf(words));
}

std::string random_relation(int depth) {
  const std::string shape = depth == 0 ? "" : one_of({"", " ; ", " ; ", " ; ", " & ", " & ", " | "});
  if (shape.empty()) {
    return one_of({"process-order", "process-order", "real-time", "real-time(2)", "same-payee",
                   "same-account", "transfer", "read", "own"});
  }
  std::string text = random_relation(depth - 1) + shape;
  text += random_relation(depth - 1);
  return one_of({"(", ""}).empty() ? text : "(" + text + ")";
}

std::string random_file() {
  std::string text =
      one_of({"", "", "", "extends = 'mt'\n", "extends = 'unordered'\n", "order = 'causal'\n"});
  text += one_of({"", "", "", "shared = 'everything'\n", "shared = 'transfers'\nreal-time = true\n"});
  text += one_of({"", "aborts = 'justified'\n"});
  text += one_of({"", "", "credit = 1\n", "credit = 2.5\n"});
  text += one_of({"", "", "", "reads = 'own'\n"});
  text += "respects = ['" + random_relation(3);
  return text + one_of({"", "', 'own ; process-order", "', 'read ; process-order ; read"}) + "']\n";
}

std::uint64_t random_seed() {
  return *rc::gen::noShrink(rc::gen::resize(rc::kNominalSize, rc::gen::arbitrary<std::uint64_t>()));
}

RC_GTEST_PROP(SpecificationFiles, TheOracleAgreesWithTheBruteForce, ()) {
  for (int file = 0; file < 6; ++file) {
    const std::string text = random_file();
    const Specification spec = Specification::from_toml(to_toml(Specification::from_toml(text)));
    const std::uint64_t seed = random_seed();
    for (std::uint64_t k = 0; k < 8; ++k) {
      const History history = random_history(seed + k, {7, 0, k % 2 == 0, k % 4 < 2, k > 5, k % 3 == 0});
      const Judgement judgement = judge(history, spec, Budget());
      const bool complies = complies_by_brute_force(history, Specification::from_toml(text));
      if (judgement.verdict != (complies ? Verdict::holds : Verdict::violated))
        RC_FAIL(text + to_string(judgement.verdict) + " " + judgement.reason + "\n" + to_json_lines(history));
    }
  }
}

RC_GTEST_PROP(SpecificationFiles, NoMockHistoryLiftsAViolation, ()) {
  const std::string text = random_file();
  const Specification spec = Specification::from_toml(text);
  const History history = random_history(random_seed(), {.operations = 5, .byzantine = 1});
  const Judgement judgement = judge_within(history, spec, Budget(), 50'000);
  if (judgement.reason.find("bug") != std::string::npos ||
      (judgement.verdict == Verdict::violated && complies_by_brute_force(history, spec, 2, 2)))
    RC_FAIL(text + judgement.reason + "\n" + to_json_lines(history));
}

TEST(SpecificationFiles, EachRestatedOneAgreesWithItsTwin) {
  for (const Specification& twin : built_in_specifications()) {
    const Specification spec = Specification::from_file(
        MTCHECK_SOURCE_DIR "/examples/specifications/restated/" + twin.name + ".toml");
    for (std::uint64_t seed = 0; seed < 300; ++seed) {
      const History history = random_history(seed, {8, 0, seed % 2 == 0, seed % 3 == 0, seed % 5 == 0});
      const Verdict verdict = judge(history, twin, Budget()).verdict;
      ASSERT_EQ(judge(history, spec, Budget()).verdict, verdict) << twin.name << " " << seed;
      ASSERT_EQ(complies_by_brute_force(history, spec), verdict == Verdict::holds)
          << twin.name << " " << seed;
    }
  }
}

TEST(SpecificationFiles, AMistakeGetsItsLineItsColumnAndAMend) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"\nrespects = [\"read\",\n  \"own ; proces-order\"]",
       "f:3:10: unknown term 'proces-order'; did you mean"},
      {"respects = '''\nread ;\n (own'''", "f:3:6: a ')'"},
      {"respects = 'read own'", "f:1:18: an operator is missing"},
      {"respects = 'real-time(-1)'", "f:1:23: this is no gap"},
      {"respects = '" + std::string(33, '(') + "own" + std::string(33, ')') + "'", "f:1:45: nesting deeper"},
      {"respects = '" + std::string(3000, ' ') + "own'", "limit of 2000"},
      {"respects = [1]", "f:1:13: a relation is text"},
      {"name = 'a'\nrespect = []", "f:2:1: unknown key 'respect'; did you mean 'respects'"},
      {"extends = 'casual'", "f:1:11: extends cannot be 'casual'; did you mean 'causal'"},
      {"credit = -1", "f:1:10: credit is"},
      {"credit = nan", "f:1:10: credit is"},
      {"real-time = true", "f:1:13: real-time constrains"},
      {"extends = mt", "f:1:11: "},
      {"# nothing", "is empty"}};
  for (const auto& [text, message] : cases) {
    EXPECT_THAT([&file = text] { Specification::from_toml(file, "f"); },
                ::testing::ThrowsMessage<InputError>(::testing::HasSubstr(message)));
  }
}

TEST(SpecificationFiles, RelationsServeALongHistory) {
  const History history = LedgerRun(1, {.processes = 4, .operations = 1000, .init = 100}).history();
  for (const char* name : {"per-payee", "backward-reads", "own-reads", "credit-limit"}) {
    const Specification spec = Specification::from_file(MTCHECK_SOURCE_DIR "/examples/specifications/" +
                                                        std::string(name) + ".toml");
    EXPECT_EQ(judge_within(history, spec, Budget(), 20'000'000).verdict, Verdict::holds) << name;
  }
}

}  // namespace
}  // namespace mtcheck::detail::testing
