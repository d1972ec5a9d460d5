#include <mtcheck/checker/trace/causes.hpp>

#include <mtcheck/checker/guard/handler_guard.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_steps_taken_again = 200'000;

bool is_same_effect(const Effect& a, const Effect& b) {
  const auto fields = [](const Effect& e) {
    return std::tie(e.kind, e.payee, e.id, e.receivers, e.amount, e.body);
  };
  return fields(a) == fields(b);
}

bool can_start(const Process& process, const Input& input) {
  if (input.kind == Input::Kind::invoke) return process.allows(input);
  if (input.kind != Input::Kind::own) return true;
  std::vector<Input> own;
  process.own_steps(own);
  return std::ranges::count(own, input) > 0;
}

class CauseFinder {
 public:
  CauseFinder(System* system, const Story& story) : system_(system), story_(story) {}

  // From the last receipt to the first. One that nothing needs stays out, so that of two spare votes one
  // counts.
  void find(ProcessId p, std::vector<std::optional<std::size_t>>& consequences) {
    std::vector<std::size_t> kept;
    for (std::size_t at = 0; at < story_.steps.size(); ++at) {
      const Step& step = story_.steps[at].step;
      if (step.process == p && step.input.kind != Input::Kind::drop && step.input.kind != Input::Kind::crash)
        kept.push_back(at);
    }
    std::optional<std::size_t> next_action;
    for (std::size_t i = kept.size(); i-- > 0;) {
      const std::size_t at = kept[i];
      if (!is_quiet(story_, at)) {
        next_action = at;
      } else if (next_action) {
        consequences[at] = first_difference(kept, at, *next_action);
      }
      if (is_quiet(story_, at) && !consequences[at])
        kept.erase(kept.begin() + static_cast<std::ptrdiff_t>(i));
    }
  }

 private:
  // Up to the difference, this is the real run with one message delayed.
  std::optional<std::size_t> first_difference(const std::vector<std::size_t>& steps, std::size_t withheld,
                                              std::size_t next_action) {
    const Step& delayed = story_.steps[withheld].step;
    if (system_ == nullptr || effort_ < steps.size()) return next_action;
    effort_ -= steps.size();
    std::unique_ptr<Process> process = system_->make_process(delayed.process);
    const SystemShape& shape = system_->shape();
    const std::vector<std::uint32_t> clock(shape.real_time ? shape.n : 0);
    StepOutput out;
    inspect(*process, delayed.process, out);
    const auto differs = [&](std::size_t at) {
      const StoryStep& told = story_.steps[at];
      if (at == withheld) return false;
      const bool overtakes = shape.channels == Channels::fifo && at > withheld &&
                             told.step.input.takes_message() && told.step.input.from == delayed.input.from;
      if (out.threw || overtakes || !can_start(*process, told.step.input)) return true;
      take_step(*process, told.step, clock, out);
      // A lone process cannot break a condition on all of them, so that is a difference if nothing else can
      // be.
      const bool can_compare = !shape.has_joint_conditions || told.effects.empty();
      return out.threw || (can_compare && out.violation.has_value() != told.breaks) ||
             !std::ranges::equal(out.effects, told.effects, is_same_effect) ||
             (!out.crashed && !std::ranges::equal(process->view(), told.view));
    };
    const auto found = std::ranges::find_if(steps, differs);
    if (out.died) {
      discard(std::move(process));
      effort_ = 0;
    }
    if (found == steps.end()) return {};
    return *found > withheld ? *found : next_action;
  }

  System* system_;
  const Story& story_;
  std::size_t effort_ = most_steps_taken_again;
};

}  // namespace

bool is_quiet(const Story& story, std::size_t at) {
  const StoryStep& told = story.steps[at];
  return told.step.input.is_message() && told.effects.empty() && !told.crashes && !told.breaks &&
         !told.moves_view;
}

std::vector<std::optional<std::size_t>> consequences_of_receipts(System* system, const Story& story) {
  std::vector<std::optional<std::size_t>> consequences(story.steps.size());
  CauseFinder finder(system, story);
  for (const ProcessId p : ProcessSet::first(story.n)) finder.find(p, consequences);
  return consequences;
}

}  // namespace mtcheck::detail
