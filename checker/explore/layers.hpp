// Searches the layers of a subject in turn. Its kind says what they are, and why they imply the whole.
#pragma once

#include <mtcheck/checker/explore/rounds.hpp>

namespace mtcheck::detail {

// A violation in the result is one of a layer, and `subject` there is that layer.
Explored explore_layers(const Layering& layering, const ExploreSettings& settings,
                        const Resources& resources);

// A layer failed. Whether the whole does is decided on the whole, by the cheapest means that shows it.
Explored confirm_on_the_whole(const Subject& whole, const Explored& layer, const ExploreSettings& settings,
                              const Resources& resources);

}  // namespace mtcheck::detail
