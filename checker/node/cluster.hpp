// All the nodes of a scenario, running at once. A node that breaks the protocol causes an InputError.
#pragma once

#include <mtcheck/checker/node/maelstrom.hpp>
#include <mtcheck/generators/bounds.hpp>

#include <filesystem>

namespace mtcheck::detail {

class Cluster {
 public:
  // Where the nodes' output goes. `on_reply` may throw InputError, which is blamed on the node.
  struct Handlers {
    std::function<void(ProcessId from, ProcessId to, std::string line)> on_message;
    std::function<void(ProcessId client, std::int64_t id, const Json& body)> on_reply;
  };

  // Each node gets a folder in `folder`.
  Cluster(const Bounds& bounds, std::filesystem::path folder, Handlers handlers);

  void start(ProcessId p);
  // With SIGKILL. What it had written is still handled.
  void kill(ProcessId p);
  // It waits for a node that is down or has not answered `init`.
  void deliver(ProcessId p, std::string line);
  // Handles what the nodes write, and waits at most so long for it.
  void pump(std::chrono::microseconds patience);

  // Those that have answered `init`.
  [[nodiscard]] ProcessSet up() const { return up_; }
  [[nodiscard]] bool busy(ProcessId p) const { return members_[p.index].child->busy(); }
  // One that cannot be measured is too long to wait for.
  Timers timers(ProcessId p) { return members_[p.index].child->timers(patience_); }

 private:
  struct Member {
    std::unique_ptr<Child> child;
    std::chrono::steady_clock::time_point started;
    std::vector<std::string> mail;
  };

  void accept_lines(ProcessId p);
  void accept(ProcessId p, std::string line);
  void accept_init_reply(ProcessId p, const Json& body);
  void check_alive(ProcessId p);
  [[nodiscard]] std::optional<ProcessId> named(const std::string& name, char letter) const;
  [[noreturn]] void fail(ProcessId p, const std::string& what);

  const Bounds& bounds_;
  std::filesystem::path folder_;
  Handlers handlers_;
  std::chrono::seconds patience_ = node_patience();
  std::vector<Member> members_;
  ProcessSet running_;
  ProcessSet up_;
};

}  // namespace mtcheck::detail
