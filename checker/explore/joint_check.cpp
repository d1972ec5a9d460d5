#include <mtcheck/checker/explore/joint_check.hpp>

namespace mtcheck::detail {

Id JointCheck::distinct_facts(Ids states) {
  if (const auto known = facts_of_states_.find(states.data()); known != facts_of_states_.end())
    return known->second;
  std::set<Id> facts;
  for (const Id local : states) facts.insert(locals_.facts_id(local));
  const Id list = locals_.intern_list(std::vector(facts.begin(), facts.end()));
  if (states.size() > 1) facts_of_states_[states.data()] = list;
  return list;
}

// Leaves the combination that fails in chosen_.
std::optional<Violation> JointCheck::check_product() {
  if (chosen_.size() < box_.size()) {
    for (const Id facts : locals_.list(box_[chosen_.size()])) {
      chosen_.push_back(facts);
      if (std::optional<Violation> violation = check_product()) return violation;
      chosen_.pop_back();
    }
    return {};
  }
  model_.tick();
  if (passed_.find(chosen_) != no_id) return {};
  std::vector<std::string_view> facts;
  facts.reserve(chosen_.size());
  for (const Id id : chosen_) facts.push_back(locals_.facts(id));
  std::optional<Violation> violation = model_.system().check_jointly(facts);
  if (!violation) passed_.intern(chosen_);
  return violation;
}

std::optional<BadState> JointCheck::check(std::span<const Candidates> candidates) {
  box_.clear();
  chosen_.clear();
  for (const Candidates& of_one : candidates) box_.push_back(distinct_facts(of_one.all));
  if (boxes_.find(box_) != no_id) return {};
  const std::optional<Violation> violation = check_product();
  if (!violation) return boxes_.intern(box_), std::nullopt;
  BadState bad{violation->property};
  for (const Candidates& of_one : candidates) {
    const auto has_the_facts = [&](Id local) {
      return locals_.facts_id(local) == chosen_[bad.locals.size()];
    };
    bad.locals.push_back(*std::ranges::find_if(of_one.all, has_the_facts));
  }
  return bad;
}

}  // namespace mtcheck::detail
