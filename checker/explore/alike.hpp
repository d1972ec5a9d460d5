// Reduction: symmetry among the correct processes of one broadcast instance.
//
// Those that only vote run the same code on the same anonymous votes, so one table of local states serves
// them all, and it does not matter which of them is in which set of states. A node is kept with those
// processes sorted, and stands for each of its permutations. A trace undoes the sorting.
#pragma once

#include <mtcheck/checker/explore/interner.hpp>
#include <mtcheck/src/vocabulary.hpp>

#include <functional>

namespace mtcheck::detail {

// Sorts their entries, by outputs and then by set. `origins` gets the place that each entry came from.
void sort_alike(ProcessSet alike, std::vector<Id>& outputs, std::vector<Id>& sets,
                std::vector<ProcessId>& origins);

// Whether each p can be given a q of its own that fits it.
bool can_pair_up(ProcessSet processes, const std::function<bool(ProcessId p, ProcessId q)>& fits);

}  // namespace mtcheck::detail
