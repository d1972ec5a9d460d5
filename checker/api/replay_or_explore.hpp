// A saved trace as a regression test, which outlives the fix that makes its steps impossible.
#pragma once

#include <mtcheck/checker/explore/explore.hpp>
#include <mtcheck/checker/trace/trace_file.hpp>

namespace mtcheck::detail {

// Replays the trace. If that passes, diverges or cannot read a step, explores its scenario for its property.
Report replay_or_explore(const TraceFile& trace, const Catalog& catalog, const ExploreSettings& settings,
                         const Budget& budget, Crew& crew, Progress* progress = nullptr);

}  // namespace mtcheck::detail
