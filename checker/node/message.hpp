// The bodies of messages between nodes.
#pragma once

#include <mtcheck/src/reflect/json.hpp>

namespace mtcheck::detail {

// Throws InputError.
Json parse_node_line(std::string_view text);
// Throws InputError, also for a number that would not survive being written again.
Json parse_node_json(std::string_view text);
// With keys in order, so that equal bodies are equal bytes.
Bytes canonical_body(const Json& body);
// For people: `transfer(amount: 1, to: p2)`.
std::string node_message_text(const Bytes& body);

}  // namespace mtcheck::detail
