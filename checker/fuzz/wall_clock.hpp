// Runs on the wall clock, one after another, each judged by its history.
#pragma once

#include <mtcheck/checker/fuzz/fuzz.hpp>

namespace mtcheck::detail {

Report fuzz_on_wall_clock(const Subject& subject, const FuzzSettings& settings, const Budget& budget,
                          Crew& crew, Progress* progress);

}  // namespace mtcheck::detail
