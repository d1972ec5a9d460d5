// A Report as text and as JSON.
#pragma once

#include <mtcheck/checker/result/report.hpp>
#include <mtcheck/generators/bounds_json.hpp>

namespace mtcheck::detail {

struct TextOptions {
  bool changes = false;  // show the fields that each step changed
  bool all_steps = false;
};
std::string report_text(const Report& report, const TextOptions& options = {});
// One line, without its newline. `extra` adds fields, such as the input's name.
std::string report_json(const Report& report, const boost::json::object& extra = {});

}  // namespace mtcheck::detail
