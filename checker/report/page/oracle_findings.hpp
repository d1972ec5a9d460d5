// What the oracle adds to a picture: each S_i, or the operations that conflict.
#pragma once

#include <mtcheck/checker/report/page/picture.hpp>
#include <mtcheck/properties/oracle/oracle.hpp>

namespace mtcheck::detail {

// The verdict is known by now, so the oracle gets little time for what only a picture needs.
constexpr double oracle_seconds_for_a_picture = 5;

// By operation of a history: the event that shows it.
using OperationEvents = std::vector<std::optional<std::size_t>>;

// An entry of a Serialization.
const Operation& operation_at(const History& history, const Witness& witness, std::uint32_t id);

Serializations serializations_of(const History& history, const Witness& witness,
                                 const OperationEvents& events);

// Marks the operations that conflict, and returns the event of the one that cannot be explained.
std::optional<std::size_t> mark_conflict(const Explanation& explanation, const OperationEvents& events,
                                         Picture& picture);

}  // namespace mtcheck::detail
