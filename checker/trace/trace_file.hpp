// The format mt-trace/1: a counterexample that replays by itself.
#pragma once

#include <mtcheck/checker/trace/counterexample.hpp>

namespace mtcheck::detail {

struct TraceFile {
  std::string source;
  Scenario scenario;
  std::string property;
  boost::json::array steps;
};

std::string trace_text(const Counterexample& example);
// These throw InputError.
TraceFile parse_trace(std::string_view text, const std::string& source);
TraceFile read_trace(const std::string& path, const Scenario& overrides);

}  // namespace mtcheck::detail
