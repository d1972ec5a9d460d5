// For the explorer: a state is a snapshot, and the node is asked each step from it once.
#pragma once

#include <mtcheck/checker/node/node_states.hpp>
#include <mtcheck/generators/random.hpp>

#include <map>
#include <mutex>

namespace mtcheck::detail {

// Threads may share one.
class SnapshotGraph final : public NodeStates {
 public:
  // The graph of this node that somebody with this budget holds, or else a new one.
  static std::shared_ptr<SnapshotGraph> shared(const NodeSetup& node, const Budget& budget);
  SnapshotGraph(NodeSetup node, const Budget& budget);

  NodeMove start() override;
  NodeMove step(NodeStateId from, const Input& input) override;
  NodeLook look(NodeStateId state) override;
  [[nodiscard]] bool numbers_each_state_once() const override { return true; }

  // Takes the remembered steps again in sequence, with no restore between them. Throws InputError if the node
  // then behaves otherwise: its snapshots leave something out, and what was explored is not the node.
  void audit();

 private:
  struct Edge {
    NodeStateId from;
    Input input;
    NodeMove move;
    bool audited = false;
  };
  struct State {
    Snapshot snapshot;
    std::size_t found_by;  // an edge
    std::map<Bytes, std::size_t> edges;
    std::optional<std::vector<Amount>> view;
  };

  template <class Question>
  auto ask_in(NodeStateId state, Question question);
  NodeStateId intern(Snapshot snapshot);
  std::vector<std::size_t> walk_through(std::size_t edge, Random& random) const;
  void audit_walk(const std::vector<std::size_t>& walk, Session& original);

  NodeSetup node_;
  const Budget& budget_;
  std::mutex mutex_;
  std::unique_ptr<Session> session_;
  Effects greeting_;
  std::vector<State> states_;
  std::vector<Edge> edges_;
  std::map<Bytes, NodeStateId> ids_;
};

}  // namespace mtcheck::detail
