#include <mtcheck/checker/node/session.hpp>

#include <mtcheck/checker/node/message.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

#include <charconv>

namespace mtcheck::detail {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr std::size_t most_lines_in_a_step = 10'000;
constexpr std::size_t most_bytes_in_a_step = 16U << 20U;
constexpr std::int64_t first_control_id = 1'000'000'000;
constexpr auto budget_interval = 20ms;

std::chrono::seconds node_patience() {
  const char* const setting = std::getenv("MTCHECK_NODE_WAIT");
  const std::string_view text = setting != nullptr ? setting : "10";
  std::uint32_t seconds = 0;
  if (std::from_chars(text.begin(), text.end(), seconds).ptr != text.end() || seconds == 0)
    throw InputError(fmt::format("MTCHECK_NODE_WAIT is '{}'; give a whole number of seconds", text));
  return std::chrono::seconds(seconds);
}

// What a node wrote may be anything, and goes to a terminal.
std::string printable(std::string_view text) {
  std::string shown(text);
  const auto is_control = [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7F; };
  std::replace_if(shown.begin(), shown.end(), is_control, '?');
  return shown;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t shown = 200;
  text = text.substr(0, text.find('\n'));
  return printable(text.substr(0, shown)) + (text.size() > shown ? "..." : "");
}

bool has_type(const std::optional<Json>& body, std::string_view type) {
  const Json* found = body ? body->as_object().if_contains("type") : nullptr;
  return found != nullptr && found->is_string() && found->get_string() == type;
}

std::int64_t integer_field(const Json& body, std::string_view name) {
  return json_integer(json_field(body, name), Amount::smallest().value, Amount::largest().value);
}

boost::json::object request_body(const Request& request) {
  if (request.kind == Request::Kind::read)
    return {{"type", "balance"}, {"account", to_string(request.account)}};
  return {{"type", "transfer"}, {"to", to_string(request.account)}, {"amount", request.amount.value}};
}

Effect::Kind meaning_of_error(std::int64_t code, Request::Kind operation) {
  constexpr std::int64_t timeout = 0;
  constexpr std::int64_t crash = 13;
  constexpr std::int64_t precondition_failed = 22;
  constexpr std::int64_t first_custom = 1000;
  if (code == timeout || code == crash || code >= first_custom) return Effect::Kind::unknown;
  return code == precondition_failed && operation == Request::Kind::transfer ? Effect::Kind::abort
                                                                             : Effect::Kind::refused;
}

// One effect sends from p1 upward, so only such sends are joined: a crash cuts the output in its real order.
void add_send(ProcessId receiver, Bytes body, Effects& effects) {
  const bool joins = !effects.empty() && effects.back().kind == Effect::Kind::send &&
                     effects.back().body == body &&
                     ProcessSet::first(receiver.index).includes(effects.back().receivers);
  if (!joins) effects.push_back({.kind = Effect::Kind::send, .body = std::move(body)});
  effects.back().receivers.insert(receiver);
}

}  // namespace

bool same_effects(const Effects& a, const Effects& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Effect& x, const Effect& y) {
    return std::tie(x.kind, x.receivers, x.amount, x.body) == std::tie(y.kind, y.receivers, y.amount, y.body);
  });
}

Session::Session(NodeSetup node, const Budget& budget)
    : node_(std::move(node)),
      budget_(budget),
      name_(to_string(node_.setup.self)),
      client_name_("c" + name_.substr(1)),
      patience_(node_patience()),
      child_(node_.command),
      next_id_(first_control_id) {
  const Setup& setup = node_.setup;
  boost::json::array names;
  for (const ProcessId p : setup.everyone()) names.emplace_back(to_string(p));
  Exchange init = ask({{"type", "init"},
                       {"node_id", name_},
                       {"node_ids", names},
                       {"balances", to_json(setup.init)},
                       {"t", setup.t}},
                      Until::reply);
  if (!has_type(init.reply, "init_ok"))
    fail("answered init with " + excerpt(boost::json::serialize(*init.reply)) + "; answer init_ok");
  collect(init, Until::quiet);
  greeting_ = std::move(init.effects);
}

void Session::fail(const std::string& what) {
  // Its last words may still be on their way.
  for (int round = 0; round < 5 && child_.untaken().size() < most_bytes_in_a_step; ++round) child_.pump(5ms);
  std::string errors = printable(child_.stderr_tail());
  while (errors.ends_with('\n')) errors.pop_back();
  for (std::size_t at = 0; (at = errors.find('\n', at)) != std::string::npos; ++at)
    errors.insert(at + 1, "    ");
  throw InputError(fmt::format("node {} ('{}') {}\n  its last input: {}\n  {}", name_, node_.command, what,
                               excerpt(last_input_),
                               errors.empty() ? "its stderr is empty" : "its stderr ends:\n    " + errors));
}

