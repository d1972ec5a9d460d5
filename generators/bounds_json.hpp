// Bounds under the names of the scenario keys, as results, traces and journals hold them.
#pragma once

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/src/reflect/json.hpp>

namespace mtcheck::detail {

boost::json::object bounds_to_json(const Bounds& bounds);
Scenario scenario_from_json(const Json& json, const std::string& place);
// A key's value as a flag takes it: 1,1,0.
std::string flag_text(const Json& value);

// "fifo over ideal, 3 processes, ...": one line.
std::string bounds_text(const Bounds& bounds);

}  // namespace mtcheck::detail
