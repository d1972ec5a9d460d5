#include <mtcheck/checker/trace/story.hpp>

#include <mtcheck/checker/guard/dry_run.hpp>
#include <mtcheck/checker/trace/gist.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_steps_to_quiescence = 1'000'000;
// Showing what changed costs the size of a state for each step.
constexpr std::size_t most_steps_with_changes = 2'000;

std::string timer_text(const System& system, ProcessId p, const Bytes& timer) {
  std::string text = system.body_text({Input::Kind::timeout, p, timer});
  if (text.ends_with("()")) text.resize(text.size() - 2);
  return text.empty() ? "its timer" : "the timer " + text;
}

std::string action_text(const System& system, const Step& step) {
  const std::string from = to_string(step.input.from);
  switch (step.input.kind) {
    case Input::Kind::receive:
      return fmt::format("receives {} from {}", system.body_text(step.input), from);
    case Input::Kind::forged:
      return fmt::format("receives FORGED {} from Byzantine {}", system.body_text(step.input), from);
    case Input::Kind::own:
      return "processes " + system.body_text(step.input);
    case Input::Kind::invoke:
      return "invokes " + system.body_text(step.input);
    case Input::Kind::misbehave:
      return "is Byzantine, and " + system.body_text(step.input);
    case Input::Kind::timeout:
      return "TIMES OUT on " + timer_text(system, step.process, step.input.body);
    case Input::Kind::restart:
      return "goes down";
    case Input::Kind::drop:
      return fmt::format("never gets {} from {}: it is LOST", system.body_text(as_receipt(step.input)), from);
    case Input::Kind::duplicate:
      return fmt::format("receives a DUPLICATE of {} from {}", system.body_text(as_receipt(step.input)),
                         from);
    case Input::Kind::crash:
      break;
  }
  return "crashes";
}

std::string effect_text(const System& system, ProcessId p, const Effect& effect) {
  switch (effect.kind) {
    case Effect::Kind::send:
      return fmt::format("sends {} to {}", system.body_text({Input::Kind::receive, p, effect.body}),
                         effect.receivers.size() == system.shape().n ? "all" : names_of(effect.receivers));
    case Effect::Kind::broadcast:
      return fmt::format("r-broadcasts {} {}", to_string(effect.id), system.value_text({effect.body}));
    case Effect::Kind::deliver:
      return "r-delivers " + to_string(effect.id);
    case Effect::Kind::applied:
      return fmt::format("applies \"{} pays {} {}\"", to_string(effect.id.sender), to_string(effect.payee),
                         effect.amount.value);
    case Effect::Kind::write:
      return "writes to its disk";
    case Effect::Kind::set_timer:
      return "sets " + timer_text(system, p, effect.body);
    case Effect::Kind::cancel_timer:
      return "cancels " + timer_text(system, p, effect.body);
    case Effect::Kind::restart:
      return "RESTARTS";
    case Effect::Kind::cut_off:
      return "leaves its operation unanswered";
    case Effect::Kind::commit:
      return "returns commit";
    case Effect::Kind::abort:
      return "returns abort";
    case Effect::Kind::refused:
      return "returns an error: it did not happen";
    case Effect::Kind::unknown:
      return "returns an error: it may have happened";
    case Effect::Kind::result:
      break;
  }
  return fmt::format("returns {}", effect.amount.value);
}

class Teller {
 public:
  explicit Teller(System& system)
      : system_(system), run_(system), waiting_(system.shape().n), written_(system.shape().n) {
    story_.n = system.shape().n;
    story_.replicas = ReplicaNames::current();
    story_.byzantine = system.shape().byzantine;
    for (const ProcessId p : ProcessSet::first(story_.n)) story_.initial_views.push_back(view(p));
  }

  Story tell(const std::vector<Step>& steps, const Budget& budget) {
    for (const Step& step : steps) {
      if (run_.broken()) break;
      if (const char* obstacle = run_.obstacle(step)) {
        story_.diverged_at = story_.steps.size();
        story_.divergence =
            fmt::format("{} {}: {}", to_string(step.process), action_text(system_, step), obstacle);
        return finish();
      }
      take(step);
    }
    Findings findings = run_.judge(!run_.next_required(), true);
    if (findings.violations.empty() && run_.next_required()) {
      while (!run_.broken() && run_.next_required() && findings.undecided.empty()) {
        budget.check();
        take(*run_.next_required());
        if (run_.length() > steps.size() + most_steps_to_quiescence)
          findings.undecided = "the run never becomes quiescent";
      }
      if (findings.undecided.empty()) findings = run_.judge(true, true);
    }
    story_.violations = std::move(findings.violations);
    story_.undecided = std::move(findings.undecided);
    return finish();
  }

