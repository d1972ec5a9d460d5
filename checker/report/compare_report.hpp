// The result of `compare` for two specifications, as text and as JSON.
#pragma once

#include <mtcheck/checker/check/compare.hpp>

#include <boost/json/fwd.hpp>

namespace mtcheck::detail {

// Such as "--operations 4 --processes 3 --money 3 --amounts 1,2, no faults".
std::string bounds_text(const CompareOptions& bounds);
boost::json::object bounds_json(const CompareOptions& bounds);
std::string history_text(const History& history);

std::string to_text(const CompareResult& result);
boost::json::object to_json(const CompareResult& result);

}  // namespace mtcheck::detail
