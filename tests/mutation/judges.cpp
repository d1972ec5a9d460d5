#include "judges.hpp"

#include "broadcast_simulator.hpp"
#include "broadcasts.hpp"
#include "ledger_simulator.hpp"
#include "ledgers.hpp"

namespace mutation {
namespace {

constexpr int random_runs = 3000;

constexpr std::int64_t billion = 1'000'000'000;
const World honest{.name = "honest", .transfers = {2, 1, 0}, .init = {2, 0, 1}, .amounts = {1, 2}};
const World crash{.name = "crash", .transfers = {1, 1}, .init = {1, 0}, .amounts = {1}, .crashes = 1};
const World billions{
    .name = "billions", .transfers = {2, 1}, .init = {9 * billion, billion}, .amounts = {5 * billion}};
const World one_lie{.name = "one-lie",
                    .transfers = {1, 0, 1},
                    .init = {1, 0, 1},
                    .amounts = {1, 2},
                    .byzantine = ProcessId{2}};
const World two_lies{.name = "two-lies",
                     .transfers = {0, 0, 2},
                     .init = {0, 0, 1},
                     .amounts = {1},
                     .forged_amounts = {1},
                     .reads = {0},
                     .byzantine = ProcessId{2}};
const World long_honest{.name = "long",
                        .transfers = {3, 3, 3},
                        .init = {3, 1, 0},
                        .amounts = {1, 2, 3},
                        .too_large_to_explore = true};
const World many_lies{.name = "many-lies",
                      .transfers = {2, 2, 2, 3},
                      .init = {2, 1, 0, 2},
                      .amounts = {1, 2},
                      .byzantine = ProcessId{3},
                      .too_large_to_explore = true};

// A ledger that does not call `applied` is searched with its reads, which costs much more.
World with_one_read(World world) {
  world.reads = {1, 0, 0};
  return world;
}

template <class L>
Protocol ledger(std::vector<World> byzantine_worlds) {
  std::vector<World> worlds{honest, crash, billions};
  worlds.insert(worlds.end(), byzantine_worlds.begin(), byzantine_worlds.end());
  worlds.insert(worlds.end(), {long_honest, many_lies});
  return {L::name, std::move(worlds), [](mtcheck::Catalog& catalog) { catalog.add_ledger<L>("mutant"); },
          [](const World& world, Dice& dice) { LedgerSimulator<L>(world, dice).run(); }};
}

template <class B>
Protocol broadcast(std::vector<World> worlds) {
  return {B::name, std::move(worlds), [](mtcheck::Catalog& catalog) { catalog.add_broadcast<B>("mutant"); },
          [](const World& world, Dice& dice) { BroadcastSimulator<B>(world, dice).run(); }};
}

std::string list_of(const std::vector<std::int64_t>& numbers) {
  std::string text;
  for (const std::int64_t number : numbers) text += (text.empty() ? "" : ",") + std::to_string(number);
  return text;
}

mtcheck::Scenario scenario_of(const World& world) {
  mtcheck::Scenario scenario;
  scenario.set("transfers", list_of(world.transfers)).set("crashes", std::to_string(world.crashes));
  if (world.byzantine) scenario.set("byzantine", to_string(*world.byzantine));
  if (!world.reads.empty()) scenario.set("reads", list_of(world.reads));
  if (!world.forged_amounts.empty()) scenario.set("forged-amounts", list_of(world.forged_amounts));
  if (world.lossy) scenario.set("channels", "lossy");
  if (world.init.empty()) {
    scenario.set("processes", std::to_string(world.n())).set("ledger", "none").set("broadcast", "mutant");
  } else {
    scenario.set("init", list_of(world.init)).set("amounts", list_of(world.amounts));
    scenario.set("ledger", "mutant").set("aborts", "justified");
  }
  return scenario;
}

mtcheck::Catalog catalog_of(const Protocol& protocol) {
  mtcheck::Catalog catalog;
  protocol.add_to(catalog);
  return catalog;
}

Finding finding_of(const mtcheck::Result& result) {
  return {result.property(), result.verdict() == mtcheck::Verdict::unknown, result.text()};
}

}  // namespace

const std::vector<Protocol>& protocols() {
  static const std::vector<World> byzantine{
      {.name = "correct-sender", .transfers = {0, 1, 0, 0}, .byzantine = ProcessId{3}},
      {.name = "liar-comes-first", .transfers = {0, 1, 0, 0}, .byzantine = ProcessId{0}},
      {.name = "byzantine-sender", .transfers = {0, 0, 0, 1}, .byzantine = ProcessId{3}},
      {.name = "five",
       .transfers = {0, 0, 0, 0, 1},
       .byzantine = ProcessId{4},
       .too_large_to_explore = true}};
  static const std::vector<Protocol> all{
      ledger<Textbook>({one_lie, two_lies}),
      ledger<Plain>({with_one_read(one_lie), two_lies}),
      ledger<Wide>({one_lie, two_lies}),
      ledger<Chained>({with_one_read(one_lie), two_lies}),
      ledger<Logged>({one_lie}),
      broadcast<Bracha>(byzantine),
      broadcast<Slotted>(byzantine),
      broadcast<Hashed>(byzantine),
      broadcast<Relayed>({{.name = "one-crash", .transfers = {0, 1, 0}, .crashes = 1},
                          {.name = "two-crashes", .transfers = {1, 0, 0, 0}, .crashes = 2}}),
      broadcast<Acked>({{.name = "lossy", .transfers = {0, 1, 0}, .crashes = 1, .lossy = true},
                        {.name = "five",
                         .transfers = {1, 0, 0, 0, 0},
                         .crashes = 2,
                         .lossy = true,
                         .too_large_to_explore = true}})};
  return all;
}

Finding explore(const Protocol& protocol, const World& world, double seconds) {
  return finding_of(
      mtcheck::explore(scenario_of(world), catalog_of(protocol), {.timeout_seconds = seconds, .threads = 1}));
}

Finding fuzz(const Protocol& protocol, const World& world, double seconds) {
  mtcheck::Scenario scenario = scenario_of(world);
  return finding_of(mtcheck::fuzz(scenario.set("runs", std::to_string(random_runs)), catalog_of(protocol),
                                  {.timeout_seconds = seconds, .threads = 1}));
}

Finding simulate(const Protocol& protocol, const World& world) {
  // A run of a broadcast is short, and some of its faults need a rare order.
  const int runs = world.init.empty() ? 10 * random_runs : random_runs;
  Dice dice(1);
  try {
    for (int run = 0; run < runs; ++run) protocol.simulate_once(world, dice);
  } catch (const Broken& broken) {
    return {broken.what()};
  } catch (const std::exception& error) {
    return {"no-exception", false, error.what()};
  }
  return {};
}

}  // namespace mutation
