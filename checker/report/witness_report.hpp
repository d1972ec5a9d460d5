// A witness for people and for scripts.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>

#include <boost/json/fwd.hpp>

#include <string>

namespace mtcheck::detail {

// The mock history, if any, and each S_i with one operation a line.
std::string witness_text(const History& history, const Witness& witness);
boost::json::object witness_json(const History& history, const Witness& witness);

// The name, with the choices that flags add to a specification.
std::string full_name(const Specification& spec);

}  // namespace mtcheck::detail
