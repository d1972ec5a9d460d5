// Checks a witness against the definitions of §3. It shares no code with the searches but the meaning of a
// relation, so `holds` rests on it alone.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>

#include <optional>
#include <string_view>

namespace mtcheck::detail {

// What is wrong with the witness, or nothing if it shows that the history complies. May throw OutOfBudget.
std::optional<std::string_view> find_flaw(const History& history, const Specification& spec,
                                          const Witness& witness, const Budget& budget);

}  // namespace mtcheck::detail
