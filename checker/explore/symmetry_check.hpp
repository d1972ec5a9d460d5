#pragma once

#include <mtcheck/checker/system/subject.hpp>
#include <mtcheck/properties/budget.hpp>

namespace mtcheck::detail {

// Tests a user's promise of symmetry: random runs, renamed, must still be runs with the same views. Returns
// what went otherwise, or nothing. It can refute the promise and cannot prove it.
std::optional<std::string> find_asymmetry(const Subject& subject, const Budget& budget);

}  // namespace mtcheck::detail
