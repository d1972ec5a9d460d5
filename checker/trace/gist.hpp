// A story by what matters: each action with the receipts that led to it, and what a stuck process has and
// lacks.
#pragma once

#include <mtcheck/checker/trace/story.hpp>

namespace mtcheck::detail {

// With `system`, its processes are run again to find out which receipts they need.
Gist gist_of(System* system, const Story& story);

}  // namespace mtcheck::detail
