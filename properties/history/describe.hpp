// Operations in the words that people use.
#pragma once

#include <mtcheck/properties/history/history.hpp>

#include <string>

namespace mtcheck::detail {

// Also names a process that the history does not list, such as a forged payee.
std::string name_of(const History& history, ProcessId process);

// `digits` / 10^`places`, without trailing zeros beyond `least_places`.
std::string decimal_text(std::int64_t digits, int places, int least_places = 0, char point = '.');
// In the file's unit, with all its decimals unless fewer were written.
std::string describe_money(const History& history, Amount amount, std::optional<int> written_places = {});
// A length of time as --max-staleness takes it.
std::string describe_gap(const History& history, std::int64_t ticks);

// Such as "p1 pays p2 3", "p1 pays p2 3 (aborted)" or "p3 reads p1 = 0".
std::string describe(const History& history, const Operation& operation);

// As describe(), after "line 7: " if the operation came from a file.
std::string describe_with_line(const History& history, const Operation& operation);

// Such as "p1 = 3, p2 = 0".
std::string describe_balances(const History& history,
                              const std::vector<std::pair<ProcessId, Amount>>& balances,
                              std::optional<int> written_places = {});

}  // namespace mtcheck::detail
