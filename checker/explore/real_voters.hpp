#pragma once

#include <mtcheck/checker/explore/engine.hpp>

namespace mtcheck::detail {

// Takes a run that was found with anonymous votes on live processes, with a real voter for each stand-in.
// Nothing if it then does not fail.
std::optional<FailingRun> with_real_voters(System& live, const FailingRun& found, const Budget& budget);

}  // namespace mtcheck::detail
