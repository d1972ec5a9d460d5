// Text in SVG, which has no layout of its own and cannot be measured before it is shown.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

constexpr int line_height = 17;

// In pixels: enough for the widest of the usual sans-serif fonts.
int text_width(std::string_view text);
// With an ellipsis in the middle, since names often differ only at the end.
std::string shortened(std::string_view text, int width);
// Broken at newlines, and at spaces where it is too wide.
std::vector<std::string> wrapped(std::string_view text, int width);
// A <text> element. Its content is escaped.
std::string svg_text(int x, int y, std::string_view style, std::string_view text);

}  // namespace mtcheck::detail
