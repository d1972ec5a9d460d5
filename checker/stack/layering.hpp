// Reduction: check the layers apart, as the paper proves them.
//
// Floods of different contents share no state, nor do broadcast instances, and neither can read what it
// carries. So if one flood from each source is a reliable, authentic message, every run on the incomplete
// network is also one on a complete network. If one instance for each sender has the four properties of a
// reliable broadcast, each message reaches every correct process or, if its sender crashes, perhaps nobody.
// Every run of the ledger over it is then one over an `ideal` that may lose such a message. A broadcast that
// is not total may also lose a Byzantine sender's message for some. An instance or a flood meets no more
// drops and duplicates than the whole. What holds there holds here. The converse is false, so a layer that
// fails proves nothing.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>

namespace mtcheck::detail {

Layering layers_of_stack(Subject subject, bool use_symmetry);

}  // namespace mtcheck::detail
