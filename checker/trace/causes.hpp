// Which receipts led to which action. The process is run again without each, so no protocol has to say.
#pragma once

#include <mtcheck/checker/trace/story.hpp>

namespace mtcheck::detail {

// Whether the step is a receipt of which nothing shows.
bool is_quiet(const Story& story, std::size_t at);

// By step: for a quiet one, the first later step of its process that would have gone otherwise without it.
// Without `system`, in which to run them again, that is taken to be its next action.
std::vector<std::optional<std::size_t>> consequences_of_receipts(System* system, const Story& story);

}  // namespace mtcheck::detail
