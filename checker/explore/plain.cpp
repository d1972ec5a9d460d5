// Breadth-first search over tuples of local states. It is the yardstick, and its traces are shortest.
#include <mtcheck/checker/explore/engine.hpp>
#include <mtcheck/checker/explore/joint_check.hpp>
#include <mtcheck/checker/explore/state_table.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

namespace mtcheck::detail {
namespace {

class PlainSearch {
 public:
  PlainSearch(Model& model, const EngineTask& task)
      : model_(model),
        locals_(model.locals()),
        task_(task),
        n_(model.shape().n),
        table_(n_, model.budget()),
        joint_(model),
        output_tuples_(model.budget()),
        outputs_(n_),
        quiet_(n_),
        candidates_(n_) {}

  void run() {
    for (const ProcessId p : ProcessSet::first(n_)) successors_.push_back(locals_.initial(p));
    flush();
    for (std::size_t index = 0; index < table_.size(); ++index) {
      if (index == level_starts_.back()) level_starts_.push_back(table_.size());
      const std::optional<BadState> bad = expand(table_[index]);
      if (bad && !task_.result.violation) task_.result.violation = trace_to(index, *bad);
      if (bad && !task_.options.keep_going) return;
      if (successors_.size() > 512 || index + 1 == level_starts_.back()) flush();
    }
  }

 private:
  // The states that a local state can move to, as a range of targets_.
  struct Expansion {
    std::uint32_t first;
    std::uint32_t count : 31;
    std::uint32_t may_be_quiet : 1;
  };

  void flush() {
    const std::size_t before = table_.size();
    table_.insert_all(successors_);
    successors_.clear();
    model_.note_nodes(table_.size() - before);
  }

  Ids surroundings(Ids state) {
    for (std::size_t p = 0; p < n_; ++p) outputs_[p] = locals_[state[p]].outputs;
    const auto [tuple, is_new] = output_tuples_.intern(outputs_);
    if (is_new) {
      note_messages(model_, outputs_);
      for (const ProcessId p : ProcessSet::first(n_)) {
        surroundings_.push_back(model_.surroundings(p, outputs_, task_.endings.choices(p)));
      }
    }
    return Ids(surroundings_).subspan(tuple * n_, n_);
  }

  Waiting list_moves(Id local, Id around) {
    moves_.clear();
    return model_.moves(local, around, moves_);
  }

  Expansion expansion(Id local, Id around) {
    const std::uint64_t key = std::uint64_t{around} << 32U | local;
    if (const auto known = expansions_.find(key); known != expansions_.end()) return known->second;
    // It is only a cache, and must not outgrow the states.
    if (expansions_.size() > std::max<std::size_t>(1U << 20U, table_.size() / 32)) {
      expansions_.clear();
      targets_.clear();
    }
    const bool quiet = Endings::may_be_quiet(model_.shape(), list_moves(local, around));
    const Expansion found{static_cast<std::uint32_t>(targets_.size()),
                          static_cast<std::uint32_t>(moves_.size()), quiet};
    for (const Move& move : moves_) targets_.push_back(move.to);
    return expansions_[key] = found;
  }

  std::optional<BadState> expand(Ids state) {
    model_.tick();
    ++task_.result.nodes;
    const Ids around = surroundings(state);
    std::optional<BadState> bad;
    ProcessSet quiet = model_.shape().byzantine;
    bool owned = true;
    for (const ProcessId p : ProcessSet::first(n_)) {
      const Id local = state[p.index];
      if (locals_[local].violates) bad = BadState{locals_.violation(local).property, {}, {}};
      owned = owned && task_.endings.owns(local);
      const Expansion moves = expansion(local, around[p.index]);
      if (moves.may_be_quiet != 0) quiet.insert(p);
      std::size_t at = successors_.size();
      successors_.resize(at + moves.count * n_);
      for (const Id target : Ids(targets_).subspan(moves.first, moves.count)) {
        for (std::size_t q = 0; q < n_; ++q) successors_[at++] = q == p.index ? target : state[q];
      }
    }
    if (!bad && model_.shape().has_joint_conditions) {
      for (std::size_t i = 0; i < n_; ++i) candidates_[i] = {state.subspan(i, 1), {}};
      bad = joint_.check(candidates_);
    }
    if (!owned) return bad;
    ++task_.result.states;
    if (quiet.size() + model_.shape().crashes < n_) return bad;

    for (const ProcessId p : ProcessSet::first(n_)) {
      const std::size_t i = p.index;
      if (quiet.contains(p)) quiet_[i] = {state[i], list_moves(state[i], around[i]).senders};
      candidates_[i] = {state.subspan(i, 1), {&quiet_[i], quiet.contains(p) ? 1U : 0U}};
    }
    const std::optional<BadState> ending = task_.endings.check(candidates_);
    return bad ? bad : ending;
  }

  bool find_step(Ids from, Ids to, std::vector<Step>& steps) {
    const auto p =
        static_cast<std::uint32_t>(std::mismatch(from.begin(), from.end(), to.begin()).first - from.begin());
    if (!std::equal(from.begin() + p + 1, from.end(), to.begin() + p + 1)) return false;
    list_moves(from[p], surroundings(from)[p]);
    const auto move =
        std::find_if(moves_.begin(), moves_.end(), [&](const Move& m) { return m.to == to[p]; });
    if (move != moves_.end()) model_.append_steps({p}, *move, steps);
    return move != moves_.end();
  }

  // No parent is stored: each is looked for in the level before.
  FailingRun trace_to(std::size_t index, const BadState& bad) {
    FailingRun run{bad.property, {}};
    for (std::size_t level = level_starts_.size() - 2; level > 0; --level) {
      std::size_t parent = level_starts_[level - 1];
      while (!find_step(table_[parent], table_[index], run.steps)) ++parent;
      index = parent;
    }
    std::reverse(run.steps.begin(), run.steps.end());
    append_ending(bad, run.steps);
    return run;
  }

  Model& model_;
  LocalStates& locals_;
  const EngineTask& task_;
  std::size_t n_;
  StateTable table_;
  std::vector<std::size_t> level_starts_{0};
  JointCheck joint_;
  Interner output_tuples_;
  std::vector<Id> surroundings_;  // n for each tuple of outputs
  boost::unordered_flat_map<std::uint64_t, Expansion> expansions_;
  std::vector<Id> targets_;

  // Scratch.
  std::vector<Id> successors_;
  std::vector<Id> outputs_;
  std::vector<Move> moves_;
  std::vector<QuietState> quiet_;
  std::vector<Candidates> candidates_;
};

class PlainEngine final : public Engine {
 public:
  explicit PlainEngine(Model& model) : model_(model) {}
  void search(const EngineTask& task) override { PlainSearch(model_, task).run(); }

 private:
  Model& model_;
};

}  // namespace

std::unique_ptr<Engine> make_plain_engine(Model& model) { return std::make_unique<PlainEngine>(model); }

}  // namespace mtcheck::detail
