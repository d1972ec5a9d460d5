// The format mt-history/1: a header line, then one JSON object for each operation or hint.
#pragma once

#include <mtcheck/properties/history/history.hpp>

#include <string>
#include <string_view>

namespace mtcheck::detail {

inline constexpr std::string_view history_format = "mt-history/1";

std::string to_json_lines(const History& history);

}  // namespace mtcheck::detail
