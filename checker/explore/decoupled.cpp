// Decoupled search (the star topology of AI planning) turns the product of local states into a sum.
//
// A step that sends nothing touches one process only, and a message stays available until it is received. So
// a node holds the outputs of each process and the set of states that it can be in, and every combination of
// one state from each set is reachable. Only visible steps make new nodes.
#include <mtcheck/checker/explore/alike.hpp>
#include <mtcheck/checker/explore/box_union.hpp>
#include <mtcheck/checker/explore/closures.hpp>
#include <mtcheck/checker/explore/joint_check.hpp>

#include <map>

namespace mtcheck::detail {
namespace {

class DecoupledSearch {
 public:
  DecoupledSearch(Model& model, Closures& closures, const EngineTask& task)
      : model_(model),
        closures_(closures),
        task_(task),
        n_(model.shape().n),
        everyone_(ProcessSet::first(n_)),
        alike_(model.shape().alike),
        joint_(model),
        output_tuples_(model.budget()),
        candidates_(n_) {}

  void run() {
    for (const ProcessId p : everyone_) {
      const Id initial = model_.locals().initial(p);
      outputs_.push_back(model_.locals()[initial].outputs);
      sets_.push_back(closures_.singleton(initial));
    }
    add_node({});
    // Outputs only grow. Taking the lightest first finds short runs first, and every node that could cover a
    // node is there before that one is expanded.
    while (!agenda_.empty()) {
      const std::vector<Id> tuples = std::move(agenda_.extract(agenda_.begin()).mapped());
      for (const Id tuple : tuples) {
        if (task_.options.count) count_states(tuple);
        for (Id node = newest_[tuple]; node != no_id; node = nodes_[node].older) {
          if (!check(node)) return;
          expand(tuple, node);
        }
      }
      add_arrivals();
    }
  }

 private:
  struct Node {
    Id parent = no_id;
    ProcessId mover;     // in the parent
    Id entered = no_id;  // the mover's states just after its visible step
    Id older = no_id;    // the next node with the same outputs
  };

  // With several threads, a node waits for others to be closed with.
  struct Arrival {
    Node node;
    Id tuple;
    std::vector<Id> outputs;
    std::vector<Id> sets;
  };
  static constexpr std::size_t most_arrivals = 100'000;

  [[nodiscard]] const Closure& closure(Id node, ProcessId p) const {
    return *node_closures_[node * n_ + p.index];
  }

  // Whether the node, which has the outputs outputs_, has every combination of these sets.
  template <class SetOf>
  [[nodiscard]] bool covers(Id node, SetOf set_of) const {
    const auto includes = [&](ProcessId p, ProcessId q) {
      return closures_.includes(closure(node, p).states, set_of(q));
    };
    for (const ProcessId p : everyone_ - alike_) {
      if (!includes(p, p)) return false;
    }
    return alike_.empty() || can_pair_up(alike_, [&](ProcessId p, ProcessId q) {
             return outputs_[p.index] == outputs_[q.index] && includes(p, q);
           });
  }

  // Where the process stood in the parent node.
  [[nodiscard]] ProcessId origin(Id node, ProcessId p) const {
    return alike_.empty() ? p : origins_[node * n_ + p.index];
  }

  // The tuple of outputs_, unless a node has all of sets_. A closed set that includes a set includes its
  // closure, so a node that is covered can be dropped before it is closed.
  std::optional<Id> tuple_if_uncovered() {
    model_.tick();
    if (!alike_.empty()) sort_alike(alike_, outputs_, sets_, order_);
    const auto [tuple, is_new] = output_tuples_.intern(outputs_);
    if (is_new) {
      std::uint64_t weight = 0;
      for (const Id id : outputs_) weight += model_.locals().outputs(id).weight();
      agenda_[weight].push_back(tuple);
      newest_.push_back(no_id);
      note_messages(model_, outputs_);
    }
    for (Id other = newest_[tuple]; other != no_id; other = nodes_[other].older) {
      if (covers(other, [&](ProcessId p) { return sets_[p.index]; })) return {};
    }
    return tuple;
  }

