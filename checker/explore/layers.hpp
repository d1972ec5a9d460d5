// Reduction: check the layers apart, as the paper proves them.
//
// Floods of different contents share no state, nor do broadcast instances, and neither can read what it
// carries. So if one flood from each source is a reliable, authentic message, every run on the incomplete
// network is also one on a complete network. If one instance for each sender has the four properties of a
// reliable broadcast, every run of the ledger over it is also one over `ideal`. What holds there then holds
// here. The converse is false, so a layer that fails proves nothing, and the scenario is then searched as it
// stands.
#pragma once

#include <mtcheck/checker/explore/direct.hpp>

namespace mtcheck::detail {

bool has_layers(const Subject& subject);

// A violation in the result is one of a layer, and `subject` there is that layer.
Explored explore_layers(const Subject& subject, const ExploreSettings& settings, const Resources& resources);

}  // namespace mtcheck::detail
