// Finds out whether a node acts by the clock, which falsifies a verdict that was reached in steps.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

// Throws LateOutput if it does. Returns why that could not be found out, if so.
std::string look_for_own_timers(const Bounds& bounds, const Budget& budget);

}  // namespace mtcheck::detail
