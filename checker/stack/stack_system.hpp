// The system of a scenario whose processes are stacks.
#pragma once

#include <mtcheck/checker/subject/payment_system.hpp>

namespace mtcheck::detail {

std::unique_ptr<PaymentSystem> make_stack_system(const Subject& subject, const SystemOptions& options,
                                                 const Budget& budget);

}  // namespace mtcheck::detail
