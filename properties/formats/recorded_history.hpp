// Reads a history in whichever format its text shows.
#pragma once

#include <mtcheck/properties/formats/scalars.hpp>
#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/src/resources/budget.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

// What the user knows beside the file. It overrides the file's header.
struct HistoryFacts {
  NamedBalances init;
  std::vector<std::string> crashed;
  std::vector<std::string> byzantine;
};

struct RecordedHistory {
  History history;
  std::string format;              // "json-lines", "csv", "jepsen-edn" or "jepsen-json"
  std::vector<std::string> notes;  // what was skipped or assumed
  // If not empty, nobody gave the initial balances of these accounts, and the history has 0 for them.
  std::vector<ProcessId> accounts_without_init;
};

// `text` comes from read_text_file(), and `source` names it in messages. Throws InputError, also for a
// history without operations, and OutOfBudget.
RecordedHistory parse_history(std::string_view text, std::string_view source, const HistoryFacts& facts,
                              const Budget& budget);

}  // namespace mtcheck::detail
