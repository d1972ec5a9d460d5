#include <mtcheck/checker/trace/shrinker.hpp>

#include <mtcheck/checker/guard/dry_run.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

constexpr std::size_t schedules_for_a_removal = 40;
constexpr std::size_t schedules_for_a_removal_in_dry_runs = 4;
constexpr std::size_t most_steps_to_improvise = 300;
constexpr std::size_t settling_steps_worth_removing = 16;
constexpr std::uint64_t effort_of_a_dry_run = 10'000;

bool is_operation(const Step& step) { return step.input.kind == Input::Kind::invoke; }

bool is_fault(const Step& step) {
  const Input::Kind kind = step.input.kind;
  return step.cut || kind == Input::Kind::crash || kind == Input::Kind::forged ||
         kind == Input::Kind::misbehave || bound_of(kind) != nullptr;
}

}  // namespace

Shrinker::Shrinker(std::string property, std::uint64_t effort, const Budget& budget)
    : property_(std::move(property)),
      dry_runs_(property_ == name_of(Property::handler_returns)),
      effort_(effort),
      budget_(budget) {}

std::vector<Step> Shrinker::steps() const {
  std::vector<Step> steps;
  for (const SketchedStep& sketched : sketch_) steps.push_back(sketched.step);
  return steps;
}

bool Shrinker::fails(Run& run) {
  const auto shows = [&](bool quiescent) {
    const std::vector<Violation> found = run.judge(quiescent, false).violations;
    return std::any_of(found.begin(), found.end(),
                       [&](const Violation& v) { return v.property == property_; });
  };
  may_hang_ = may_hang_ || (run.broken() && tells_of_a_hang(run.broken()->reason));
  if (shows(false)) return true;
  // Another fault lies on the way, and it may cost seconds each time.
  if (run.broken() && run.broken()->property == name_of(Property::handler_returns)) dry_runs_ = true;
  for (std::optional<Step> step; !run.broken() && (step = run.next_required());) {
    if (run.length() >= most_steps_) return false;
    run.take(*step);
  }
  return shows(true);
}

bool Shrinker::attempt(const std::shared_ptr<System>& system, const Play& play, Accept accept) {
  if (exhausted()) return false;
  try {
    if (system_) budget_.check();
    std::optional<Sketch> failing;
    EnvironmentFaults faults;
    const auto try_run = [&] {
      Run run(*system);
      play(run);
      if (fails(run) && run.length() <= most_steps_) failing = sketch_of(run);
      faults = run.faults_needed();
      effort_ -= std::min<std::uint64_t>(effort_, run.length() + system->shape().n);
    };
    if (dry_runs_) {
      after_dry_run(try_run, may_hang_ ? Patience::brief : Patience::full);
      effort_ -= std::min(effort_, effort_of_a_dry_run);
    } else {
      try_run();
    }
    if (!failing) return false;

    Sketch sketch = std::move(*failing);
    Size size{.steps = sketch.size()};
    for (const SketchedStep& sketched : sketch) {
      size.operations += is_operation(sketched.step) ? 1 : 0;
      size.faults += is_fault(sketched.step) && !sketched.settles ? 1 : 0;
    }
    if (system_ && (size > size_ || (size == size_ && accept == Accept::smaller))) return false;
    sketch_ = std::move(sketch);
    size_ = size;
    faults_ = faults;
  } catch (const OutOfBudget&) {
    effort_ = 0;
    return false;
  } catch (const std::runtime_error&) {
    // An outside node that breaks down on a smaller run must not cost the violation that is in hand.
    if (!system_) throw;
    effort_ /= 2;
    return false;
  }
  system_ = system;
  return true;
}

bool Shrinker::attempt(const std::shared_ptr<System>& system, const Sketch& sketch, Accept accept) {
  return attempt(
             system, [&](Run& run) { follow(sketch, false, run); }, accept) ||
         attempt(system, [&](Run& run) { follow(sketch, true, run); }, accept);
}

