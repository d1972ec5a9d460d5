// GoogleTest matchers for a Result. A failure prints the report, with its shrunk trace.
#pragma once

#include <mtcheck/checker/api/api.hpp>

#include <gmock/gmock.h>

namespace mtcheck {

MATCHER(Holds, "holds") { return arg.verdict() == Verdict::holds; }

// For fuzz and replay. `unknown` never passes.
MATCHER(Passes, "passes") { return arg.verdict() == Verdict::passed || arg.verdict() == Verdict::holds; }

MATCHER_P(Violates, property, std::string("violates ") + property) { return arg.property() == property; }

MATCHER_P(Reaches, event, std::string("reaches ") + event) { return arg.reached(event); }

}  // namespace mtcheck
