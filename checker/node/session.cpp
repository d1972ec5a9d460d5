#include <mtcheck/checker/node/session.hpp>

#include <mtcheck/checker/node/message.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

#include <thread>

namespace mtcheck::detail {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr std::size_t most_lines_in_a_step = 10'000;
constexpr auto budget_interval = 20ms;
constexpr auto wait_for_overtaken_reply = 100ms;
constexpr const char* threads_hint =
    "answer sync only when all else is written, or add --settle MS if each message has a thread of its own";

bool is_reply(const std::optional<Json>& reply, std::string_view type) {
  return reply && has_type(*reply, type);
}

// One effect sends from p1 upward, so only such sends are joined: a crash cuts the output in its real order.
void add_send(ProcessId receiver, Bytes body, Effects& effects) {
  const bool joins = !effects.empty() && effects.back().kind == Effect::Kind::send &&
                     effects.back().body == body &&
                     ProcessSet::first(receiver.index).includes(effects.back().receivers);
  if (!joins) effects.push_back({.kind = Effect::Kind::send, .body = std::move(body)});
  effects.back().receivers.insert(receiver);
}

constexpr std::string_view own_name = "mtcheck";

Effect request_to_mtcheck(const Json& body) {
  if (has_type(body, "write"))
    return {.kind = Effect::Kind::write, .body = boost::json::serialize(json_field(body, "disk"))};
  const bool sets = has_type(body, "set_timer");
  if (!sets && !has_type(body, "cancel_timer"))
    unexpected_json(json_field(body, "type"), "set_timer, cancel_timer or write");
  return {.kind = sets ? Effect::Kind::set_timer : Effect::Kind::cancel_timer,
          .body = canonical_body(json_field(body, "timer"))};
}

EnvironmentVariables environment_in_steps(const Setup& setup) {
  EnvironmentVariables environment = node_environment(setup);
  environment["MTCHECK_STEPS"] = "1";
  return environment;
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
      client_name_(client_name(node_.setup.self)),
      patience_(node_patience()),
      child_(node_.command, environment_in_steps(node_.setup)),
      next_id_(first_control_id) {
  Exchange init = ask(init_body(node_.setup), Until::reply);
  if (!is_reply(init.reply, "init_ok"))
    fail("answered init with " + start_of_line(boost::json::serialize(*init.reply)) + "; answer init_ok");
  collect(init, Until::quiet);
  greeting_ = std::move(init.effects);
}

void Session::fail(const std::string& what) {
  throw InputError(complaint(child_, node_.setup.self, node_.command, what));
}

void Session::fail_as_late(const std::string& what) {
  throw LateOutput(complaint(child_, node_.setup.self, node_.command, what));
}

void Session::write(std::string_view from, std::string_view body) {
  child_.write_line(envelope(from, name_, body));
}

Session::Exchange Session::ask(boost::json::object body, Until until) {
  Exchange exchange{.id = next_id_++};
  body["msg_id"] = *exchange.id;
  write(client_name_, boost::json::serialize(body));
  collect(exchange, until);
  const bool needs_messages = body["type"] == "balance" && !exchange.effects.empty();
  if (exchange.reply || needs_messages) return exchange;
  // It ignores the request, or its reply is still to come.
  overtaken_id_ = exchange.id;
  for (const Time last = steady_clock::now() + patience_;
       !child_.idle() && !child_.end() && steady_clock::now() < last;) {
    budget_.check();
    expect_silence({});
    std::this_thread::sleep_for(1ms);
  }
  expect_silence(wait_for_overtaken_reply);
  return exchange;
}

void Session::collect(Exchange& exchange, Until until) {
  if (until != Until::reply && !node_.settle_ms) {
    exchange.sync_id = next_id_++;
    child_.write_aside(
        envelope(client_name_, name_, fmt::format(R"({{"type":"sync","msg_id":{}}})", *exchange.sync_id)));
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
  if (exchange.bytes + child_.untaken().size() > most_bytes_at_once)
    fail(fmt::format("floods: it wrote more than {} MiB in one step", most_bytes_at_once >> 20U));
  const bool at_first_sync = exchange.sync_id == first_control_id + 1;
  const char* const sync_hint =
      at_first_sync ? "; if it has no sync, add --settle MS, or use fuzz --wall-clock S" : "";
  if (child_.end() || child_.closed_output()) fail(how_it_ended(child_) + sync_hint);
  if (steady_clock::now() < deadline) return;
  if (!child_.untaken().empty())
    fail("hangs in the middle of a line; end each message with a newline: " +
         start_of_line(child_.untaken()));
  if (!exchange.sync_id && !(exchange.id && !exchange.reply)) {
    fail(
        fmt::format("hangs: it did not fall silent and sleep within {} s; if it has timers of its own, use "
                    "fuzz --wall-clock S",
                    patience_.count()));
  }
  fail(fmt::format("hangs: it did not answer{} within {} s; flush stdout after each message{}",
                   exchange.sync_id ? " sync" : "", patience_.count(), sync_hint));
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
    fail(fmt::format("printed {}\n  it wrote: {}", error.what(), start_of_line(line)));
  }
  try {
    const std::string source = json_string(json_field(message, "src"));
    const std::string destination = json_string(json_field(message, "dest"));
    const Json& body = json_field(message, "body");
    if (source != name_) unexpected_json(json_field(message, "src"), "its own name as src");
    if (destination == client_name_) return accept_reply(body, exchange);
    if (destination == own_name) return exchange.effects.push_back(request_to_mtcheck(body));
    const std::optional<ProcessId> receiver = parse_process(destination);
    if (!receiver || !node_.setup.init.has(*receiver)) throw unknown_addressee(destination, node_.setup.self);
    add_send(*receiver, canonical_body(body), exchange.effects);
  } catch (const LateOutput&) {
    throw;
  } catch (const InputError& error) {
    fail(fmt::format("broke the protocol: {}\n  it wrote: {}", error.what(), start_of_line(line)));
  }
}

void Session::accept_reply(const Json& body, Exchange& exchange) {
  const std::int64_t id = integer_field(body, "in_reply_to");
  if (id == exchange.sync_id) {
    if (!has_type(body, "sync_ok"))
      throw InputError("it has no sync; answer sync_ok, add --settle MS, or use fuzz --wall-clock S");
    exchange.synced = true;
  } else if (id == exchange.id && !exchange.reply) {
    exchange.reply = body;
  } else if (id == client_.operations && pending()) {
    exchange.effects.push_back(meaning_of_reply(body, *std::exchange(client_.pending, std::nullopt)));
  } else if (client_.saw_restart && id >= 1 && id <= client_.operations) {
    return;  // it cannot know whether its answer had left
  } else if (id == overtaken_id_) {
    fail_as_late(node_.settle_ms ? late_output_text()
                                 : std::string("let sync overtake the request before it; ") + threads_hint);
  } else if ((id >= 1 && id <= client_.operations) || (id >= first_control_id && id < next_id_)) {
    throw InputError("it answered a request twice, or after its step was over");
  } else {
    throw InputError("it answered a request that nobody made; copy msg_id to in_reply_to");
  }
}

std::string Session::late_output_text() const {
  return fmt::format(
      "wrote after its step was over; if it has timers of its own, use fuzz --wall-clock S; or else {}",
      node_.settle_ms ? "raise --settle" : threads_hint);
}

void Session::expect_silence(std::chrono::milliseconds time) {
  for (bool waits = true; waits;) {
    waits = steady_clock::now() < step_ended_ + time;
    child_.pump(waits ? budget_interval : 0ms);
    if (child_.untaken().find_first_not_of(" \t\r\n") == std::string_view::npos) continue;
    const std::string late = start_of_line(child_.untaken());
    Exchange unasked;
    try {
      if (const std::optional<std::string> line = child_.take_line()) accept(*line, unasked);
    } catch (const InputError& error) {
      throw LateOutput(error.what());
    }
    fail_as_late(late_output_text() + "\n  it wrote: " + late);
  }
}

Effects Session::recover(const Recovery& recovery) {
  constexpr const char* mend = "in steps, restarts needs recover; add it, or use fuzz --wall-clock S";
  client_ = {recovery.operations, {}, true};
  Exchange exchange;
  try {
    exchange = ask({{"type", "recover"}, {"disk", recovery.disk ? parse_node_json(*recovery.disk) : Json()}},
                   Until::quiet);
  } catch (const LateOutput&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}\n{}", error.what(), mend));
  }
  if (!is_reply(exchange.reply, "recover_ok"))
    fail(fmt::format("did not answer recover with recover_ok: {}", mend));
  return std::move(exchange.effects);
}

Effects Session::step(const Input& input) {
  expect_silence(0ms);
  if (input.kind == Input::Kind::restart) return recover(from_bytes<Recovery>(input.body));
  if (input.kind == Input::Kind::invoke) {
    const auto request = from_bytes<Request>(input.body);
    boost::json::object body = request_body(request);
    body["msg_id"] = ++client_.operations;
    client_.pending = request.kind;
    write(client_name_, boost::json::serialize(body));
  } else if (input.kind == Input::Kind::timeout) {
    write(own_name, fmt::format(R"({{"type":"timeout","timer":{}}})", input.body));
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
    if (!read.effects.empty() || !is_reply(read.reply, "balance_ok")) {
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
  if (!is_reply(exchange.reply, "snapshot_ok")) return {};
  const Json* state = exchange.reply->as_object().if_contains("state");
  if (state == nullptr) fail("broke the protocol: its snapshot_ok has no state");
  if (!exchange.effects.empty()) fail_as_late(late_output_text());
  // Keys keep their order, since a node may depend on the order of a dictionary.
  return Snapshot{boost::json::serialize(*state), client_};
}

bool Session::restore(const Snapshot& snapshot) {
  client_ = snapshot.client;
  const Exchange exchange =
      ask({{"type", "restore"}, {"state", parse_node_json(snapshot.state)}}, Until::reply_or_quiet);
  if (!is_reply(exchange.reply, "restore_ok")) return false;
  if (!exchange.effects.empty()) fail(late_output_text());
  return true;
}

}  // namespace mtcheck::detail
