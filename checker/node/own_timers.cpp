#include <mtcheck/checker/node/own_timers.hpp>

#include <mtcheck/checker/node/session.hpp>

#include <fmt/core.h>

#include <list>
#include <thread>

namespace mtcheck::detail {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_steps_of_a_probe = 24;
constexpr std::size_t most_listeners = 6;

// One that is likely to commit, since a timer is often set only then.
Step likely_transfer(const Bounds& bounds) {
  const auto step = [](ProcessId p, const Request& request) {
    return Step{p, {Input::Kind::invoke, p, to_bytes(request)}, {}};
  };
  for (const ProcessId p : bounds.script ? bounds.honest() : ProcessSet()) {
    for (const Request& request : (*bounds.script)[p]) {
      if (request.kind == Request::Kind::transfer && request.amount <= bounds.init[p])
        return step(p, request);
    }
  }
  const Amount least = std::ranges::min(bounds.amounts);
  for (const ProcessId p : bounds.n() > 1 && !bounds.script ? bounds.everyone() : ProcessSet()) {
    if (bounds.transfers[p] > 0 && least <= bounds.init[p])
      return step(p, {Request::Kind::transfer, *bounds.payees_of(p).begin(), least});
  }
  return step({}, {Request::Kind::read, {}, {}});
}

// It follows one transfer through the nodes. Wherever a step leaves a thread waiting for the clock, a copy of
// that node is left in that state, and hears nothing more. A node without such a thread costs no wait.
class TimerProbe {
 public:
  TimerProbe(const Bounds& bounds, const Budget& budget)
      : bounds_(bounds), budget_(budget), nodes_(bounds.n()) {}

  void follow_a_transfer() {
    steps_.push_back(likely_transfer(bounds_));
    for (std::size_t next = 0; next < std::min(steps_.size(), most_steps_of_a_probe); ++next) {
      const Step step = steps_[next];
      Followed& node = nodes_[step.process.index];
      if (!node.session) {
        node.session = std::make_unique<Session>(node_setup(bounds_, step.process), budget_);
        post(step.process, node.session->greeting());
      }
      post(step.process, node.session->step(step.input));
      node.inputs.push_back(step.input);
      if (listeners_.size() < most_listeners && !node.session->timers().empty()) leave_copy(step.process);
    }
    nodes_.clear();
  }

  std::string listen() {
    const auto deadline = std::chrono::steady_clock::now() + node_patience();
    std::string doubt;
    while (!listeners_.empty()) {
      Listener& listener = listeners_.front();
      const auto left = deadline - std::chrono::steady_clock::now();
      const Timers timers = listener.session.timers();
      for (Listener& each : listeners_) each.session.expect_silence({});
      if (left > 0s && std::ranges::any_of(timers, [](auto timer) { return timer <= node_patience(); })) {
        budget_.check();
        std::this_thread::sleep_for(50ms);
        continue;
      }
      if (!timers.empty() && std::ranges::max(timers) > node_patience()) {
        doubt = fmt::format(
            "a thread of the node sleeps for over {} s, and may then act; use fuzz --wall-clock S, or raise "
            "MTCHECK_NODE_WAIT to outwait it",
            node_patience().count());
      }
      compare_views(listener);
      listeners_.pop_front();
    }
    return doubt;
  }

 private:
  struct Followed {
    std::unique_ptr<Session> session;
    std::vector<Input> inputs;
  };
  struct Listener {
    Listener(const NodeSetup& node, const Budget& budget) : session(node, budget) {}
    Session session;
    std::vector<Amount> view;
  };

  void post(ProcessId from, const Effects& effects) {
    for (const Effect& effect : effects) {
      for (const ProcessId to : effect.receivers)
        steps_.push_back({to, {Input::Kind::receive, from, effect.body}, {}});
    }
  }

  void leave_copy(ProcessId p) {
    Listener& listener = listeners_.emplace_back(node_setup(bounds_, p), budget_);
    for (const Input& input : nodes_[p.index].inputs) listener.session.step(input);
    if (!listener.session.pending()) listener.view = listener.session.read_accounts();
  }

  static void compare_views(Listener& listener) {
    if (listener.view.empty()) return;
    const std::vector<Amount> later = listener.session.read_accounts();
    if (later.empty() || later == listener.view) return;
    listener.session.fail_as_late(fmt::format(
        "has timers of its own: with no input, its balances went from {} to {}; use fuzz --wall-clock S",
        json_text(to_json(listener.view)), json_text(to_json(later))));
  }

  const Bounds& bounds_;
  const Budget& budget_;
  std::vector<Followed> nodes_;
  std::vector<Step> steps_;
  std::list<Listener> listeners_;
};

}  // namespace

std::string look_for_own_timers(const Bounds& bounds, const Budget& budget) {
  TimerProbe probe(bounds, budget);
  try {
    probe.follow_a_transfer();
    return probe.listen();
  } catch (const LateOutput&) {
    throw;
  } catch (const InputError& error) {
    return "the test for timers was cut short, since " + start_of_line(error.what());
  }
}

}  // namespace mtcheck::detail
