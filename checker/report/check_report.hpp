// The result of `check`, as text and as JSON.
#pragma once

#include <mtcheck/checker/check/check.hpp>

#include <boost/json/fwd.hpp>

namespace mtcheck::detail {

// The verdict and the notes; what follows them; and both.
std::string verdict_text(const CheckResult& result);
std::string evidence_text(const CheckResult& result, bool with_witness);
std::string to_text(const CheckResult& result, bool with_witness);
boost::json::object to_json(const CheckResult& result, bool with_witness);

}  // namespace mtcheck::detail
