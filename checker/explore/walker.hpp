// Follows the invisible steps of one process from a set of its states.
#pragma once

#include <mtcheck/checker/explore/endings.hpp>

namespace mtcheck::detail {

struct Walk {
  Id set = no_id;
  Id surroundings = no_id;
  std::vector<Id> reached;               // sorted
  std::vector<Id> unfinished;            // those of them whose moves are still to be listed
  std::vector<std::pair<Id, Id>> exits;  // outputs and a state that has them, sorted
  std::vector<QuietState> quiet;
  Id violating = no_id;

  void start(Id from_set, Ids states, Id in_surroundings);
};

class Walker {
 public:
  // One that only reads may work beside others. It leaves unfinished each state that lacks a step.
  Walker(Model& model, bool reads_only) : model_(model), locals_(model.locals()), lister_{reads_only} {}
  void go_on(Walk& walk);

 private:
  bool mark(Id local);

  Model& model_;
  LocalStates& locals_;
  MoveLister lister_;
  std::vector<std::uint32_t> marks_;
  std::uint32_t round_ = 0;
  std::vector<Id> queue_;
  std::vector<Move> moves_;
};

}  // namespace mtcheck::detail
