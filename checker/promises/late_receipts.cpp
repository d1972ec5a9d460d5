// The test of `buffers`: a process that receives each transfer only when it has an effect, and the rest at
// the very end, must do the same.
#include <mtcheck/checker/promises/promise_tests.hpp>

#include <mtcheck/checker/promises/understudy.hpp>

namespace mtcheck::detail {
namespace {

std::size_t count_deeds(const Effects& effects) {
  return static_cast<std::size_t>(std::ranges::count_if(
      effects, [](const Effect& effect) { return effect.kind != Effect::Kind::deliver; }));
}

class LateReceiver {
 public:
  LateReceiver(const Run& run, const Transcript& transcript, ProcessId p)
      : run_(run), transcript_(transcript), p_(p), late_(run.system(), p) {}

  bool does_the_same() {
    const Observation* seen = nullptr;
    for (std::size_t i = 0; i < transcript_.size(); ++i) {
      const Step step = run_.step(i);
      if (step.process != p_) continue;
      if (step.cut || step.input.kind == Input::Kind::crash) return true;
      seen = &transcript_[i];
      deeds_owed_ += static_cast<std::ptrdiff_t>(count_deeds(seen->effects));
      if (step.input.kind == Input::Kind::receive && has_caught_up(*seen)) {
        held_.push_back(i);
        continue;
      }
      if ((step.input.kind == Input::Kind::own && !enable(step.input)) || !take(step)) return false;
      if (step.input.kind == Input::Kind::invoke && !late_.did_as(p_, *seen)) return false;
      while (!has_caught_up(*seen)) {
        if (!receive_one_that_acts()) return false;
      }
    }
    // In reverse, which shows a message that took another's place.
    for (; !held_.empty(); held_.pop_back()) {
      if (!take(run_.step(held_.back())) || !has_caught_up(*seen)) return false;
    }
    return seen == nullptr || late_.own_steps().size() == seen->own_steps;
  }

 private:
  [[nodiscard]] bool has_caught_up(const Observation& seen) const {
    return deeds_owed_ == 0 && std::ranges::equal(late_.view(), seen.view);
  }

  bool take(const Step& step) {
    if (!late_.take(step)) return false;
    deeds_owed_ -= static_cast<std::ptrdiff_t>(count_deeds(late_.effects()));
    return true;
  }

  bool enable(const Input& own) {
    const auto id = from_bytes<TransferId>(own.body);
    const auto receipt = std::ranges::find_if(held_, [&](std::size_t i) {
      return !transcript_[i].effects.empty() && transcript_[i].effects[0].id == id;
    });
    if (receipt != held_.end()) {
      if (!take(run_.step(*receipt))) return false;
      held_.erase(receipt);
    }
    return std::ranges::count(late_.own_steps(), own) > 0;
  }

  bool receive_one_that_acts() {
    const Bytes state = late_.saved();
    const std::vector<Amount> view(late_.view().begin(), late_.view().end());
    for (auto receipt = held_.begin(); receipt != held_.end(); ++receipt) {
      if (!take(run_.step(*receipt))) return false;
      if (count_deeds(late_.effects()) > 0 || !std::ranges::equal(late_.view(), view)) {
        held_.erase(receipt);
        return true;
      }
      late_.go_back_to(state);
    }
    return false;
  }

  const Run& run_;
  const Transcript& transcript_;
  ProcessId p_;
  Understudy late_;
  std::vector<std::size_t> held_;  // steps of the run
  std::ptrdiff_t deeds_owed_ = 0;
};

}  // namespace

std::optional<std::string> try_late_receipts(const Run& run, const Transcript& transcript, ProcessId p) {
  if (LateReceiver(run, transcript, p).does_the_same()) return {};
  return "a later delivery changes what " + to_string(p) + " does";
}

}  // namespace mtcheck::detail
