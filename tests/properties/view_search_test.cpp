// Small histories never get past the first search, so the others are held against it directly.
#include <mtcheck/properties/oracle/refutation.hpp>
#include <mtcheck/properties/oracle/view_search.hpp>

#include "history_text.hpp"
#include "random_history.hpp"
#include "simulated_runs.hpp"

#include <gtest/gtest.h>

namespace mtcheck::detail::testing {
namespace {

// Calls `check(view, history, solvable, effort)`, and requires that both outcomes are common.
template <class Check>
void for_random_views(std::uint64_t seeds, Check check) {
  const Budget budget;
  std::array<std::uint64_t, 2> outcomes{};
  for (std::uint64_t seed = 0; seed < seeds && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Specification spec = built_in_specifications()[seed % 6];
    spec.justified_aborts = seed / 6 % 2 == 0;
    if (seed % 5 == 0) spec = with_max_staleness(spec, std::to_string(seed % 7));
    const History history = random_history(
        seed, {8 + static_cast<int>(seed % 13), 0, seed % 7 < 2, seed % 11 < 6, seed % 17 < 8});
    for (const Viewpoint& viewpoint : viewpoints_of(history, spec)) {
      Effort effort(budget, Effort::unlimited);
      const View view = build_view(history, spec, viewpoint, {});
      const bool solvable = search_orders(view, effort).has_value();
      ++outcomes[solvable ? 1 : 0];
      check(view, history, solvable, effort);
    }
  }
  EXPECT_GT(std::ranges::min(outcomes), seeds / 4);
}

bool serializes(const View& view, const std::vector<OperationId>& order) {
  std::vector<std::int64_t> balances = view.init;
  std::vector<bool> done(view.events.size());
  const std::function<bool(EventIndex)> is_ready = [&](EventIndex index) {
    return std::ranges::all_of(view.predecessors[index], [&](EventIndex earlier) {
      return done[earlier] || (view.events[earlier].id == no_index && is_ready(earlier));
    });
  };
  for (const OperationId id : order) {
    const EventIndex index = view.event_of[id];
    if (done[index] || !is_ready(index) || !view.admits(view.events[index], balances.data())) return false;
    apply_event(view.events[index], balances.data());
    done[index] = true;
  }
  for (EventIndex index = 0; index < done.size(); ++index) {
    if (view.events[index].required && !done[index]) return false;
  }
  return true;
}

TEST(SatSearch, AgreesWithTheSearchOfOrders) {
  for_random_views(3000, [](const View& view, const History&, bool solvable, Effort& effort) {
    const auto found = search_by_sat(view, effort);
    EXPECT_EQ(found.has_value(), solvable);
    EXPECT_TRUE(!found || serializes(view, found->order));
  });
}

TEST(PiecewiseSearch, AgreesWithTheSearchOfOrdersWhateverTheTimes) {
  for_random_views(400, [](const View& view, const History& history, bool solvable, Effort& effort) {
    std::vector<Span> spans;
    spans.reserve(view.events.size());
    for (const ViewEvent& event : view.events) {
      const std::int64_t time = history.operations.size() % 2 == 0 ? event.id : event.id * 7U % 5;
      spans.push_back({time, time});
    }
    const auto found =
        piecewise_search(view, spans, view.events.size() % 2 == 0 ? Clocks::agree : Clocks::skewed, effort)();
    EXPECT_EQ(found.has_value(), solvable);
    EXPECT_TRUE(!found || serializes(view, found->order));
  });
}

TEST(PiecewiseSearch, GoesOnFromWhereItStood) {
  const History history = LedgerRun(1, {.processes = 2, .operations = 6000}).history();
  const View view = build_view(history, spec_named("mt"), {}, {});
  std::vector<Span> spans;
  spans.reserve(view.events.size());
  for (const ViewEvent& event : view.events) spans.push_back({event.id, event.id});
  const Budget budget;
  Effort effort(budget, Effort::unlimited);
  const Resumable search = piecewise_search(view, spans, Clocks::agree, effort);
  std::optional<ViewSolution> found;
  int turns = 0;
  for (; !found && turns < 100; ++turns) found = effort.at_most(30'000, found, [&] { return search(); });
  EXPECT_GT(turns, 1);
  EXPECT_TRUE(found && serializes(view, found->order));
}

TEST(BeamSearch, FindsOnlySerializations) {
  int found = 0;
  for_random_views(600, [&](const View& view, const History&, bool, Effort& effort) {
    const BeamOutcome outcome = search_by_beam(view, 32, effort);
    found += outcome.complete ? 1 : 0;
    EXPECT_TRUE(!outcome.complete || serializes(view, outcome.order));
  });
  EXPECT_GT(found, 300);
}

TEST(LocalRefutation, NeverRefutesAViewThatHasASerialization) {
  int refuted = 0;
  for_random_views(1500, [&](const View& view, const History&, bool solvable, Effort& effort) {
    std::vector<EventIndex> reads;
    for (EventIndex index = 0; index < view.events.size(); ++index) {
      if (view.events[index].kind == ViewEvent::Kind::observation) reads.push_back(index);
    }
    for (std::size_t first = 0; first < reads.size(); first += 2) {
      if (!refute_locally(
              view, std::span(reads).subspan(first, std::min<std::size_t>(3, reads.size() - first)), effort))
        continue;
      ++refuted;
      EXPECT_FALSE(solvable);
    }
  });
  EXPECT_GT(refuted, 300);
}

}  // namespace
}  // namespace mtcheck::detail::testing
