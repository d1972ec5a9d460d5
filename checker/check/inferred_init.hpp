// Judges a history whose initial balances nobody gave, as Jepsen's are.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>

#include <string>
#include <vector>

namespace mtcheck::detail {

// The first read of all accounts shows the initial balances after some of the transfers that began before it
// ended. `holds` if one such start does; `violated` only if none can. Leaves the start that it used in the
// history, and says so in `notes`. Throws InputError if no read shows every account.
Judgement judge_inferring_init(History& history, const std::vector<ProcessId>& accounts,
                               const Specification& spec, const Budget& budget,
                               std::vector<std::string>& notes);

}  // namespace mtcheck::detail
