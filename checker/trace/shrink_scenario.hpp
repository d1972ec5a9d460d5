// Shrinks a payment run together with its scenario: fewer processes, lower amounts and balances.
#pragma once

#include <mtcheck/checker/subject/subject_kind.hpp>
#include <mtcheck/checker/trace/shrinker.hpp>

namespace mtcheck::detail {

// The shrinker's system must be a PaymentSystem. It stays one.
void shrink_with_scenario(Shrinker& shrinker, const SystemOptions& options, const Budget& budget);

// The least bounds that allow the shrinker's run.
Bounds tightened(Bounds bounds, const Shrinker& shrinker);

}  // namespace mtcheck::detail
