// How far behind the reads of a witness are.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>

namespace mtcheck::detail {

// A gap, in ticks, with which the witness meets --max-staleness. There is none without times, or if a read
// stands after a transfer that began later. For a short history it looks for a fresher witness, and puts it
// in place.
std::optional<std::int64_t> least_staleness_found(const History& history, const Specification& spec,
                                                  const Budget& budget, Witness& witness);

}  // namespace mtcheck::detail
