// What the oracle assumes of a history. Hints are exempt: they may hold anything.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/specification.hpp>

namespace mtcheck::detail {

// Throws InputError unless every process is listed, no amount is negative, no operation ends before it
// starts, no read shows an account twice, no balance can overflow, and each gap has the unit of the times.
void require_well_formed(const History& history, const Specification& spec);

}  // namespace mtcheck::detail
