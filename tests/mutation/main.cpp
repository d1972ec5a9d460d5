// Judges mutants of correct protocols by `explore`, by `fuzz` and by a simulator. See README.md.
#include <fmt/core.h>

#include <cstdio>
#include <ctime>

#include "judges.hpp"
#include "mutants.hpp"
#include "survivors.hpp"

namespace mutation {
namespace {

// Each flag is true if it was so in some world.
struct Outcome {
  bool explore_caught = false;
  bool fuzz_caught = false;
  bool simulator_caught = false;
  bool explore_gave_up = false;
  std::vector<std::string> faults;

  [[nodiscard]] bool caught() const { return explore_caught || fuzz_caught || simulator_caught; }
  [[nodiscard]] bool caught_by_all() const { return explore_caught && fuzz_caught && simulator_caught; }
};

std::string word_for(const Finding& finding) {
  if (finding.undecided) return "unknown";
  return finding.caught() ? finding.property : "-";
}

void judge_in(const Protocol& protocol, const World& world, bool verbose, Outcome& outcome) {
  // No search that is expected to end comes near the longer limit.
  const Fate fate = expected_of(active.name()).fate;
  const double seconds = fate == Fate::endless || fate == Fate::too_costly ? 3 : 600;
  const std::clock_t start = std::clock();
  const Finding explored = world.too_large_to_explore ? Finding{} : explore(protocol, world, seconds);
  const Finding fuzzed = fuzz(protocol, world, seconds);
  const Finding simulated = simulate(protocol, world);
  fmt::print("{:36} {:17} {:24} {:24} {:24} {:5.1f} s\n", active.name(), world.name,
             world.too_large_to_explore ? "too-large" : word_for(explored), word_for(fuzzed),
             word_for(simulated), static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  if (verbose) fmt::print("{}\n{}\n{}\n", explored.report, fuzzed.report, simulated.report);
  std::fflush(stdout);

  outcome.explore_caught |= explored.caught();
  outcome.fuzz_caught |= fuzzed.caught();
  outcome.simulator_caught |= simulated.caught();
  outcome.explore_gave_up |= explored.undecided;
  const bool holds = !world.too_large_to_explore && !explored.undecided && !explored.caught();
  if (holds && (fuzzed.caught() || simulated.caught()))
    outcome.faults.push_back(fmt::format("explore says holds in '{}', where a random run fails", world.name));
}

bool bears_out(const Outcome& outcome, Fate fate) {
  switch (fate) {
    case Fate::caught:
      return outcome.caught_by_all();
    case Fate::past_the_bounds:
      return !outcome.explore_caught && outcome.fuzz_caught && outcome.simulator_caught;
    case Fate::endless:
      return !outcome.explore_caught && outcome.explore_gave_up && outcome.simulator_caught;
    case Fate::too_costly:
      return !outcome.caught();
    case Fate::equivalent:
    case Fate::unseen:
      break;
  }
  return !outcome.caught() && !outcome.explore_gave_up;
}

Outcome judge(const Mutant& mutant, bool verbose) {
  active = mutant;
  const Protocol& protocol = *std::ranges::find(protocols(), mutant.protocol, &Protocol::name);
  Outcome outcome;
  for (const World& world : protocol.worlds) {
    if (!world.too_large_to_explore || !outcome.caught_by_all()) judge_in(protocol, world, verbose, outcome);
  }
  const Survivor expected =
      mutant.is_original() ? Survivor{Fate::equivalent, "it is the original"} : expected_of(mutant.name());
  if (bears_out(outcome, expected.fate)) return outcome;
  outcome.faults.push_back(expected.fate == Fate::caught
                               ? "not every judge catches it, and survivors.hpp does not say why"
                               : fmt::format("the judges do not bear out that {}", expected.reason));
  return outcome;
}

int run(const std::vector<Mutant>& subjects) {
  std::map<std::string, int> totals;
  std::vector<std::string> faults;
  fmt::print("{:36} {:17} {:24} {:24} {:24} {:>7}\n", "mutant", "world", "explore", "fuzz", "simulator",
             "CPU");
  for (const Mutant& mutant : subjects) {
    const Outcome outcome = judge(mutant, subjects.size() == 1);
    for (const std::string& fault : outcome.faults) faults.push_back(mutant.name() + ": " + fault);
    if (mutant.is_original()) continue;
    ++totals["judged"];
    totals["caught by explore"] += outcome.explore_caught ? 1 : 0;
    totals["caught by fuzz"] += outcome.fuzz_caught ? 1 : 0;
    totals["caught by the simulator"] += outcome.simulator_caught ? 1 : 0;
    totals["caught by none"] += outcome.caught() ? 0 : 1;
    const Fate fate = expected_of(mutant.name()).fate;
    totals["listed as equivalent"] += fate == Fate::equivalent || fate == Fate::too_costly ? 1 : 0;
  }
  for (const auto& [what, count] : totals) fmt::print("{:4} {}\n", count, what);
  for (const std::string& fault : faults) fmt::print("FAILED {}\n", fault);
  return faults.empty() ? 0 : 1;
}

// The originals and their mutants, in an order that does not depend on the compiler.
std::vector<Mutant> every_subject() {
  std::vector<Mutant> subjects = all_mutants();
  for (const Protocol& protocol : protocols()) subjects.push_back({protocol.name});
  std::ranges::sort(subjects, {}, &Mutant::name);
  return subjects;
}

// The survivors are left out, since their searches are the longest.
std::vector<Mutant> seeded_sample() {
  Dice dice(1);
  std::vector<Mutant> sample;
  for (const Mutant& mutant : every_subject()) {
    if (mutant.is_original() || (dice.one_in(6) && !survivors().contains(mutant.name())))
      sample.push_back(mutant);
  }
  return sample;
}

// One subject by its whole name, or else all whose names begin so.
std::vector<Mutant> named(const std::string& name) {
  std::vector<Mutant> subjects = every_subject();
  const auto exact = std::ranges::find(subjects, name, &Mutant::name);
  if (exact != subjects.end()) return {*exact};
  std::erase_if(subjects, [&](const Mutant& mutant) { return !mutant.name().starts_with(name); });
  return subjects;
}

int run_command(const std::string& choice) {
  for (const auto& [name, survivor] : survivors()) {
    if (std::ranges::count(all_mutants(), name, &Mutant::name) != 1)
      throw std::invalid_argument("survivors.hpp lists " + name + ", which is no mutant; remove it");
  }
  const std::vector<Mutant> subjects = choice == "--sample" ? seeded_sample() : named(choice);
  if (subjects.empty())
    throw std::invalid_argument("no mutant's name begins with '" + choice +
                                "'; try 'plain/', --sample or nothing");
  return run(subjects);
}

}  // namespace
}  // namespace mutation

int main(int argc, char** argv) {
  try {
    return mutation::run_command(argc > 1 ? argv[1] : "");
  } catch (const std::exception& error) {
    std::fprintf(stderr, "mutation_test: %s\n", error.what());
    return 2;
  }
}
