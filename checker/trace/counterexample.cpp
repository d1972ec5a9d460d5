#include <mtcheck/checker/trace/counterexample.hpp>

#include <mtcheck/checker/trace/shrink_scenario.hpp>

namespace mtcheck::detail {
namespace {

// In steps. A dear one, such as an outside node takes, costs some hundred cheap ones.
constexpr std::uint64_t shrinking_effort = 20'000'000;
constexpr std::uint64_t shrinking_effort_with_dear_steps = 40'000;

constexpr SystemOptions story_options{.driving = Driving::live, .keep_time = true};

std::optional<Counterexample> finish(const Shrinker& shrinker, const std::string& property,
                                     const std::vector<Step>& found, const Budget& budget) {
  Counterexample example{.story = tell(*shrinker.system(), shrinker.steps(), property, budget),
                         .steps_found = found.size(),
                         .operations_found = count_operations(found)};
  for (const Violation& violation : example.story.violations) {
    if (violation.property != property) continue;
    example.violation = violation;
    return example;
  }
  return {};
}

const Subject& subject_of(const Shrinker& shrinker) {
  return static_cast<const PaymentSystem&>(*shrinker.system()).subject();
}

// Shrinking pieces runs together from remembered answers, so whatever is shown has been
// seen whole on fresh processes.
std::optional<Counterexample> from_shared_answers(std::unique_ptr<SharedAnswers> shared,
                                                  const Subject& subject, const std::string& property,
                                                  const std::vector<Step>& steps, Shrink shrink,
                                                  const Budget& budget) {
  // Such processes check their budget within a step, and a run that the time limit cut short is not flaky.
  const Budget untimed({}, budget.memory_limit());
  Shrinker found(property, shrinking_effort_with_dear_steps, budget);
  if (!found.start(make_story_system(subject, property, untimed), steps)) {
    untimed.check();
    return {};
  }
  Shrinker shrunk = found;
  Shrinker again(property, shrinking_effort_with_dear_steps, budget);
  if (shrink == Shrink::yes) {
    shrink_with_scenario(shrunk, story_options, budget);
    shrunk.reorder();
    shared.reset();
    again.start(make_story_system(subject_of(shrunk), property, untimed), shrunk.steps());
  }
  const bool recurs = again.system() != nullptr;
  std::optional<Counterexample> example = finish(recurs ? again : found, property, steps, budget);
  if (!example) return {};
  example->bounds = recurs ? tightened(subject_of(again).bounds, again) : subject_of(found).bounds;
  example->cut_short = shrink == Shrink::yes && (shrunk.exhausted() || !recurs);
  return example;
}

}  // namespace

std::size_t Counterexample::operations() const {
  const auto invokes = [](const StoryStep& told) { return told.step.input.kind == Input::Kind::invoke; };
  return flaky() ? operations_found
                 : static_cast<std::size_t>(std::count_if(story.steps.begin(), story.steps.end(), invokes));
}

std::shared_ptr<PaymentSystem> make_story_system(const Subject& subject, const std::string& property,
                                                 const Budget& budget) {
  Bounds bounds = subject.bounds;
  bounds.properties = {property};
  return make_system(subject.with(std::move(bounds)), story_options, budget);
}

std::optional<Counterexample> make_counterexample(const Subject& subject, const std::string& property,
                                                  const std::vector<Step>& steps, Shrink shrink,
                                                  const Budget& budget) {
  if (auto shared = subject.kind->share_in_shrinking())
    return from_shared_answers(std::move(shared), subject, property, steps, shrink, budget);
  Shrinker shrinker(property, shrinking_effort, budget);
  if (!shrinker.start(make_story_system(subject, property, budget), steps)) return {};
  if (shrink == Shrink::yes) {
    shrink_with_scenario(shrinker, story_options, budget);
    shrinker.reorder();
  }
  const ReplicaNames names(subject_of(shrinker).bounds.replica_set());
  std::optional<Counterexample> example = finish(shrinker, property, steps, budget);
  // Shrinking is brief with a handler, and may have taken a slow one for the one that hangs.
  if (!example && shrink == Shrink::yes && property == name_of(Property::handler_returns))
    return make_counterexample(subject, property, steps, Shrink::no, budget);
  if (!example) return {};
  const Bounds& bounds = subject_of(shrinker).bounds;
  example->bounds = shrink == Shrink::yes ? tightened(bounds, shrinker) : bounds;
  example->cut_short = shrinker.exhausted();
  return example;
}

std::optional<Counterexample> make_counterexample(const std::shared_ptr<System>& system,
                                                  const std::string& property, const std::vector<Step>& steps,
                                                  const Budget& budget) {
  Shrinker shrinker(property, shrinking_effort, budget);
  if (!shrinker.start(system, steps)) return {};
  shrinker.remove_steps();
  shrinker.reorder();
  std::optional<Counterexample> example = finish(shrinker, property, steps, budget);
  if (example) example->cut_short = shrinker.exhausted();
  return example;
}

}  // namespace mtcheck::detail
