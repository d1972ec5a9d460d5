// A ledger over a broadcast, over path flooding if the network is incomplete.
#pragma once

#include <mtcheck/checker/system/eavesdropper.hpp>
#include <mtcheck/checker/system/machine.hpp>
#include <mtcheck/checker/system/subject.hpp>

namespace mtcheck::detail {

// The subject, and the eavesdropper if there is one, must outlive it.
std::unique_ptr<Machine> make_stack(const Subject& subject, ProcessId self, Eavesdropper* eavesdropper);

// A message between two stacks, by its content.
Json wire_to_json(const Subject& subject, const Bytes& body);
Bytes wire_from_json(const Subject& subject, const Json& json);
std::string wire_text(const Subject& subject, const Bytes& body);

}  // namespace mtcheck::detail
