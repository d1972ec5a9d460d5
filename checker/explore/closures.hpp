// Sets of local states of one process, closed under the steps that no other process can notice.
#pragma once

#include <mtcheck/checker/explore/walker.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

#include <deque>

namespace mtcheck::detail {

struct Closure {
  // The states that visible steps lead to, for one value of the outputs.
  struct Exit {
    Id outputs;
    Id states;
  };
  Id states = no_id;
  Id surroundings = no_id;
  Id violating = no_id;  // a state that breaks an invariant
  std::vector<Exit> exits;
  std::vector<QuietState> quiet;
};

class Closures {
 public:
  explicit Closures(Model& model)
      : model_(model), locals_(model.locals()), sets_(model.budget()), walker_(model, false) {}

  // Sorted.
  [[nodiscard]] Ids states(Id set) const { return sets_.words(set); }
  Id singleton(Id local) { return intern(std::array{local}); }
  [[nodiscard]] bool includes(Id set, Id subset) const;
  // How many of its choices every state of the set has made.
  [[nodiscard]] std::size_t choices_made(Id set) const { return choices_made_[set]; }

  const Closure& close(Id set, Id surroundings);
  // Works out the closures of these sets and surroundings on several threads, so that close() finds them
  // done.
  void prepare(std::vector<std::pair<Id, Id>> wanted, std::size_t threads);

  // The fewest invisible moves of p from a state of `set` to `target`. Returns that state.
  Id path(ProcessId p, Id set, Id surroundings, Id target, std::vector<Step>& steps);
  // The visible move from a state of the closure to `target`. Returns that state.
  Id exit_to(ProcessId p, const Closure& closure, Id target, std::vector<Step>& steps);

 private:
  Id intern(Ids sorted);
  const Closure& finish(Walk& walk);

  Model& model_;
  LocalStates& locals_;
  Interner sets_;
  std::vector<std::uint8_t> choices_made_;
  boost::unordered_flat_map<std::uint64_t, const Closure*> memo_;
  mutable boost::unordered_flat_map<std::uint64_t, bool> inclusions_;
  std::deque<Closure> closures_;

  // Scratch.
  Walker walker_;
  Walk walk_;
  std::vector<Id> exit_states_;
  std::vector<Move> moves_;
};

}  // namespace mtcheck::detail