  Id surroundings(ProcessId p) {
    // Once it is made, the shard's transfer no longer matters, and other shards can share the closure.
    Choices choices = task_.endings.choices(p);
    std::fill_n(choices.begin(), closures_.choices_made(sets_[p.index]), any_choice);
    return model_.surroundings(p, outputs_, choices);
  }

  // Nodes of different outputs cannot cover each other, so one of each can be closed at the same time.
  void add_arrivals() {
    while (!arrivals_.empty()) {
      std::map<Id, Arrival> chosen;
      std::vector<std::pair<Id, Id>> wanted;
      for (Arrival& arrival : std::exchange(arrivals_, {})) {
        if (chosen.contains(arrival.tuple)) {
          arrivals_.push_back(std::move(arrival));
          continue;
        }
        std::tie(outputs_, sets_) = std::tie(arrival.outputs, arrival.sets);
        if (!tuple_if_uncovered()) continue;
        for (const ProcessId p : everyone_) wanted.emplace_back(sets_[p.index], surroundings(p));
        chosen.emplace(arrival.tuple, std::move(arrival));
      }
      closures_.prepare(std::move(wanted), task_.threads);
      for (const auto& [tuple, arrival] : chosen) {
        std::tie(outputs_, sets_) = std::tie(arrival.outputs, arrival.sets);
        add_node(arrival.node);
      }
    }
  }

  void arrive(Node node) {
    if (task_.threads == 1) return add_node(node);
    Arrival arrival{node, no_id, outputs_, sets_};
    if (const std::optional<Id> tuple = tuple_if_uncovered())
      arrivals_.emplace_back(std::move(arrival)).tuple = *tuple;
    if (arrivals_.size() == most_arrivals) add_arrivals();
  }

  // Adds the node of outputs_ and sets_.
  void add_node(Node node) {
    const std::optional<Id> uncovered = tuple_if_uncovered();
    if (!uncovered) return;
    const Id tuple = *uncovered;
    for (const ProcessId p : everyone_)
      node_closures_.push_back(&closures_.close(sets_[p.index], surroundings(p)));
    const auto added = static_cast<Id>(nodes_.size());
    node.older = std::exchange(newest_[tuple], added);
    nodes_.push_back(node);
    origins_.insert(origins_.end(), order_.begin(), order_.end());
    for (Id* link = &nodes_.back().older; *link != no_id;) {
      if (covers(added, [&](ProcessId p) { return closure(*link, p).states; })) {
        *link = nodes_[*link].older;
      } else {
        link = &nodes_[*link].older;
      }
    }
  }

  void expand(Id tuple, Id node) {
    ++task_.result.nodes;
    model_.note_nodes(1);
    const Ids outputs = output_tuples_.words(tuple);
    const Closure* last_alike = nullptr;
    for (const ProcessId mover : everyone_) {
      if (alike_.contains(mover)) {
        if (last_alike == &closure(node, mover)) continue;
        last_alike = &closure(node, mover);
      }
      for (const Closure::Exit exit : closure(node, mover).exits) {
        outputs_.assign(outputs.begin(), outputs.end());
        for (const ProcessId p : everyone_) sets_[p.index] = closure(node, p).states;
        outputs_[mover.index] = exit.outputs;
        sets_[mover.index] = exit.states;
        arrive({node, mover, exit.states});
      }
    }
  }

