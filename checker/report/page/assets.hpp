// The files of this folder that embed.cmake compiles in.
#pragma once

#include <string_view>

namespace mtcheck::detail {

extern const std::string_view diagram_css;
extern const std::string_view page_css;
extern const std::string_view page_html;
extern const std::string_view page_js;

}  // namespace mtcheck::detail
