// Small helpers for messages to people.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");
std::string names_of(ProcessSet processes, std::string_view separator = ", ");
// "1 step", "1,200 steps".
std::string counted(std::uint64_t count, std::string_view noun, std::string_view plural = {});
std::string with_commas(std::string digits);
// "did you mean 'fifo'?" if a known name is near, or else the list of them.
std::string suggest(std::string_view misspelt, const std::vector<std::string>& known);

}  // namespace mtcheck::detail