  // Returns whether to go on.
  bool check(Id node) {
    std::optional<BadState> bad;
    for (const ProcessId p : everyone_) {
      const Closure& of_p = closure(node, p);
      candidates_[p.index] = {closures_.states(of_p.states), of_p.quiet};
      if (bad || of_p.violating == no_id) continue;
      bad = BadState{model_.locals().violation(of_p.violating).property, {}, {}};
      for (const ProcessId q : everyone_) {
        bad->locals.push_back(q == p ? of_p.violating : closures_.states(closure(node, q).states).front());
      }
    }
    if (!bad && model_.shape().has_joint_conditions) bad = joint_.check(candidates_);
    if (!bad || task_.options.keep_going) {
      std::optional<BadState> ending = task_.endings.check(candidates_);
      if (!bad) bad = std::move(ending);
    }
    if (bad && !task_.result.violation) task_.result.violation = trace_to(node, *bad);
    return !bad || task_.options.keep_going;
  }

  void count_states(Id tuple) {
    std::vector<Box> boxes;
    for (Id node = newest_[tuple]; node != no_id; node = nodes_[node].older) {
      Box& box = boxes.emplace_back(n_);
      for (const ProcessId p : everyone_) {
        for (const Id local : closures_.states(closure(node, p).states)) {
          if (task_.endings.owns(local)) box[p.index].push_back(local);
        }
      }
    }
    task_.result.states = add_counts(task_.result.states, union_size(boxes));
  }

  // Goes back through the visible steps, and fills in the invisible ones that each process took in between.
  FailingRun trace_to(Id node, BadState bad) {
    FailingRun run{bad.property, {}};
    std::vector<ProcessId> places;  // of each process, in the current node
    for (const ProcessId p : everyone_) places.push_back(p);
    std::vector<Step> losses;
    for (const ProcessId p : bad.is_ending ? everyone_ - bad.crashed : ProcessSet())
      model_.append_losses(p, bad.locals[p.index], closure(node, p).surroundings, losses);
    for (; node != no_id; node = nodes_[node].parent) {
      const Node& at = nodes_[node];
      std::vector<Step> visible;
      std::vector<Step> invisible;
      for (const ProcessId p : everyone_) {
        const ProcessId place = std::exchange(places[p.index], origin(node, places[p.index]));
        const bool moved = at.parent != no_id && places[p.index] == at.mover;
        Id start = closures_.singleton(model_.locals().initial(p));
        if (at.parent != no_id) start = moved ? at.entered : closure(at.parent, places[p.index]).states;
        Id& local = bad.locals[p.index];
        local = closures_.path(p, start, closure(node, place).surroundings, local, invisible);
        if (moved) local = closures_.exit_to(p, closure(at.parent, at.mover), local, visible);
      }
      run.steps.insert(run.steps.begin(), invisible.begin(), invisible.end());
      run.steps.insert(run.steps.begin(), visible.begin(), visible.end());
    }
    run.steps.insert(run.steps.end(), losses.begin(), losses.end());
    append_ending(bad, run.steps);
    return run;
  }

  Model& model_;
  Closures& closures_;
  const EngineTask& task_;
  std::size_t n_;
  ProcessSet everyone_;
  ProcessSet alike_;
  JointCheck joint_;
  Interner output_tuples_;
  std::vector<Id> newest_;  // for each tuple of outputs, the head of its list of nodes
  std::deque<Node> nodes_;
  std::deque<const Closure*> node_closures_;  // n for each node
  std::deque<ProcessId> origins_;             // likewise, if any processes are alike
  std::map<std::uint64_t, std::vector<Id>> agenda_;
  std::vector<Arrival> arrivals_;

  // Scratch.
  std::vector<Id> outputs_;
  std::vector<Id> sets_;
  std::vector<ProcessId> order_;
  std::vector<Candidates> candidates_;
};

class DecoupledEngine final : public Engine {
 public:
  explicit DecoupledEngine(Model& model) : model_(model), closures_(model) {}
  void search(const EngineTask& task) override { DecoupledSearch(model_, closures_, task).run(); }

 private:
  Model& model_;
  Closures closures_;
};

}  // namespace

std::unique_ptr<Engine> make_decoupled_engine(Model& model) {
  return std::make_unique<DecoupledEngine>(model);
}

}  // namespace mtcheck::detail
