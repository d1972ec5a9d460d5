// A user's conditions on states, under the names that reports give them.
#pragma once

#include <mtcheck/checker/catalog/ports.hpp>

namespace mtcheck {

// On the state of one process.
template <class State>
struct Condition {
  std::string name;
  std::function<bool(const State&, const Setup&)> test;
};

// On all correct processes together. fact_of(state, setup) returns what matters of one, as any type that a
// field may have, and test(std::map<ProcessId, Fact>, setup) judges those. The search then meets each
// combination of facts once, and not each combination of states.
template <class State>
class JointCondition {
 public:
  template <class FactOf, class Test>
  JointCondition(std::string name, FactOf fact_of, Test test) {
    using Fact = std::remove_cvref_t<std::invoke_result_t<FactOf, const State&, const Setup&>>;
    erased_ = {std::move(name),
               [fact_of](const void* state, const Setup& setup) {
                 return detail::to_bytes(fact_of(*static_cast<const State*>(state), setup));
               },
               [test](const detail::JointPredicate::Facts& encoded, const Setup& setup) -> bool {
                 std::map<ProcessId, Fact> facts;
                 for (const auto& [p, fact] : encoded) facts.emplace(p, detail::from_bytes<Fact>(fact));
                 return test(facts, setup);
               },
               [](std::string_view fact) { return detail::to_json(detail::from_bytes<Fact>(fact)); }};
  }
  [[nodiscard]] const detail::JointPredicate& detail_erased() const { return erased_; }

 private:
  detail::JointPredicate erased_;
};

namespace detail {

template <class State>
Predicate erase_condition(const Condition<State>& condition) {
  return {condition.name, [test = condition.test](const void* state, const Setup& setup) {
            return test(*static_cast<const State*>(state), setup);
          }};
}

// From LedgerOptions or ProtocolOptions.
template <class Options>
void erase_conditions(const Options& options, PaymentCode& code) {
  for (const auto& invariant : options.invariants) code.invariants.push_back(erase_condition(invariant));
  for (const auto& invariant : options.joint_invariants)
    code.joint_invariants.push_back(invariant.detail_erased());
  for (const auto& goal : options.goals) code.goals.push_back(erase_condition(goal));
}

}  // namespace detail
}  // namespace mtcheck
