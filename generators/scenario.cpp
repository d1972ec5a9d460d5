#include <mtcheck/generators/scenario.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>

namespace mtcheck {
namespace detail {
namespace {

constexpr auto key_table = std::to_array<ScenarioKey>({
    {"init", "LIST", "initial balances; negative ones are allowed if the sum is positive (1 each)", true},
    {"processes", "N", "number of processes, where init is not given (3)"},
    {"ledger", "NAME", "the ledger, or none for the broadcast alone (fifo)"},
    {"window", "K", "k of the paper's section 5.4, or inf (1)"},
    {"broadcast", "NAME", "the broadcast (ideal)"},
    {"protocol", "NAME", "a whole-process protocol, in place of ledger and broadcast"},
    {"replicas", "N", "for a protocol: adds r1 to rN, which own no account and take no operations (0)"},
    {"channels", "KIND", "reliable, fifo or lossy (reliable)"},
    {"links", "LIST", "edges of an incomplete network, such as p1-p2,p2-p3 (complete)", true},
    {"crashes", "N", "how many processes may crash (0)"},
    {"timeouts", "N", "how often each process's timers may fire before the run settles (0)"},
    {"drops", "N", "how many messages to each process may be lost (0)"},
    {"duplicates", "N", "how many messages to each process may arrive twice (0)"},
    {"restarts", "N", "how often each process may lose its memory and recover from its disk (0)"},
    {"byzantine", "LIST", "which processes are Byzantine (none)", true},
    {"t", "N",
     "the tolerance that the protocols are configured with (crashes plus Byzantine, of replicas if there are "
     "any)"},
    {"transfers", "LIST", "transfers that a process may broadcast: a number, or one per process (1)", true},
    {"amounts", "LIST", "the amounts that a client may choose (1,2)", true},
    {"reads", "LIST", "reads and aborts that a process may record: a number, or one per process (any)", true},
    {"script", "LIST", "fixed operations, such as 'p1 pays p2 3, p3 reads p1' (free clients)", true},
    {"forged-amounts", "LIST", "amounts that a Byzantine process may use (amounts, 0, -1, the largest)",
     true},
    {"forged-values", "N", "distinct values that Byzantine processes may use in one instance (2)"},
    {"spec", "NAME", "the specification, or a .toml file (mt)"},
    {"spec-text", "TOML", "the content of that file, as a trace carries it"},
    {"aborts", "RULE", "ignored, or justified: an abort needs a lack of funds (ignored)"},
    {"node", "COMMAND", "runs one process of an outside implementation, in place of ledger and broadcast"},
    {"settle", "MS", "for a node without sync: how long a silence ends its step"},
    {"wall-clock", "SECONDS", "for fuzz: run the node as it is, on the real clock, this long in each run"},
    {"property", "NAME", "check only these properties (all)", true},
    {"runs", "N", "for fuzz: how many runs (10000, 1 on the wall clock, or until --timeout)"},
    {"seed", "S", "for fuzz: the seed (random)"},
    {"command", "NAME", "for suite: explore or fuzz (explore)"},
    {"claim", "TEXT", "for suite: the sentence that the scenario checks"},
    {"expect", "VERDICT", "for suite: holds, passed or violated"},
    {"expect-property", "NAME", "for suite: the property that is expected to fail (any)"},
});

std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return std::string(text.substr(first, text.find_last_not_of(" \t") - first + 1));
}

}  // namespace

std::span<const ScenarioKey> scenario_keys() { return key_table; }

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return lower;
}

const ScenarioKey& find_scenario_key(std::string_view name, const std::string& place) {
  std::string normal = lower_case(name);
  std::replace(normal.begin(), normal.end(), '_', '-');
  std::vector<std::string> known;
  for (const ScenarioKey& key : key_table) {
    if (key.name == normal) return key;
    known.emplace_back(key.name);
  }
  throw InputError(fmt::format("{}: unknown key '{}'; {}", place, name, suggest(normal, known)));
}

Setting parse_setting(const ScenarioKey& key, std::string_view text, std::string place) {
  Setting setting{{}, std::move(place)};
  if (!key.is_list) {
    setting.items.push_back(trimmed(text));
    return setting;
  }
  if (trimmed(text).empty()) return setting;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t end = std::min(text.find_first_of(",;", start), text.size());
    setting.items.push_back(trimmed(text.substr(start, end - start)));
    start = end + 1;
  }
  return setting;
}

Scenario overridden(Scenario base, const Scenario& overrides) {
  if (overrides.detail_settings().contains("spec")) base.detail_settings().erase("spec-text");
  for (const auto& [key, setting] : overrides.detail_settings()) base.detail_settings()[key] = setting;
  return base;
}

}  // namespace detail

Scenario& Scenario::set(std::string_view key, std::string_view value) {
  const std::string place = fmt::format("--{}", key);
  const detail::ScenarioKey& entry = detail::find_scenario_key(key, place);
  settings_[std::string(entry.name)] = detail::parse_setting(entry, value, place);
  return *this;
}

}  // namespace mtcheck
