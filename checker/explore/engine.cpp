#include <mtcheck/checker/explore/engine.hpp>

namespace mtcheck::detail {
namespace {

[[noreturn]] void too_many_states() {
  throw OutOfBudget(OutOfBudget::Cause::size, "there are over 2^128 states to count");
}

}  // namespace

Count add_counts(Count a, Count b) {
  if (a + b < a) too_many_states();
  return a + b;
}

Count multiply_counts(Count a, Count b) {
  if (a != 0 && b > ~Count{0} / a) too_many_states();
  return a * b;
}

void append_ending(const BadState& bad, std::vector<Step>& steps) {
  ProcessSet crashed = bad.crashed;
  for (const Step& step : steps) {
    if (step.crashes()) crashed.erase(step.process);
  }
  for (const ProcessId p : crashed) steps.push_back({p, {Input::Kind::crash, p, {}}, {}});
  steps.insert(steps.end(), bad.settling.begin(), bad.settling.end());
}

void note_messages(Model& model, Ids outputs) {
  std::uint64_t messages = 0;
  for (const Id id : outputs) messages += model.locals().outputs(id).sends();
  Tally& tally = model.locals().tally();
  tally.messages = std::max(tally.messages, messages);
}

}  // namespace mtcheck::detail
