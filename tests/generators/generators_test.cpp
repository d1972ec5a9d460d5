#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/generators/connectivity.hpp>
#include <mtcheck/generators/gen.hpp>
#include <mtcheck/generators/palettes.hpp>
#include <mtcheck/generators/scheduler.hpp>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>

namespace mtcheck::detail {
namespace {

bool is_connected(const PerProcess<ProcessSet>& neighbours, ProcessSet alive) {
  ProcessSet reached = ProcessSet::of(*alive.begin());
  for (std::size_t round = 0; round < alive.size(); ++round) {
    for (const ProcessId p : ProcessSet(reached)) reached = reached | (neighbours[p] & alive);
  }
  return reached == alive;
}

RC_GTEST_PROP(Connectivity, IsTheSizeOfTheSmallestCut, ()) {
  const auto n = *rc::gen::resize(100, rc::gen::inRange<std::size_t>(2, 8));
  PerProcess<ProcessSet> neighbours(n);
  for (const ProcessId a : ProcessSet::first(n)) {
    for (const ProcessId b : ProcessSet::first(a.index)) {
      if (*rc::gen::element(true, false, false)) continue;
      neighbours[a].insert(b);
      neighbours[b].insert(a);
    }
  }
  std::size_t smallest = n - 1;
  for (std::uint64_t bits = 1; bits < std::uint64_t{1} << n; ++bits) {
    const ProcessSet alive = ProcessSet::from_bits(bits);
    if (!is_connected(neighbours, alive)) smallest = std::min(smallest, n - alive.size());
  }
  RC_ASSERT(connectivity(neighbours) == smallest);
}

TEST(Palettes, HoldEveryChoiceOfValuesForEveryInstance) {
  const Bounds bounds = resolve(Scenario().set("byzantine", "p3").set("transfers", "1,0,1"));
  const std::vector<Value> alphabet{{"a"}, {"b"}, {"c"}, {"d"}, {"e"}};
  std::set<std::map<TransferId, std::vector<Value>>> full;
  const Palettes palettes(bounds, bounds.instances(), alphabet, Palettes::Extent::gradual);
  for (std::uint64_t i = 0; i < palettes.size(); ++i) {
    if (palettes.at(i).values.size() == 2) full.insert(palettes.at(i).values);
  }
  EXPECT_EQ(full.size(), 10U * 10U);
  EXPECT_EQ(Palettes(bounds, bounds.instances(), alphabet, Palettes::Extent::full).size(), full.size());
}

TEST(Choices, MayDependOnEarlierOnes) {
  std::vector<std::string> words;
  for_each_choice(
      [&](const Choose& choose) { words.push_back(choose(2) == 0 ? "none" : std::to_string(choose(3))); });
  EXPECT_EQ(words, (std::vector<std::string>{"none", "0", "1", "2"}));
}

RC_GTEST_PROP(Schedulers, GiveEveryTicketBackOnce, ()) {
  Scheduler scheduler(*gen::schedule(), 4, 10);
  std::multiset<std::uint32_t> out;
  for (std::uint32_t i = 0; i < 100; ++i) {
    scheduler.add({0, i, {i % 4}, {i / 4 % 4}});
    if (i % 3 == 0) out.insert(scheduler.take().index);
  }
  while (!scheduler.empty()) out.insert(scheduler.take().index);
  RC_ASSERT(out.size() == 100U);
  RC_ASSERT(std::set(out.begin(), out.end()).size() == 100U);
}

RC_GTEST_PROP(Bounds, SurviveJson, ()) {
  Scenario base;
  if (*rc::gen::arbitrary<bool>()) base.set("script", "p1 pays p2 3, p2 reads p1").set("links", "p1-p2");
  if (*rc::gen::arbitrary<bool>())
    base.set("window", "inf").set("aborts", "justified").set("channels", "lossy");
  const Json json = bounds_to_json(resolve(*gen::scenario(base)));
  RC_ASSERT(Json(bounds_to_json(resolve(scenario_from_json(json, "test")))) == json);
}

}  // namespace
}  // namespace mtcheck::detail
