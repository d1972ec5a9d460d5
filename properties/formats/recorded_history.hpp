// Reads a history in whichever format its text shows.
#pragma once

#include <mtcheck/properties/formats/renames.hpp>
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
  Renames renames;
  bool partial_reads = false;  // a Jepsen read need not show every account
  bool needs_times = true;     // if not, a wrong time is dropped
};

struct RecordedHistory {
  History history;
  std::string format;              // "json-lines", "csv", "jepsen-edn", "jepsen-json" or "jepsen-text"
  std::vector<std::string> notes;  // what was skipped or assumed
  // If not empty, nobody gave the initial balances of these accounts, and the history has 0 for them.
  std::vector<ProcessId> accounts_without_init;
  // If not 0, this line shows that the file begins in mid-run, so transfers may be missing.
  std::uint32_t cut_line = 0;
};

// `text` comes from read_text_file(), and `source` names it in messages. Throws InputError, also for a
// history without operations, and OutOfBudget.
RecordedHistory parse_history(std::string_view text, std::string_view source, const HistoryFacts& facts,
                              const Budget& budget);

}  // namespace mtcheck::detail
