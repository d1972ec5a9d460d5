// One run of unmodified nodes on the wall clock.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

Recording record_real_run(const Subject& subject, const WallClockPlan& plan, const Budget& budget);

}  // namespace mtcheck::detail
