#include <mtcheck/checker/cli/options.hpp>

#include <mtcheck/generators/scenario.hpp>

#include <algorithm>
#include <array>

namespace mtcheck::detail {
namespace {

constexpr std::array command_table{
    Command{"explore", "[SCENARIO.toml...]", "check every interleaving within the bounds",
            "mtcheck explore --broadcast relay --crashes 2", true, explore_command},
    Command{"fuzz", "[SCENARIO.toml...]", "check random runs, and shrink a failure",
            "mtcheck fuzz --processes 7 --broadcast bracha --byzantine p6,p7 --runs 200 --seed 1", true,
            fuzz_command},
    Command{"replay", "TRACE.json...", "run a saved counterexample again; a flag overrides its scenario",
            "mtcheck replay examples/traces/drops-early.json", true, replay_command},
    Command{"check", "HISTORY...", "judge recorded histories: JSON Lines, CSV or Jepsen's; - is stdin",
            "mtcheck check examples/histories/payments.jsonl --spec sequential --witness", false,
            check_command},
    Command{"compare", "A B [MORE]",
            "find a smallest history that A allows and B forbids; with more, show how they nest",
            "mtcheck compare mt causal", false, compare_command},
    Command{"suite", "PATH...", "run scenarios, and compare each verdict with its `expect`",
            "mtcheck suite examples/mutants --junit results.xml", true, suite_command},
    Command{"list", "", "list the ledgers, broadcasts, specifications and properties", "mtcheck list", false,
            list_command},
    Command{"man", "", "print the man page", "mtcheck man > mtcheck.1", false, man_command},
    Command{"completion", "bash|zsh", "print a script for shell completion",
            "mtcheck completion bash > mtcheck.bash", false, completion_command},
};

constexpr std::array option_table{
    Option{"engine", "NAME", "explore suite", "decoupled, or plain for a shortest trace (decoupled)"},
    Option{"count", "", "explore suite", "count the histories and the states"},
    Option{"keep-going", "", "explore suite", "search on past a violation"},
    Option{"shard", "I/N", "explore", "search only part I of N, from 1"},
    Option{"resume", "FILE", "explore", "keep a journal of finished shards, and skip those that are in it"},
    Option{"without", "NAME", "explore suite",
           "switch off a reduction: symmetry, lazy-receipt, anonymous-votes, per-process, layers, monitor or "
           "shards",
           true},
    Option{"no-shrink", "", "explore fuzz suite", "show a counterexample as it was found"},
    Option{"all-steps", "", "explore fuzz replay suite", "show every step of a run, and fold none away"},
    Option{"or-explore", "", "replay", "unless the violation recurs, explore the trace's scenario"},
    Option{"vary", "KEY=A,B,C", "explore fuzz suite",
           "run each value, and print a matrix; separate lists with ;", true},
    Option{"vary", "spec=A,B,C", "check", "judge under each specification, and print a table", true},
    Option{"format", "NAME", "explore fuzz check compare suite",
           "of a table: text, markdown, csv or latex (text)"},
    Option{"spec", "NAME", "check", "the specification, or a .toml file (mt)"},
    Option{"aborts", "MODE", "check compare",
           "ignored, or justified: an abort needs a lack of funds (ignored)"},
    Option{"allow-negative-balances", "", "check", "a transfer needs no funds"},
    Option{"init", "NAME=N,...", "check", "the initial balances (the file's; inferred for Jepsen's)"},
    Option{"crashed", "NAMES", "check", "the processes that crashed (the file's)", true},
    Option{"byzantine", "NAMES", "check", "the Byzantine processes (the file's)", true},
    Option{"max-staleness", "D", "check",
           "a read shows all that ended more than D before it, and nothing later"},
    Option{"partial-reads", "", "check", "a Jepsen read need not show every account"},
    Option{"rename", "OLD=NEW", "check", "read a field, column or :f under another name", true},
    Option{"witness", "", "check", "print each serialization S_i"},
    Option{"history", "FILE", "check compare", "write the history as JSON Lines"},
    Option{"operations", "N", "compare", "the most operations in a history (4)"},
    Option{"processes", "N", "compare", "the most processes (3)"},
    Option{"money", "N", "compare", "the largest sum of initial balances (3)"},
    Option{"amounts", "LIST", "compare", "the amounts of transfers (1,2)"},
    Option{"crashed", "", "compare", "one process may have crashed"},
    Option{"byzantine", "", "compare", "one process may be Byzantine"},
    Option{"unknown", "", "compare", "a transfer's result may be unknown"},
    Option{"svg", "FILE", "compare", "draw how the specifications nest"},
    Option{"strict", "", "explore fuzz replay check compare suite",
           "a warning turns holds and passed into unknown"},
    Option{"json", "", "explore fuzz replay check compare suite list",
           "print one JSON object for each input, and nothing else"},
    Option{"trace", "FILE", "explore fuzz replay", "write the counterexample, for replay"},
    Option{"history", "FILE", "explore fuzz replay",
           "write the history of the counterexample, or of the last run on the wall clock"},
    Option{"html", "FILE", "explore fuzz replay check suite",
           "write the results as one page to step through"},
    Option{"svg", "FILE", "explore fuzz replay check", "write the space-time diagram alone"},
    Option{"junit", "FILE", "explore fuzz replay check compare suite", "write the results as JUnit XML"},
    Option{"timeout", "SECONDS", "explore fuzz replay compare suite", "give up on an input after this long"},
    Option{"timeout", "SECONDS", "check", "give up on a history after this long (300)"},
    Option{"max-memory", "SIZE", "explore fuzz replay check compare suite",
           "such as 512M or 4G (60% of what is free)"},
    Option{"threads", "N", "explore fuzz replay check suite", "how many to use (all cores)"},
    Option{"threads", "N", "compare", "accepted for scripts' sake; it uses one"},
};

// What --help shows first, in this order.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> common_flags{{
    {"explore",
     "ledger broadcast protocol node processes init transfers crashes byzantine spec trace html json "
     "timeout"},
    {"fuzz",
     "ledger broadcast protocol node processes transfers crashes byzantine runs seed trace html json "
     "timeout"},
    {"replay", "or-explore all-steps ledger broadcast protocol node html json"},
    {"check", "spec init witness html json timeout"},
    {"compare", "operations processes history svg json"},
    {"suite", "junit html strict vary format json timeout"},
}};

// Where the word stands among those that spaces separate, or npos.
std::size_t place_among(std::string_view words, std::string_view word) {
  return (" " + std::string(words) + " ").find(" " + std::string(word) + " ");
}

}  // namespace

std::span<const Command> commands() { return command_table; }

std::vector<Option> options_of(const Command& command) {
  std::vector<Option> options;
  for (const Option& option : option_table) {
    if (place_among(option.commands, command.name) != std::string::npos) options.push_back(option);
  }
  for (const ScenarioKey& key :
       command.takes_scenario_keys ? scenario_keys() : std::span<const ScenarioKey>()) {
    const bool repeatable =
        key.name == "property" || key.name == "script" || key.name == "links" || key.name == "byzantine";
    options.push_back({key.name, key.value, command.name, key.help, repeatable, true});
  }
  return options;
}

std::vector<Option> common_options_of(const Command& command) {
  std::vector<Option> options;
  for (const auto& [name, flags] : common_flags) {
    if (name != command.name) continue;
    const auto place = [words = flags](const Option& option) { return place_among(words, option.name); };
    options = options_of(command);
    std::erase_if(options, [&](const Option& option) { return place(option) == std::string::npos; });
    std::ranges::sort(options, {}, place);
  }
  return options;
}

}  // namespace mtcheck::detail
