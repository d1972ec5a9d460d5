// Maelstrom's protocol with one child. A child that breaks it causes an InputError, and is of no further use.
#pragma once

#include <mtcheck/checker/node/maelstrom.hpp>
#include <mtcheck/checker/system/system.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

struct NodeSetup {
  std::string command;
  std::optional<std::uint32_t> settle_ms;
  Setup setup;
};

inline NodeSetup node_setup(const Bounds& bounds, ProcessId p) {
  return {bounds.node, bounds.settle_ms, bounds.setup(p)};
}

// The node acted after its step was over. No step of it can then be trusted, so nothing may recover from
// this.
class LateOutput : public InputError {
 public:
  using InputError::InputError;
};

// What the node's client remembers. Its k-th operation has the msg_id k, whatever else the node was asked.
struct NodeClient {
  BOOST_HANA_DEFINE_STRUCT(NodeClient, (std::int64_t, operations), (std::optional<Request::Kind>, pending),
                           (bool, saw_restart));
};

// The body of a restart, as an input to a node that has had only `init`.
struct Recovery {
  BOOST_HANA_DEFINE_STRUCT(Recovery, (std::optional<Bytes>, disk), (std::int64_t, operations));
};

struct Snapshot {
  BOOST_HANA_DEFINE_STRUCT(Snapshot, (std::string, state), (NodeClient, client));
};

class Session {
 public:
  // Starts the command, and sends `init`.
  Session(NodeSetup node, const Budget& budget);

  // What it sent in answer to `init`.
  [[nodiscard]] const Effects& greeting() const { return greeting_; }
  [[nodiscard]] bool pending() const { return client_.pending.has_value(); }

  // A client operation, a message, a timeout or a restart.
  Effects step(const Input& input);
  // Reads every account. Empty if a read sends a message or gives no balance; the node is then disturbed.
  std::vector<Amount> read_accounts();
  // These fail if the node answers with an error, or not at all.
  std::optional<Snapshot> snapshot();
  bool restore(const Snapshot& snapshot);
  // Makes sure that the last step really was over, by listening until `time` has passed since it.
  void expect_silence(std::chrono::milliseconds time);
  // What is left of each sleep of its threads, once they all sleep.
  Timers timers() { return child_.timers(patience_); }

  [[noreturn]] void fail(const std::string& what);
  [[noreturn]] void fail_as_late(const std::string& what);

 private:
  using Time = std::chrono::steady_clock::time_point;
  enum class Until : std::uint8_t { reply, reply_or_quiet, quiet };

  // One request, and all that it causes.
  struct Exchange {
    std::optional<std::int64_t> id;  // of a request that is no client operation
    std::optional<std::int64_t> sync_id;
    std::optional<Json> reply;
    bool synced = false;
    Effects effects;
    std::size_t lines = 0;
    std::size_t bytes = 0;
  };

  void write(std::string_view from, std::string_view body);
  Exchange ask(boost::json::object body, Until until);
  Effects recover(const Recovery& recovery);
  void collect(Exchange& exchange, Until until);
  void await(Exchange& exchange, Until until);
  void check_alive(const Exchange& exchange, Time deadline);
  void accept(const std::string& line, Exchange& exchange);
  void accept_reply(const Json& body, Exchange& exchange);
  [[nodiscard]] std::string late_output_text() const;

  NodeSetup node_;
  const Budget& budget_;
  std::string name_;
  std::string client_name_;
  std::chrono::seconds patience_;
  Child child_;
  NodeClient client_{};
  std::int64_t next_id_;
  std::optional<std::int64_t> overtaken_id_;  // of the last request that had no reply when its step ended
  Effects greeting_;
  Time step_ended_;
};

bool same_effects(const Effects& a, const Effects& b);

}  // namespace mtcheck::detail
