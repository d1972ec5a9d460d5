#include <mtcheck/checker/node/maelstrom.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

#include <charconv>

namespace mtcheck::detail {
namespace {

using namespace std::chrono_literals;

// What a node wrote may be anything, and goes to a terminal.
std::string printable(std::string_view text) {
  std::string shown(text);
  const auto is_control = [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7F; };
  std::replace_if(shown.begin(), shown.end(), is_control, '?');
  return shown;
}

// As Maelstrom's resources/errors.edn and client.clj have it: only the codes listed as definite are.
Effect::Kind meaning_of_error(const Json* code, Request::Kind operation) {
  constexpr std::array<std::int64_t, 9> definite{1, 10, 11, 12, 14, 20, 21, 22, 30};
  constexpr std::int64_t abort = 14;
  constexpr std::int64_t precondition_failed = 22;
  const std::int64_t* number = code != nullptr ? code->if_int64() : nullptr;
  if (number == nullptr || std::ranges::count(definite, *number) == 0) return Effect::Kind::unknown;
  const bool aborts =
      operation == Request::Kind::transfer && (*number == abort || *number == precondition_failed);
  return aborts ? Effect::Kind::abort : Effect::Kind::refused;
}

}  // namespace

std::chrono::seconds node_patience() {
  const char* const setting = std::getenv("MTCHECK_NODE_WAIT");
  const std::string_view text = setting != nullptr ? setting : "10";
  std::uint32_t seconds = 0;
  if (std::from_chars(text.begin(), text.end(), seconds).ptr != text.end() || seconds == 0)
    throw InputError(fmt::format("MTCHECK_NODE_WAIT is '{}'; give a whole number of seconds", text));
  return std::chrono::seconds(seconds);
}

std::string client_name(ProcessId p) { return "c" + to_string(p).substr(1); }

std::string envelope(std::string_view from, std::string_view to, std::string_view body) {
  return fmt::format(R"({{"src":"{}","dest":"{}","body":{}}})", from, to, body);
}

EnvironmentVariables node_environment(const Setup& setup) {
  return {{"MTCHECK_BALANCES", boost::json::serialize(to_json(setup.init))},
          {"MTCHECK_T", std::to_string(setup.t)}};
}

boost::json::object init_body(const Setup& setup) {
  boost::json::array names;
  for (const ProcessId p : setup.everyone()) names.emplace_back(to_string(p));
  return {{"type", "init"},
          {"node_id", to_string(setup.self)},
          {"node_ids", names},
          {"balances", to_json(setup.init)},
          {"t", setup.t}};
}

boost::json::object request_body(const Request& request) {
  if (request.kind == Request::Kind::read)
    return {{"type", "balance"}, {"account", to_string(request.account)}};
  return {{"type", "transfer"}, {"to", to_string(request.account)}, {"amount", request.amount.value}};
}

bool has_type(const Json& body, std::string_view type) {
  const Json* found = body.is_object() ? body.get_object().if_contains("type") : nullptr;
  return found != nullptr && found->is_string() && found->get_string() == type;
}

std::int64_t integer_field(const Json& body, std::string_view name) {
  return json_integer(json_field(body, name), Amount::smallest().value, Amount::largest().value);
}

Effect meaning_of_reply(const Json& body, Request::Kind operation) {
  if (has_type(body, "error"))
    return {.kind = meaning_of_error(body.get_object().if_contains("code"), operation)};
  const std::string expected = operation == Request::Kind::read ? "balance_ok" : "transfer_ok";
  if (!has_type(body, expected)) unexpected_json(json_field(body, "type"), expected + " or error");
  if (operation != Request::Kind::read) return {.kind = Effect::Kind::commit};
  return {.kind = Effect::Kind::result, .amount = {integer_field(body, "balance")}};
}

InputError unknown_addressee(std::string_view name, ProcessId sender) {
  return InputError{fmt::format("it addressed the unknown name '{}'; write to one of node_ids, or to {}",
                                start_of_line(name), client_name(sender))};
}

std::string start_of_line(std::string_view text) {
  constexpr std::size_t shown = 200;
  text = text.substr(0, text.find('\n'));
  return printable(text.substr(0, shown)) + (text.size() > shown ? "..." : "");
}

std::string how_it_ended(Child& child) {
  const auto last = std::chrono::steady_clock::now() + 1s;
  while (!child.end() && std::chrono::steady_clock::now() < last) child.pump(20ms);
  return child.end().value_or("closed its stdout");
}

std::string complaint(Child& child, ProcessId p, const std::string& command, const std::string& what) {
  // Its last words may still be on their way.
  for (int round = 0; round < 5 && child.untaken().size() < most_bytes_at_once; ++round) child.pump(5ms);
  std::string errors = printable(child.stderr_tail());
  while (errors.ends_with('\n')) errors.pop_back();
  for (std::size_t at = 0; (at = errors.find('\n', at)) != std::string::npos; ++at)
    errors.insert(at + 1, "    ");
  return fmt::format("node {} ('{}') {}\n  its last input: {}\n  {}", to_string(p), command, what,
                     start_of_line(child.last_input()),
                     errors.empty() ? "its stderr is empty" : "its stderr ends:\n    " + errors);
}

}  // namespace mtcheck::detail
