#include <mtcheck/checker/explore/symmetry_check.hpp>

#include <mtcheck/checker/fuzz/driver.hpp>
#include <mtcheck/checker/trace/story.hpp>
#include <mtcheck/generators/random.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t sampled_runs = 300;

// Swaps two honest processes, in the bounds too, so that any scenario can be tested.
std::optional<std::string> compare_with_swap(PaymentSystem& system, const Plan& plan, ProcessId a,
                                             ProcessId b, const Budget& budget) {
  const auto swapped = [&](ProcessId p) { return p == a ? b : p == b ? a : p; };
  Run run(system);
  drive(system, run, plan, budget);

  Bounds bounds = system.subject().bounds;
  std::swap(bounds.init[a], bounds.init[b]);
  const auto twin_system =
      make_system(system.subject().with(std::move(bounds)), {.driving = Driving::live}, budget);
  Run twin(*twin_system);
  std::string difference = "swapping " + to_string(a) + " and " + to_string(b) + " changes what it does";
  for (const Step& step : run.steps()) {
    const Step renamed = step_from_json(*twin_system, rename_processes(step_to_json(system, step), swapped));
    if (twin.broken() || twin.obstacle(renamed) != nullptr) return difference;
    twin.take(renamed);
  }
  if (run.broken() || twin.broken())
    return run.broken() && twin.broken() ? std::nullopt : std::optional(difference);
  if (twin.next_required() || twin.messages().size() != run.messages().size()) return difference;
  for (const ProcessId p : system.subject().bounds.honest()) {
    const std::span<const Amount> view = run.process(p).view();
    for (ProcessId j; j.index < view.size(); ++j.index) {
      if (view[j.index] != twin.process(swapped(p)).view()[swapped(j).index]) return difference;
    }
  }
  return {};
}

}  // namespace

std::optional<std::string> find_asymmetry(const Subject& subject, const Budget& budget) {
  Bounds bounds = with_reads_for_fuzzing(subject.bounds);
  bounds.crashes = 0;
  bounds.links.reset();
  if (bounds.honest().size() < 2) return {};
  const auto system = make_system(subject.with(bounds), {.driving = Driving::live}, budget);
  const PlanSource plans = make_plan_source(bounds);
  Random random(1);
  for (std::uint64_t run = 0; run < sampled_runs; ++run) {
    const ProcessId a = random.member(bounds.honest());
    const ProcessId b = random.member(bounds.honest() - ProcessSet::of(a));
    if (auto difference = compare_with_swap(*system, plans(1, run), a, b, budget)) return difference;
  }
  return {};
}

}  // namespace mtcheck::detail
