#pragma once

#include <mtcheck/checker/report/page/picture.hpp>
#include <mtcheck/checker/trace/story.hpp>

namespace mtcheck::detail {

// Fills in the lanes, arrows and stretches, and an event for each step followed by one for the end.
void add_timeline(const Story& story, Picture& picture);

}  // namespace mtcheck::detail
