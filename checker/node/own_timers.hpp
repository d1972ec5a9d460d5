// Finds out whether a node acts by the clock, which falsifies a verdict that was reached in steps.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

// Throws LateOutput if it does. Returns a warning if it has a timer too long to wait for.
std::vector<std::string> look_for_own_timers(const Bounds& bounds, const Budget& budget);

}  // namespace mtcheck::detail
