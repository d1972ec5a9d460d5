// Times the oracle on long histories that comply. docs/performance-oracle.md explains each figure.
// Usage: oracle_bench [SECTION...] [--operations N]; exits with 1 if a verdict is wrong or missing.
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/properties/formats/recorded_history.hpp>
#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

#include "properties/simulated_runs.hpp"

#include <boost/json/monotonic_resource.hpp>
#include <boost/json/parser.hpp>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <set>

namespace {

using namespace mtcheck;
using namespace mtcheck::detail;
using namespace mtcheck::detail::testing;

constexpr double patience_seconds = 300;
bool all_verdicts_right = true;

template <class Work>
double cpu_seconds(Work work) {
  std::fflush(stdout);
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

double seconds_to_judge(const History& history, std::string_view name, Verdict expected = Verdict::holds) {
  const Specification& spec = *std::ranges::find(built_in_specifications(), name, &Specification::name);
  Verdict verdict = Verdict::unknown;
  const double seconds =
      cpu_seconds([&] { verdict = judge(history, spec, Budget(patience_seconds)).verdict; });
  if (verdict != expected)
    fmt::print("  (the verdict is {}, not {})\n", to_string(verdict), to_string(expected));
  all_verdicts_right &= verdict == expected;
  return seconds;
}

// Boost.JSON at its fastest: one parser, and a buffer on the stack for each line's value.
void parse_json_alone(std::string_view text) {
  boost::json::parser parser;
  std::array<unsigned char, 8192> buffer{};
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    boost::json::monotonic_resource memory(buffer.data(), buffer.size());
    parser.reset(&memory);
    parser.write(line.data(), line.size());
    all_verdicts_right &= parser.release().is_object();
    text.remove_prefix(line.size() + 1);
  }
}

void with_hints(std::size_t operations) {
  std::string text =
      to_json_lines(LedgerRun(1, {.processes = 64, .operations = operations, .hints = true}).history());
  const std::size_t megabytes = text.size() / 1'000'000;
  const double json = cpu_seconds([&] { parse_json_alone(text); });
  History history;
  const double reading = cpu_seconds(
      [&] { history = parse_history(decode_text(std::move(text), "run"), "run", {}, Budget()).history; });
  const double judging = seconds_to_judge(history, "mt");
  fmt::print("hints: {} operations of 64 processes, {} hints, {} MB\n", operations, history.applied.size(),
             megabytes);
  fmt::print("  JSON alone {:.2f} s, reading {:.2f} s, judging {:.2f} s: ratio {:.2f}\n", json, reading,
             judging, (reading + judging) / json);
}

void four_processes(std::size_t most_operations) {
  fmt::print("four: 4 processes, no hints, no times\n");
  for (const std::size_t operations : {most_operations / 100, most_operations / 10, most_operations}) {
    const double seconds =
        seconds_to_judge(by_process(LedgerRun(1, {.operations = operations}).history()), "mt");
    fmt::print("  {} operations: {:.2f} s, {:.2f} us each\n", operations, seconds,
               1e6 * seconds / static_cast<double>(operations));
  }
}

void eight_processes() {
  fmt::print("eight: 10000 operations of 8 processes, no hints, no times; seconds for seeds 1 to 5\n");
  for (const auto& [init, largest] : {std::pair(3, 2), {10, 5}, {100, 5}, {1000, 100}}) {
    fmt::print("  {} each, amounts up to {}:", init, largest);
    for (std::uint64_t seed = 1; seed <= 5; ++seed) {
      fmt::print(
          " {:.1f}",
          seconds_to_judge(by_process(LedgerRun(seed, {8, 10'000, false, init, largest}).history()), "mt"));
    }
    fmt::print("\n");
  }
}

void bank() {
  fmt::print("bank: 100000 operations, 10 clients, linearizable; seconds for seeds 1 to 3\n");
  for (const std::uint32_t unknown : {10, 20, 50}) {
    fmt::print("  {}% of transfers unknown:", unknown / 10);
    for (std::uint64_t seed = 1; seed <= 3; ++seed) {
      const std::string edn = BankRun(seed, {.operations = 100'000, .unknown_per_mille = unknown}).edn();
      fmt::print(" {:.2f}",
                 seconds_to_judge(parse_history(edn, "bank", {.init = {{"0", {100}}}}, Budget()).history,
                                  "linearizable"));
    }
    fmt::print("\n");
  }
}

void thirty_unknown() {
  History history{.names = {"p1", "p2"}, .init = {{1000}, {0}}};
  for (std::int64_t k = 1; k <= 30; ++k)
    history.operations.push_back({.result = TransferResult::unknown, .to = {1}, .amount = {2 * k}});
  history.operations.push_back(
      {.kind = OperationKind::balance, .process = {1}, .account = {1}, .amount = {451}});
  fmt::print("unknown: 30 unknown transfers of even amounts, then an odd read: {:.3f} s\n",
             seconds_to_judge(history, "mt", Verdict::violated));
}

void tiny() {
  std::vector<History> histories(20'000);
  std::uint64_t seed = 0;
  for (History& history : histories) history = LedgerRun(seed++, {3, 9, false, 1, 2}).history();
  const Budget budget;
  const Specification mt{.name = "mt"};
  const double seconds = cpu_seconds([&] {
    for (const History& history : histories)
      all_verdicts_right &= judge(history, mt, budget).verdict == Verdict::holds;
  });
  fmt::print("tiny: 9 operations of 3 processes: {:.1f} us a history\n",
             1e6 * seconds / static_cast<double>(histories.size()));
}

}  // namespace

int main(int argc, char** argv) try {
  std::set<std::string_view> sections;
  std::size_t operations = 1'000'000;
  for (int k = 1; k < argc; ++k) {
    if (std::string_view(argv[k]) == "--operations" && k + 1 < argc) {
      operations = std::stoull(argv[++k]);
    } else {
      sections.insert(argv[k]);
    }
  }
  const bool all = sections.empty();
  const auto wanted = [&](std::string_view section) { return sections.erase(section) > 0 || all; };
  if (wanted("tiny")) tiny();
  if (wanted("unknown")) thirty_unknown();
  if (wanted("bank")) bank();
  if (wanted("four")) four_processes(operations);
  if (wanted("eight")) eight_processes();
  if (wanted("hints")) with_hints(operations);
  if (!sections.empty()) throw InputError("the sections are tiny, unknown, bank, four, eight and hints");
  return all_verdicts_right ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "oracle_bench: %s\n", error.what());
  return 2;
}
