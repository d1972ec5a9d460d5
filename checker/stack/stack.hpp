// A ledger over a broadcast, over path flooding if the network is incomplete.
#pragma once

#include <mtcheck/checker/adversary/eavesdropper.hpp>
#include <mtcheck/checker/subject/machine.hpp>
#include <mtcheck/checker/subject/subject.hpp>

namespace mtcheck::detail {

// The subject, and the eavesdropper if there is one, must outlive it.
std::unique_ptr<Machine> make_stack(const Subject& subject, ProcessId self, Eavesdropper* eavesdropper);

}  // namespace mtcheck::detail
