#pragma once

#include <mtcheck/checker/explore/engine.hpp>

namespace mtcheck::detail {

// One set of local states for each process. It stands for every combination of them.
using Box = std::vector<std::vector<Id>>;

// The number of combinations that lie in at least one of the boxes.
Count union_size(const std::vector<Box>& boxes);

}  // namespace mtcheck::detail
