// Operations in the words that people use.
#pragma once

#include <mtcheck/properties/history/history.hpp>

#include <string>

namespace mtcheck::detail {

// Also names a process that the history does not list, such as a forged payee.
std::string name_of(const History& history, ProcessId process);

// Such as "p1 pays p2 3", "p1 pays p2 3 (aborted)" or "p3 reads p1 = 0".
std::string describe(const History& history, const Operation& operation);

// As describe(), after "line 7: " if the operation came from a file.
std::string describe_with_line(const History& history, const Operation& operation);

// Such as "p1 = 3, p2 = 0".
std::string describe_balances(const History& history,
                              const std::vector<std::pair<ProcessId, Amount>>& balances);

}  // namespace mtcheck::detail