bool Shrinker::start(const std::shared_ptr<System>& system, const std::vector<Step>& steps) {
  Sketch sketch;
  for (const Step& step : steps) sketch.push_back({step});
  // A run may need more rounds to be sure that it has settled, and a smaller one may leave them more to do.
  const bool settles = system->shape().has_timers;
  most_steps_ = steps.size() + (settles ? Settling::most_steps : 0);
  if (!attempt(system, [&](Run& run) { follow(sketch, false, run); }, Accept::no_larger)) return false;
  if (settles) most_steps_ = 2 * sketch_.size();
  return true;
}

bool Shrinker::try_edit(const std::shared_ptr<System>& system, const Sketch& sketch) {
  return attempt(system, sketch, Accept::no_larger);
}

// Delta debugging: all of the removable steps at once, then halves, down to one at a time.
bool Shrinker::remove_where(const std::function<bool(const Step&)>& removable) {
  // The later rounds of a settling would only be taken again.
  const auto may_go = [&](const SketchedStep& sketched) {
    const bool is_late = sketched.label >= settling_steps_worth_removing &&
                         sketch_[sketched.label - settling_steps_worth_removing].settles;
    return !is_late && removable(sketched.step);
  };
  const auto count = [&] { return static_cast<std::size_t>(std::ranges::count_if(sketch_, may_go)); };
  bool removed = false;
  for (std::size_t chunk = std::bit_ceil(count()); chunk > 0; chunk /= 2) {
    for (std::size_t end = count(); end > 0 && !exhausted(); end -= std::min(end, chunk)) {
      Sketch smaller;
      std::size_t seen = 0;
      for (const SketchedStep& sketched : sketch_) {
        const bool is_candidate = may_go(sketched);
        seen += is_candidate ? 1 : 0;
        const bool goes = is_candidate && seen <= end && seen + chunk > end;
        if (!goes) smaller.push_back(sketched);
      }
      if (smaller.size() < sketch_.size()) removed |= attempt(system_, smaller, Accept::smaller);
    }
  }
  return removed;
}

bool Shrinker::remove_cuts() {
  bool removed = false;
  for (std::size_t i = 0; i < sketch_.size(); ++i) {
    if (!sketch_[i].step.cut) continue;
    Sketch whole = sketch_;
    whole[i].step.cut.reset();
    removed |= attempt(system_, whole, Accept::smaller);
  }
  return removed;
}

bool Shrinker::remove_steps() {
  const Size before = size_;
  for (bool removed = true; removed;) {
    removed = remove_where(is_operation);
    removed |= remove_where(is_fault);
    removed |= remove_cuts();
    // This is the dear one, so it waits until the cheap ones are stuck.
    if (!removed) removed = remove_where([](const Step&) { return true; });
  }
  return size_ < before;
}

bool Shrinker::remove_operations_harder(const Compensate& compensate) {
  const std::size_t schedules = dry_runs_ ? schedules_for_a_removal_in_dry_runs : schedules_for_a_removal;
  for (std::size_t i = 0; i < sketch_.size() && !exhausted(); ++i) {
    if (!is_operation(sketch_[i].step)) continue;
    Sketch smaller = sketch_;
    smaller.erase(smaller.begin() + static_cast<std::ptrdiff_t>(i));
    for (const std::shared_ptr<System>& system : {system_, compensate(sketch_[i].step)}) {
      if (!system) continue;
      if (attempt(system, smaller, Accept::smaller)) return true;
      for (std::size_t tries = 0; tries < schedules && smaller.size() <= most_steps_to_improvise; ++tries) {
        if (attempt(system, [&](Run& run) { improvise(smaller, random_, run); }, Accept::smaller))
          return true;
      }
    }
  }
  return false;
}

void Shrinker::reorder() {
  const Sketch ordered = in_reading_order(sketch_, system_->shape().n);
  const std::uint64_t effort = std::exchange(effort_, ~std::uint64_t{0});
  attempt(system_, [&](Run& run) { follow(ordered, false, run); }, Accept::no_larger);
  effort_ = effort;
}

}  // namespace mtcheck::detail
