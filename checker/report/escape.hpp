// Keeps users' text as text in each format that we write.
#pragma once

#include <string>
#include <string_view>

namespace mtcheck::detail {

// For XML, SVG and HTML, in content and in attributes. What XML cannot hold becomes U+FFFD.
std::string escape_xml(std::string_view text);
// Quoted if need be. A cell that a spreadsheet would take for a formula gets a leading apostrophe.
std::string escape_csv(std::string_view text);
std::string escape_latex(std::string_view text);
std::string escape_markdown(std::string_view text);
// For a GitHub workflow command.
std::string escape_github_message(std::string_view text);
std::string escape_github_property(std::string_view text);
// On one line, with no control character for a terminal or a CI log to act on.
std::string escape_line(std::string_view text);

}  // namespace mtcheck::detail
