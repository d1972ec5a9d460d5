// The two ways in which runs use a LiveNode.
#include <mtcheck/checker/node/live_node.hpp>

#include <map>

namespace mtcheck::detail {
namespace {

class UnrememberedStates final : public NodeStates {
 public:
  UnrememberedStates(const NodeSetup& node, Looks looks, const Budget& budget) : node_(node, looks, budget) {}

  NodeMove start() override {
    node_.restart();
    return {0, node_.log().front().effects};
  }
  NodeMove step(NodeStateId from, const Input& input) override {
    if (input.kind == Input::Kind::restart) node_.restart();
    if (from + 1 != node_.log().size()) throw NotDeterministic("two runs used one node at once");
    return {from + 1, node_.step(input).effects};
  }
  NodeLook look(NodeStateId state) override { return node_.log().at(state).look; }
  [[nodiscard]] bool gave_up_restore() const override { return node_.gave_up_restore(); }
  void vouch() override { node_.vouch(); }

 private:
  LiveNode node_;
};

class InputTree final : public NodeStates {
 public:
  InputTree(const NodeSetup& node, Looks looks, const Budget& budget)
      : name_(to_string(node.setup.self)), node_(node, looks, budget) {}

  NodeMove start() override {
    if (states_.empty()) {
      node_.restart();
      states_.push_back({0, node_.log().front()});
    }
    return {0, states_.front().entry.effects};
  }

  NodeMove step(NodeStateId from, const Input& input) override {
    std::pair key(from, to_bytes(input));
    auto known = successors_.find(key);
    if (known == successors_.end()) {
      go_to(from);
      states_.push_back({from, node_.step(input)});
      at_ = static_cast<NodeStateId>(states_.size() - 1);
      known = successors_.emplace(std::move(key), at_).first;
    }
    return {known->second, states_[known->second].entry.effects};
  }

  NodeLook look(NodeStateId state) override { return states_[state].entry.look; }
  void vouch() override { node_.vouch(); }

 private:
  struct State {
    NodeStateId parent;
    LiveNode::Entry entry;
  };

  void go_to(NodeStateId target) {
    while (!reaches(target)) {
      at_ = nowhere;
      if (!node_.distrust_restore())
        throw NotDeterministic("node " + name_ + " gave two results for the same inputs");
    }
  }

  bool reaches(NodeStateId target) {
    if (!node_.usable()) at_ = nowhere;
    std::vector<NodeStateId> path;
    NodeStateId ancestor = target;
    for (; ancestor != at_ && ancestor != 0; ancestor = states_[ancestor].parent) path.push_back(ancestor);
    if (ancestor != at_) node_.restart();
    at_ = target;
    return std::all_of(path.rbegin(), path.rend(), [&](NodeStateId next) {
      return node_.step(states_[next].entry.input).agrees_with(states_[next].entry);
    });
  }

  static constexpr NodeStateId nowhere = ~NodeStateId{0};

  std::string name_;
  LiveNode node_;
  NodeStateId at_ = 0;
  std::vector<State> states_;
  std::map<std::pair<NodeStateId, Bytes>, NodeStateId> successors_;
};

}  // namespace

std::shared_ptr<NodeStates> make_unremembered_states(const NodeSetup& node, Looks looks,
                                                     const Budget& budget) {
  return std::make_shared<UnrememberedStates>(node, looks, budget);
}

std::shared_ptr<NodeStates> make_input_tree(const NodeSetup& node, Looks looks, const Budget& budget) {
  return std::make_shared<InputTree>(node, looks, budget);
}

}  // namespace mtcheck::detail
