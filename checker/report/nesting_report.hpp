// How specifications nest, as a table, as JSON and as a diagram.
#pragma once

#include <mtcheck/checker/check/nesting.hpp>
#include <mtcheck/checker/report/table.hpp>

namespace mtcheck::detail {

std::string nesting_text(const Nesting& nesting, TableFormat format);
boost::json::object nesting_json(const Nesting& nesting);
std::string nesting_svg(const Nesting& nesting);

}  // namespace mtcheck::detail