void Session::write(std::string_view from, std::string_view body) {
  last_input_ = fmt::format(R"({{"src":"{}","dest":"{}","body":{}}})", from, name_, body);
  child_.write_line(last_input_);
}

Session::Exchange Session::ask(boost::json::object body, Until until) {
  Exchange exchange{.id = next_id_++};
  body["msg_id"] = *exchange.id;
  write(client_name_, boost::json::serialize(body));
  collect(exchange, until);
  return exchange;
}

void Session::collect(Exchange& exchange, Until until) {
  if (until != Until::reply && !node_.settle_ms) {
    exchange.sync_id = next_id_++;
    child_.write_line(fmt::format(R"({{"src":"{}","dest":"{}","body":{{"type":"sync","msg_id":{}}}}})",
                                  client_name_, name_, *exchange.sync_id));
  }
  await(exchange, until);
  step_ended_ = steady_clock::now();
}

void Session::await(Exchange& exchange, Until until) {
  const bool settles = node_.settle_ms && until != Until::reply;
  const std::chrono::milliseconds settle(node_.settle_ms.value_or(0));
  const auto over = [&] {
    return exchange.sync_id ? exchange.synced : exchange.reply && until != Until::quiet;
  };
  Time quiet_at = steady_clock::now() + settle;
  const Time deadline = quiet_at + patience_;
  while (true) {
    for (std::optional<std::string> line; !over() && (line = child_.take_line());) accept(*line, exchange);
    if (over()) return;
    check_alive(exchange, deadline);
    const auto until_quiet = std::chrono::ceil<std::chrono::milliseconds>(quiet_at - steady_clock::now());
    bool active = child_.pump(settles ? std::clamp(until_quiet, 0ms, budget_interval) : budget_interval);
    if (!active && settles && steady_clock::now() >= quiet_at) {
      // On a loaded machine a node may be silent only because it has not had its turn.
      if (child_.idle() && !child_.pump(0ms) && child_.untaken().empty() && !child_.closed_output()) return;
      active = true;
    }
    if (active) quiet_at = steady_clock::now() + settle;
  }
}

void Session::check_alive(const Exchange& exchange, Time deadline) {
  budget_.check();
  if (exchange.bytes + child_.untaken().size() > most_bytes_in_a_step)
    fail(fmt::format("floods: it wrote more than {} MiB in one step", most_bytes_in_a_step >> 20U));
  const bool at_first_sync = exchange.sync_id == first_control_id + 1;
  const char* const sync_hint = at_first_sync ? "; if it has no sync, add --settle MS" : "";
  if (child_.end() || child_.closed_output()) {
    for (const Time last = steady_clock::now() + 1s; !child_.end() && steady_clock::now() < last;)
      child_.pump(budget_interval);
    fail(child_.end().value_or("closed its stdout") + sync_hint);
  }
  if (steady_clock::now() < deadline) return;
  if (!child_.untaken().empty())
    fail("hangs in the middle of a line; end each message with a newline: " + excerpt(child_.untaken()));
  const char* const awaited = exchange.sync_id                 ? "answer sync"
                              : exchange.id && !exchange.reply ? "answer"
                                                               : "fall silent and sleep";
  fail(fmt::format("hangs: it did not {} within {} s; flush stdout after each message{}", awaited,
                   patience_.count(), sync_hint));
}

void Session::accept(const std::string& line, Exchange& exchange) {
  exchange.bytes += line.size();
  if (++exchange.lines > most_lines_in_a_step)
    fail("floods: it wrote more than " + counted(most_lines_in_a_step, "line") + " in one step");
  if (line.find_first_not_of(" \t\r") == std::string::npos) return;
  Json message;
  try {
    message = parse_node_json(line);
  } catch (const InputError& error) {
    fail(fmt::format("printed {}\n  it wrote: {}", error.what(), excerpt(line)));
  }
  try {
    const std::string source = json_string(json_field(message, "src"));
    const std::string destination = json_string(json_field(message, "dest"));
    const Json& body = json_field(message, "body");
    if (source != name_) unexpected_json(json_field(message, "src"), "its own name as src");
    if (destination == client_name_) return accept_reply(body, exchange);
    const std::optional<ProcessId> receiver = parse_process(destination);
    if (!receiver || !node_.setup.init.has(*receiver)) {
      throw InputError(fmt::format("it addressed the unknown name '{}'; write to one of node_ids, or to {}",
                                   excerpt(destination), client_name_));
    }
    add_send(*receiver, canonical_body(body), exchange.effects);
  } catch (const InputError& error) {
    fail(fmt::format("broke the protocol: {}\n  it wrote: {}", error.what(), excerpt(line)));
  }
}

