// A fresh process that is given the inputs of another's run, in a changed form.
#pragma once

#include <mtcheck/checker/guard/handler_guard.hpp>
#include <mtcheck/checker/system/run.hpp>

namespace mtcheck::detail {

class Understudy {
 public:
  Understudy(System& system, ProcessId self) : self_(self), process_(system.make_process(self)) {
    inspect(*process_, self, out_);
  }
  Understudy(const Understudy&) = delete;
  Understudy& operator=(const Understudy&) = delete;
  ~Understudy() {
    if (out_.died) discard(std::move(process_));
  }

  // Returns whether the handler returned. Nothing may follow if not.
  bool take(Step step) {
    step.process = self_;
    if (!out_.threw) take_step(*process_, step, {}, out_);
    return !out_.threw;
  }

  [[nodiscard]] const std::vector<Input>& own_steps() {
    own_steps_.clear();
    process_->own_steps(own_steps_);
    return own_steps_;
  }
  [[nodiscard]] const Effects& effects() const { return out_.effects; }
  [[nodiscard]] Bytes saved() const {
    Bytes state;
    process_->save(state);
    return state;
  }
  void go_back_to(const Bytes& state) {
    process_->load(state);
    inspect(*process_, self_, out_);
  }
  [[nodiscard]] std::span<const Amount> view() const { return process_->view(); }

  // Whether the last step did what `original` was seen to do, with the two in each other's place as
  // receivers.
  [[nodiscard]] bool did_as(ProcessId original, const Observation& seen) const {
    const auto same = [&](const Effect& mine, const Effect& theirs) {
      ProcessSet receivers = theirs.receivers;
      if (receivers.contains(self_) != receivers.contains(original))
        receivers = ProcessSet::from_bits(receivers.bits() ^
                                          (ProcessSet::of(self_) | ProcessSet::of(original)).bits());
      return std::tie(mine.kind, mine.payee, mine.id, mine.receivers, mine.amount, mine.body) ==
             std::tie(theirs.kind, theirs.payee, theirs.id, receivers, theirs.amount, theirs.body);
    };
    return std::ranges::equal(out_.effects, seen.effects, same) && std::ranges::equal(view(), seen.view);
  }

 private:
  ProcessId self_;
  std::unique_ptr<Process> process_;
  StepOutput out_;
  std::vector<Input> own_steps_;
};

}  // namespace mtcheck::detail
