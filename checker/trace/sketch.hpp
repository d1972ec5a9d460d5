// A run that can be edited and still be followed. Removing a transfer renumbers the later ones, so a receipt
// also knows its message by the step that sent it.
#pragma once

#include <mtcheck/checker/system/run.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {

struct SketchedStep {
  Step step;
  std::uint32_t label = Run::none;
  std::uint32_t sent_by = Run::none;  // the label of the step that sent its message
  std::uint32_t ordinal = 0;          // among that step's messages to this process
  bool settles = false;               // as Run::settles_from()
};
using Sketch = std::vector<SketchedStep>;

// Labels the steps by position.
Sketch sketch_of(const Run& run);

// Takes each step of the sketch that is possible, or else its nearest match. With `eager`, processes also
// take their own steps as soon as they can. Stops when an invariant breaks.
void follow(const Sketch& sketch, bool eager, Run& run);

// Keeps only the operations and faults of the sketch, each process's in their order, and schedules at random.
void improvise(const Sketch& sketch, Random& random, Run& run);

// The same steps, reordered so that each process acts in long stretches and causes stand near their effects.
Sketch in_reading_order(const Sketch& sketch, std::size_t n);

}  // namespace mtcheck::detail
