// A whole-process protocol at one process.
#pragma once

#include <mtcheck/checker/adversary/eavesdropper.hpp>
#include <mtcheck/checker/subject/machine.hpp>

namespace mtcheck::detail {

// The subject, and the eavesdropper if there is one, must outlive it.
std::unique_ptr<Machine> make_protocol_machine(const Subject& subject, ProcessId self,
                                               Eavesdropper* eavesdropper);

}  // namespace mtcheck::detail
