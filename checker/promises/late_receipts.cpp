// The test of `buffers`: a process that receives each transfer just before it applies it, and the rest at the
// very end, must do the same.
#include <mtcheck/checker/promises/promise_tests.hpp>

#include <mtcheck/checker/promises/understudy.hpp>

namespace mtcheck::detail {

std::optional<std::string> try_late_receipts(const Run& run, const Transcript& transcript, ProcessId p) {
  const auto differs = [p] { return "a later delivery changes what " + to_string(p) + " does"; };
  Understudy late(run.system(), p);
  std::vector<std::size_t> held;
  const Observation* last = nullptr;
  for (std::size_t i = 0; i < transcript.size(); ++i) {
    Step step = run.step(i);
    if (step.process != p) continue;
    if (step.input.kind == Input::Kind::crash) return {};
    last = &transcript[i];
    if (step.input.kind == Input::Kind::receive) {
      if (last->effects.size() != 1 || !std::ranges::equal(last->view, late.view()))
        return "a delivery at " + to_string(p) + " does more than put its message aside";
      held.push_back(i);
      continue;
    }
    if (step.input.kind == Input::Kind::own) {
      const auto id = from_bytes<TransferId>(step.input.body);
      const auto receipt =
          std::ranges::find(held, id, [&](std::size_t k) { return transcript[k].effects[0].id; });
      if (receipt != held.end()) {
        if (!late.take(run.step(*receipt))) return differs();
        held.erase(receipt);
      }
      if (std::ranges::count(late.own_steps(), step.input) == 0) return differs();
    }
    const bool crashes = step.cut.has_value();
    if (!late.take(std::move(step)) || !late.did_as(p, *last)) return differs();
    if (crashes) return {};
  }
  // In reverse, which shows a message that took another's place.
  for (auto receipt = held.rbegin(); receipt != held.rend(); ++receipt) {
    if (!late.take(run.step(*receipt))) return differs();
  }
  if (last != nullptr && late.own_steps().size() != last->own_steps) return differs();
  return {};
}

}  // namespace mtcheck::detail