 private:
  [[nodiscard]] std::vector<Amount> view(ProcessId p) const {
    return {run_.process(p).view().begin(), run_.process(p).view().end()};
  }

  void take(const Step& step) {
    const ProcessId p = step.process;
    const bool show_changes = run_.length() < most_steps_with_changes;
    const Json before = show_changes ? run_.process(p).state() : Json();
    const std::vector<Amount> view_before = view(p);
    const StepOutput& out = run_.take(step);

    StoryStep& told = story_.steps.emplace_back();
    told.step = run_.step(run_.length() - 1);
    told.content = step_to_json(system_, told.step);
    const std::uint32_t message = run_.message_of_step(run_.length() - 1);
    if (message != Run::none) told.sent_by = run_.messages()[message].sent_by;
    told.action = action_text(system_, step);
    if (step.input.is_message() || step.input.takes_message())
      told.message = system_.body_text(as_receipt(step.input));
    told.effects = out.effects;
    told.breaks = run_.broken().has_value();
    died_ |= out.died;
    told.crashes = run_.crashed().contains(p);
    describe_effects(p, told);
    if (out.crashed) told.results.emplace_back("CRASHES before its next send");
    if (out.threw) told.results.emplace_back(out.died ? "NEVER RETURNS" : "THROWS");
    const bool state_is_real = !out.crashed && !out.threw;
    if (show_changes && state_is_real) told.changes = json_changes(before, run_.process(p).state());
    told.view = state_is_real ? view(p) : view_before;
    told.moves_view = told.view != view_before;
    if (!told.view.empty()) told.waiting = waiting_[p];
  }

  void describe_effects(ProcessId p, StoryStep& told) {
    const Effect* previous = nullptr;
    for (const Effect& effect : told.effects) {
      if (effect.kind == Effect::Kind::deliver) waiting_[p].push_back(effect.id);
      if (effect.kind == Effect::Kind::applied) std::erase(waiting_[p], effect.id);
      std::string text = effect_text(system_, p, effect);
      if (effect.kind == Effect::Kind::write) written_[p] = story_.steps.size();
      if (effect.kind == Effect::Kind::restart) text += restart_text(p, told.step);
      // Sending the bare value to all says nothing that the broadcast has not.
      const bool repeats_broadcast = previous != nullptr && previous->kind == Effect::Kind::broadcast &&
                                     text == fmt::format("sends {} {} to all", to_string(previous->id),
                                                         system_.value_text({previous->body}));
      // With no ledger, a broadcast has nothing to commit.
      const bool is_formality = effect.kind == Effect::Kind::commit && told.action == "invokes broadcast()";
      if (!repeats_broadcast && !is_formality) told.results.push_back(std::move(text));
      previous = &effect;
    }
  }

  [[nodiscard]] std::string restart_text(ProcessId p, const Step& step) const {
    const char* when = step.input.kind == Input::Kind::restart ? "" : " before its next send or write,";
    return written_[p] ? fmt::format("{} with its disk as of step {}", when, *written_[p])
                       : fmt::format("{} with its disk as at the start", when);
  }

  // An outside node is slow, and each meeting with a handler that hangs costs seconds.
  [[nodiscard]] bool can_run_again() const {
    for (const ProcessId p : ProcessSet::first(story_.n) - story_.byzantine) {
      if (died_ || !run_.process(p).runs_handlers_here()) return false;
    }
    return true;
  }

  Story finish() {
    story_.crashed = run_.crashed();
    story_.history = run_.history();
    for (const Run::Message& message : run_.messages()) {
      if (!message.received || message.lost) story_.never_received.push_back(message);
    }
    story_.gist = gist_of(can_run_again() ? &system_ : nullptr, story_);
    return std::move(story_);
  }

  System& system_;
  Run run_;
  PerProcess<std::vector<TransferId>> waiting_;
  PerProcess<std::optional<std::size_t>> written_;  // the number of the last step that wrote
  bool died_ = false;
  Story story_;
};

}  // namespace

Story tell(System& system, const std::vector<Step>& steps, const Budget& budget) {
  return Teller(system).tell(steps, budget);
}

Story tell(System& system, const std::vector<Step>& steps, const std::string& property,
           const Budget& budget) {
  if (property != name_of(Property::handler_returns)) return tell(system, steps, budget);
  Story story;
  after_dry_run([&] { story = tell(system, steps, budget); }, Patience::full);
  return story;
}

bool has_effect(const StoryStep& told, Effect::Kind kind) {
  return std::ranges::count(told.effects, kind, &Effect::kind) > 0;
}

std::size_t count_operations(const std::vector<Step>& steps) {
  const auto invokes = [](const Step& step) { return step.input.kind == Input::Kind::invoke; };
  return static_cast<std::size_t>(std::count_if(steps.begin(), steps.end(), invokes));
}

}  // namespace mtcheck::detail
