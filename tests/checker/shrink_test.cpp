#include "checker/support.hpp"

#include <mtcheck/checker/trace/sketch.hpp>

namespace mtcheck::detail::testing {
namespace {

Counterexample fuzzed_example(const std::string& keys, std::uint64_t seed) {
  return fuzz(subject_of(keys), {.seed = seed}, Budget(), *make_thread_crew(1)).counterexample.value();
}

TEST(Shrinker, EndsWhereNoSingleRemovalGivesASmallerFailure) {
  for (const char* keys : {"ledger=no-rescan processes=5 transfers=4",
                           "broadcast=deliver-first crashes=2 processes=5 transfers=2",
                           "ledger=no-wait processes=4 transfers=3"}) {
    const Counterexample example = fuzzed_example(keys, 1);
    const Budget budget;
    const auto system =
        make_story_system(subject_of("").with(*example.bounds), example.violation.property, budget);
    for (std::size_t removed = 0; removed < example.story.steps.size(); ++removed) {
      std::vector<Step> steps;
      steps.reserve(example.story.steps.size());
      for (const StoryStep& told : example.story.steps) steps.push_back(told.step);
      steps.erase(steps.begin() + static_cast<std::ptrdiff_t>(removed));
      const Story story = tell(*system, steps, budget);
      EXPECT_TRUE(story.violations.empty() || story.steps.size() > steps.size())
          << keys << ", step " << removed + 1;
    }
  }
}

TEST(Shrinker, RemovesProcessesAndLowersAmountsAndBalances) {
  const Counterexample example =
      fuzzed_example("ledger=no-wait init=90,90,90,90,90 amounts=30,70 transfers=4 property=compliance", 1);
  EXPECT_EQ(example.violation.property, "compliance");
  EXPECT_EQ(example.bounds->n(), 2U);
  EXPECT_THAT(example.bounds->amounts, ::testing::ElementsAre(Amount{1}));
  EXPECT_THAT(std::vector(example.bounds->init.begin(), example.bounds->init.end()),
              ::testing::UnorderedElementsAre(Amount{0}, Amount{1}));
}

TEST(Shrinker, DoesNotDriftPastTheResilienceOfTheBroadcast) {
  // With fewer processes Bracha's own algorithm would fail too, and the trace would blame the wrong thing.
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    const Counterexample example =
        fuzzed_example("ledger=none broadcast=bracha-any-init processes=5 byzantine=p5", seed);
    EXPECT_GT(example.bounds->n(), 3 * example.bounds->t);
    EXPECT_LE(example.bounds->byzantine.size(), example.bounds->t);
  }
}

TEST(Shrinker, KeepsEachProcessOrderWhenItReorders) {
  const auto step = [](std::uint32_t process, std::uint32_t label, std::uint32_t sent_by) {
    return SketchedStep{
        {{process}, {sent_by == Run::none ? Input::Kind::invoke : Input::Kind::receive, {0}, {}}, {}},
        label,
        sent_by};
  };
  const Sketch interleaved{step(0, 0, Run::none), step(1, 1, 0), step(0, 2, 0), step(1, 3, 2), step(0, 4, 2)};
  std::vector<std::uint32_t> labels;
  for (const SketchedStep& sketched : in_reading_order(interleaved, 2)) labels.push_back(sketched.label);
  EXPECT_THAT(labels, ::testing::ElementsAre(0, 2, 4, 1, 3));
}

TEST(Shrinking, BringsLargeAmountsDown) {
  const Report report =
      explored("ledger=no-funds-check init=9000000000,1000000000 amounts=5000000000 transfers=2,1");
  EXPECT_FALSE(report.counterexample->cut_short);
  EXPECT_LT(report.counterexample->bounds->amounts.back().value, 10);
}

}  // namespace
}  // namespace mtcheck::detail::testing
