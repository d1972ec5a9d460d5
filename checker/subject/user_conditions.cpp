#include <mtcheck/checker/subject/user_conditions.hpp>

#include <mtcheck/src/text.hpp>

namespace mtcheck::detail {

std::optional<Violation> check_conditions(const PaymentCode& code, const Machine& machine, const Setup& setup,
                                          const PropertySet& properties, Tally& tally, Bytes& facts) {
  const void* const state = machine.address();
  for (std::size_t i = 0; i < code.goals.size(); ++i) {
    if (code.goals[i].test(state, setup)) tally.note(Tally::first_goal + i);
  }
  for (const JointPredicate& invariant : code.joint_invariants)
    encode(properties.has(invariant.name) ? invariant.fact(state, setup) : Bytes(), facts);
  for (const Predicate& invariant : code.invariants) {
    if (!properties.has(invariant.name) || invariant.test(state, setup)) continue;
    return Violation{invariant.name,
                     "It is false at " + to_string(setup.self) + ", whose state is " +
                         json_text(machine.state_for_conditions()) + ".",
                     setup.self};
  }
  return {};
}

std::optional<Violation> check_joint_conditions(const PaymentCode& code,
                                                std::span<const std::string_view> facts, const Setup& setup,
                                                const PropertySet& properties) {
  std::vector<ByteReader> readers(facts.begin(), facts.end());
  for (const JointPredicate& invariant : code.joint_invariants) {
    JointPredicate::Facts of_each;
    for (const ProcessId p : ProcessSet::first(facts.size())) {
      if (!facts[p.index].empty()) decode(of_each[p], readers[p.index]);
    }
    try {
      if (!properties.has(invariant.name) || invariant.test(of_each, setup)) continue;
    } catch (const std::exception& error) {
      return Violation{name_of(Property::no_exception), invariant.name + " threw: " + error.what(), {}};
    }
    std::map<Bytes, ProcessSet> holders;
    for (const auto& [p, fact] : of_each) holders[fact].insert(p);
    std::vector<std::string> lines;
    ProcessId shown;
    for (const auto& [fact, processes] : holders) {
      lines.push_back(names_of(processes) + (processes.size() == 1 ? " has " : " have ") +
                      json_text(invariant.fact_json(fact)));
      shown = *processes.begin();
    }
    return Violation{invariant.name,
                     "It is false of what the correct processes have together:\n  " + join(lines, "\n  "),
                     shown};
  }
  return {};
}

}  // namespace mtcheck::detail
