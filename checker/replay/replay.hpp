#pragma once

#include <mtcheck/checker/result/report.hpp>
#include <mtcheck/checker/trace/trace_file.hpp>

namespace mtcheck::detail {

// A step that means nothing to the protocol as it is now.
class UnreadableStep : public InputError {
 public:
  UnreadableStep(const std::string& message, std::string what_is_wrong)
      : InputError(message), fault(std::move(what_is_wrong)) {}
  std::string fault;  // "step 3: expected ..."
};

// What the trace is of. For the name that explore<P>() gave to P, it takes the one that the catalog adds.
Subject subject_of_trace(const TraceFile& trace, const Catalog& catalog);

// `violated` if the violation recurs, `passed` if the steps run and it does not, `unknown` if the run
// diverges.
Report replay(const TraceFile& trace, const Catalog& catalog, const Budget& budget);

}  // namespace mtcheck::detail
