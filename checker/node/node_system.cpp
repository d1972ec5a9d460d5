#include <mtcheck/checker/node/node_system.hpp>

#include <mtcheck/checker/node/message.hpp>
#include <mtcheck/checker/node/node_machine.hpp>
#include <mtcheck/checker/node/snapshot_graph.hpp>
#include <mtcheck/checker/node/twins.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_shared_nodes = 24;
thread_local SharedChildren* shared_children = nullptr;

bool has_json_body(Input::Kind kind) {
  return kind == Input::Kind::receive || kind == Input::Kind::forged || kind == Input::Kind::timeout;
}

class TwinAttacker final : public Attacker {
 public:
  TwinAttacker(const Bounds& bounds, const FaultPlan& plan) : bounds_(bounds), plan_(plan) {}
  void open(std::vector<Step>& steps) override {
    Random random(plan_.seed);
    plan_twin_transfers(bounds_, plan_.byzantine == Behaviour::camps, random, steps);
  }

 private:
  const Bounds& bounds_;
  const FaultPlan& plan_;
};

class NodeSystem final : public PaymentSystem {
 public:
  NodeSystem(const Subject& subject, const SystemOptions& options, const Budget& budget)
      : PaymentSystem(subject, options, budget) {
    const Bounds& bounds = subject.bounds;
    if (bounds.wall_clock)
      throw InputError(
          "wall-clock: only fuzz runs on the wall clock, and only by a seed; remove it, or use fuzz");
    const Looks honest_looks = options.keep_time ? Looks::views_and_states : Looks::views;
    shape_.unreliable = bounds.byzantine;
    for (const ProcessId p : bounds.everyone()) {
      const NodeSetup node = node_setup(bounds, p);
      const Looks looks = bounds.byzantine.contains(p) ? Looks::nothing : honest_looks;
      const auto make = [&](int copy) -> std::shared_ptr<NodeStates> {
        if (options.driving == Driving::searched) return SnapshotGraph::shared(node, budget);
        // Only a run that may be told as a story keeps time, and the shrinker repeats much of it.
        if (!options.keep_time) return make_unremembered_states(node, looks, budget);
        return SharedChildren::find_or_make(to_bytes(std::tie(bounds.init, bounds.t, p, looks, copy)),
                                            [&] { return make_input_tree(node, looks, budget); });
      };
      copies_.push_back({make(1)});
      if (bounds.byzantine.contains(p)) copies_.back().push_back(make(2));
    }
  }

  std::unique_ptr<Process> make_process(ProcessId p) override {
    const auto& copies = copies_[p.index];
    if (shape_.byzantine.contains(p)) return make_twins(subject().bounds, p, copies[0], copies[1]);
    return make_honest_process(p, std::make_unique<NodeMachine>(p, copies[0]));
  }

  // A history is asked for when a run is about to be shown to the user.
  [[nodiscard]] std::optional<History> history(const Stop& stop) const override {
    try {
      for (const ProcessId p : subject().bounds.honest()) copies_[p.index][0]->vouch();
    } catch (const OutOfBudget&) {  // NOLINT(bugprone-empty-catch): the run is still worth showing
    }
    return PaymentSystem::history(stop);
  }

  std::unique_ptr<Attacker> make_attacker(const FaultPlan& plan) override {
    return std::make_unique<TwinAttacker>(subject().bounds, plan);
  }

  [[nodiscard]] Json body_to_json(const Input& input) const override {
    if (has_json_body(input.kind)) return parse_node_json(input.body);
    if (input.kind == Input::Kind::misbehave) return to_json(from_bytes<TwinTransfer>(input.body));
    return PaymentSystem::body_to_json(input);
  }

  [[nodiscard]] Bytes body_from_json(Input::Kind kind, const Json& json) const override {
    if (has_json_body(kind)) return canonical_body(json);
    if (kind == Input::Kind::misbehave) return to_bytes(parse_json_as<TwinTransfer>(json));
    return PaymentSystem::body_from_json(kind, json);
  }

  [[nodiscard]] std::string body_text(const Input& input) const override {
    if (input.kind == Input::Kind::timeout) return json_text(parse_node_json(input.body));
    if (input.is_message()) return node_message_text(input.body);
    if (input.kind == Input::Kind::own) return "init";
    if (input.kind != Input::Kind::misbehave) return PaymentSystem::body_text(input);
    const auto transfer = from_bytes<TwinTransfer>(input.body);
    return fmt::format("its copy {} invokes transfer({}, {})", transfer.copy, to_string(transfer.to),
                       transfer.amount.value);
  }

 private:
  std::vector<std::vector<std::shared_ptr<NodeStates>>> copies_;
};

}  // namespace

std::unique_ptr<PaymentSystem> make_node_system(const Subject& subject, const SystemOptions& options,
                                                const Budget& budget) {
  return std::make_unique<NodeSystem>(subject, options, budget);
}

NodeMemory::NodeMemory(const Subject& subject, const Budget& budget) {
  for (const ProcessId p : subject.bounds.everyone())
    graphs_.push_back(SnapshotGraph::shared(node_setup(subject.bounds, p), budget));
}

void NodeMemory::audit() const {
  for (const auto& graph : graphs_) graph->audit();
}

SharedChildren::SharedChildren() { shared_children = this; }
SharedChildren::~SharedChildren() { shared_children = nullptr; }

std::shared_ptr<NodeStates> SharedChildren::find_or_make(
    Bytes key, const std::function<std::shared_ptr<NodeStates>()>& make) {
  if (shared_children == nullptr) return make();
  auto& recent = shared_children->recent_;
  const auto known =
      std::find_if(recent.begin(), recent.end(), [&](const auto& e) { return e.first == key; });
  std::shared_ptr<NodeStates> states = known == recent.end() ? make() : known->second;
  if (known != recent.end()) recent.erase(known);
  recent.emplace_back(std::move(key), states);
  if (recent.size() > most_shared_nodes) recent.pop_front();
  return states;
}

}  // namespace mtcheck::detail