void Session::accept_reply(const Json& body, Exchange& exchange) {
  const std::int64_t id = integer_field(body, "in_reply_to");
  if (id == exchange.sync_id) {
    if (!has_type(body, "sync_ok")) throw InputError("it has no sync; answer sync_ok, or add --settle MS");
    exchange.synced = true;
  } else if (id == exchange.id && !exchange.reply) {
    exchange.reply = body;
  } else if (id == client_.operations && pending()) {
    exchange.effects.push_back(end_operation(body));
  } else if ((id >= 1 && id <= client_.operations) || (id >= first_control_id && id < next_id_)) {
    throw InputError("it answered a request twice, or after the sync that followed it");
  } else {
    throw InputError("it answered a request that nobody made; copy msg_id to in_reply_to");
  }
}

Effect Session::end_operation(const Json& body) {
  const Request::Kind operation = *std::exchange(client_.pending, std::nullopt);
  if (has_type(body, "error")) return {.kind = meaning_of_error(integer_field(body, "code"), operation)};
  const std::string expected = operation == Request::Kind::read ? "balance_ok" : "transfer_ok";
  if (!has_type(body, expected)) unexpected_json(json_field(body, "type"), expected + " or error");
  if (operation != Request::Kind::read) return {.kind = Effect::Kind::commit};
  return {.kind = Effect::Kind::result, .amount = {integer_field(body, "balance")}};
}

std::string Session::late_output_text() const {
  return fmt::format("wrote after its step was over; {}, and use no timers",
                     node_.settle_ms ? "raise --settle" : "answer sync only when all else is written");
}

void Session::expect_silence(std::chrono::milliseconds time) {
  for (bool waits = true; waits;) {
    waits = steady_clock::now() < step_ended_ + time;
    child_.pump(waits ? budget_interval : 0ms);
    if (child_.untaken().find_first_not_of(" \t\r\n") == std::string_view::npos) continue;
    const std::string late = excerpt(child_.untaken());
    Exchange unasked;
    if (const std::optional<std::string> line = child_.take_line()) accept(*line, unasked);
    fail(late_output_text() + "\n  it wrote: " + late);
  }
}

Effects Session::step(const Input& input) {
  expect_silence(0ms);
  if (input.kind == Input::Kind::invoke) {
    const auto request = from_bytes<Request>(input.body);
    boost::json::object body = request_body(request);
    body["msg_id"] = ++client_.operations;
    client_.pending = request.kind;
    write(client_name_, boost::json::serialize(body));
  } else {
    write(to_string(input.from), input.body);
  }
  Exchange exchange;
  collect(exchange, Until::quiet);
  return std::move(exchange.effects);
}

std::vector<Amount> Session::read_accounts() {
  std::vector<Amount> balances;
  for (const ProcessId account : node_.setup.everyone()) {
    const bool last = account.index + 1 == node_.setup.n;
    Exchange read =
        ask(request_body({Request::Kind::read, account, {}}), last ? Until::quiet : Until::reply_or_quiet);
    if (!read.effects.empty() || !has_type(read.reply, "balance_ok")) {
      if (node_.settle_ms) await(read, Until::quiet);
      return {};
    }
    try {
      balances.push_back({integer_field(*read.reply, "balance")});
    } catch (const InputError& error) {
      fail(std::string("broke the protocol: ") + error.what());
    }
  }
  return balances;
}

std::optional<Snapshot> Session::snapshot() {
  const Exchange exchange = ask({{"type", "snapshot"}}, Until::reply_or_quiet);
  if (!has_type(exchange.reply, "snapshot_ok")) return {};
  const Json* state = exchange.reply->as_object().if_contains("state");
  if (state == nullptr) fail("broke the protocol: its snapshot_ok has no state");
  if (!exchange.effects.empty()) fail(late_output_text());
  // Keys keep their order, since a node may depend on the order of a dictionary.
  return Snapshot{boost::json::serialize(*state), client_};
}

bool Session::restore(const Snapshot& snapshot) {
  client_ = snapshot.client;
  const Exchange exchange =
      ask({{"type", "restore"}, {"state", parse_node_json(snapshot.state)}}, Until::reply_or_quiet);
  return has_type(exchange.reply, "restore_ok") && exchange.effects.empty();
}

}  // namespace mtcheck::detail
