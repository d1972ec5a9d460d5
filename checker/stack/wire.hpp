// A message between two stacks, by its content.
#pragma once

#include <mtcheck/checker/subject/subject.hpp>

namespace mtcheck::detail {

// Reads what the broadcast carries: the ledger's messages or, with no ledger, "v1", "v2" and so on.
const ValueCodec& value_codec(const Subject& subject);

Json wire_to_json(const Subject& subject, const Bytes& body);
Bytes wire_from_json(const Subject& subject, const Json& json);
std::string wire_text(const Subject& subject, const Bytes& body);

}  // namespace mtcheck::detail
