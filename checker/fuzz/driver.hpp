#pragma once

#include <mtcheck/checker/system/payment_system.hpp>
#include <mtcheck/checker/system/run.hpp>
#include <mtcheck/generators/plan_source.hpp>

namespace mtcheck::detail {

// Drives a new run of `system` by the plan, until an invariant breaks or it is quiescent, and judges it.
Findings drive(PaymentSystem& system, Run& run, const Plan& plan, const Budget& budget);

}  // namespace mtcheck::detail
