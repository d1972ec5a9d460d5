// Several receipts in few words: "Echo(v1) from p1, p2 and p4 (FORGED)".
#pragma once

#include <mtcheck/checker/trace/story.hpp>

namespace mtcheck::detail {

// Whether the messages of two steps are equal but for the names of their senders, as signed votes are.
bool say_the_same(const StoryStep& a, const StoryStep& b);

// Receipts at one process that say the same, as steps of the story.
using Chorus = std::vector<std::size_t>;
// In the order of their first receipts.
std::vector<Chorus> choruses_of(const Story& story, const std::vector<std::size_t>& receipts);

// If one of `results` sends its fields on, the message is only named.
std::string chorus_text(const Story& story, const Chorus& chorus,
                        const std::vector<std::string>& results = {});
std::string shortened_message(const std::string& message, const std::vector<std::string>& results);

// "a, b and c".
std::string listed_with_and(std::vector<std::string> items);

}  // namespace mtcheck::detail
