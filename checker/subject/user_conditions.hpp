// Checks the invariants and goals that came with a ledger or a protocol.
#pragma once

#include <mtcheck/checker/subject/machine.hpp>

namespace mtcheck::detail {

// Also leaves in `facts` what the joint invariants need of this process.
std::optional<Violation> check_conditions(const PaymentCode& code, const Machine& machine, const Setup& setup,
                                          const PropertySet& properties, Tally& tally, Bytes& facts);

// A process that has no facts is left out.
std::optional<Violation> check_joint_conditions(const PaymentCode& code,
                                                std::span<const std::string_view> facts, const Setup& setup,
                                                const PropertySet& properties);

}  // namespace mtcheck::detail
