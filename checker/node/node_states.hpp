// The states of one outside node, by number. How the real node is brought to a state is left open.
#pragma once

#include <mtcheck/checker/node/session.hpp>

namespace mtcheck::detail {

using NodeStateId = std::uint32_t;

struct NodeMove {
  NodeStateId to = 0;
  Effects effects;
};

// What can be learnt of a state without changing it.
struct NodeLook {
  std::vector<Amount> view;  // empty while an operation is pending, and if reads need messages
  std::string state;         // as JSON; empty without snapshots
};

class NodeStates {
 public:
  virtual ~NodeStates() = default;
  // The move that `init` makes, to state 0. A restart is a step from there.
  virtual NodeMove start() = 0;
  virtual NodeMove step(NodeStateId from, const Input& input) = 0;
  virtual NodeLook look(NodeStateId state) = 0;
  [[nodiscard]] virtual bool numbers_each_state_once() const { return false; }
  [[nodiscard]] virtual bool gave_up_restore() const { return false; }
  // Throws InputError if what the latest run showed is the fault of the node's sync or restore.
  virtual void vouch() {}
};

// A Byzantine copy is never read, and only a story shows states, unless timers need them to settle.
enum class Looks : std::uint8_t { nothing, views, views_and_states };

// For the fuzzer: the node really takes every step, so that chance and time can show. One run at a time.
std::shared_ptr<NodeStates> make_unremembered_states(const NodeSetup& node, Looks looks,
                                                     const Budget& budget);
// For the shrinker and replay: a state is the inputs that led to it, and each is visited once.
std::shared_ptr<NodeStates> make_input_tree(const NodeSetup& node, Looks looks, const Budget& budget);

}  // namespace mtcheck::detail
