// A run as text.
#pragma once

#include <mtcheck/checker/report/printers.hpp>

namespace mtcheck::detail {

// The steps, and the views at the end.
std::string story_text(const Story& story, const TextOptions& options);

// `start` and then `text`, broken at spaces. Later lines begin at column `indent`.
std::string hanging_text(std::string start, std::string_view text, std::size_t indent);

}  // namespace mtcheck::detail
