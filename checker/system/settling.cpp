#include <mtcheck/checker/system/settling.hpp>

namespace mtcheck::detail {

std::optional<Step> Settling::next_timeout(std::span<const Process* const> processes, ProcessSet correct) {
  const auto is_set = [&](const Step& step) {
    return std::ranges::binary_search(processes[step.process.index]->timers(), step.input.body);
  };
  while (!round_.empty() && !is_set(round_.front())) round_.pop_front();
  if (round_.empty() && end_ == End::not_yet) begin_round(processes, correct);
  return round_.empty() ? std::nullopt : std::optional(round_.front());
}

void Settling::begin_round(std::span<const Process* const> processes, ProcessSet correct) {
  for (const ProcessId p : correct) {
    for (const Bytes& timer : processes[p.index]->timers())
      round_.push_back({p, {Input::Kind::timeout, p, timer}, {}});
  }
  if (round_.empty()) return;
  Outcome outcome;
  Bytes states;
  for (const ProcessId p : correct) {
    processes[p.index]->outcome(false, outcome);
    processes[p.index]->save_core(states);
  }
  if (outcome.whole != outcomes_) states_.clear();
  outcomes_ = std::move(outcome.whole);
  if (!states_.insert(std::move(states)).second) {
    end_ = End::repeats;
  } else if (states_.size() > most_idle_rounds) {
    end_ = End::idles;
  } else if (++rounds_ > most_rounds) {
    end_ = End::never;
  }
  if (end_ != End::not_yet) round_.clear();
}

void Settling::note(const Step& step) {
  const bool follows = step.input.kind == Input::Kind::receive || step.input.kind == Input::Kind::own;
  if (!round_.empty() && step == round_.front()) return round_.pop_front();
  if (!states_.empty() && (!follows || step.cut || end_ != End::not_yet)) *this = {};
}

}  // namespace mtcheck::detail
