// What mtcheck and a node say to each other, whether it runs in steps or on the wall clock.
#pragma once

#include <mtcheck/checker/node/child.hpp>
#include <mtcheck/properties/monitors/observer.hpp>
#include <mtcheck/src/reflect/json.hpp>

namespace mtcheck::detail {

// Operations are numbered from 1, and mtcheck's other requests from here.
inline constexpr std::int64_t first_control_id = 1'000'000'000;
inline constexpr std::size_t most_bytes_at_once = 16U << 20U;

// How long a node may take, by MTCHECK_NODE_WAIT.
std::chrono::seconds node_patience();

std::string client_name(ProcessId p);
std::string envelope(std::string_view from, std::string_view to, std::string_view body);
// Some libraries keep `init` to themselves, so the environment repeats what mtcheck adds to it.
EnvironmentVariables node_environment(const Setup& setup);
boost::json::object init_body(const Setup& setup);
boost::json::object request_body(const Request& request);

bool has_type(const Json& body, std::string_view type);
// These two throw InputError.
std::int64_t integer_field(const Json& body, std::string_view name);
Effect meaning_of_reply(const Json& body, Request::Kind operation);
InputError unknown_addressee(std::string_view name, ProcessId sender);

// The start of what a node wrote, fit for a terminal.
std::string start_of_line(std::string_view text);
// "exited with code 1", of a child whose stdout has ended.
std::string how_it_ended(Child& child);
// A message that says what the node did wrong, with its last input and the end of its stderr.
std::string complaint(Child& child, ProcessId p, const std::string& command, const std::string& what);

}  // namespace mtcheck::detail
