#pragma once

#include <mtcheck/checker/result/report.hpp>
#include <mtcheck/checker/trace/trace_file.hpp>

namespace mtcheck::detail {

// `violated` if the violation recurs, `passed` if the steps run and it does not, `unknown` if the run
// diverges.
Report replay(const TraceFile& trace, const Catalog& catalog, const Budget& budget);

}  // namespace mtcheck::detail
