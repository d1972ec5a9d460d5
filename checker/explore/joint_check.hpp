// Checks the conditions on all processes together, in all combinations of some local states.
#pragma once

#include <mtcheck/checker/explore/endings.hpp>

namespace mtcheck::detail {

class JointCheck {
 public:
  explicit JointCheck(Model& model)
      : model_(model), locals_(model.locals()), boxes_(model.budget()), passed_(model.budget()) {}

  // A list of several states must stay where it is.
  std::optional<BadState> check(std::span<const Candidates> candidates);

 private:
  Id distinct_facts(Ids states);
  std::optional<Violation> check_product();

  Model& model_;
  LocalStates& locals_;
  boost::unordered_flat_map<const Id*, Id> facts_of_states_;
  Interner boxes_;   // a list of facts for each process, of which every combination holds
  Interner passed_;  // single combinations
  std::vector<Id> box_;
  std::vector<Id> chosen_;
};

}  // namespace mtcheck::detail
