#include <mtcheck/checker/api/object.hpp>

#include <mtcheck/checker/explore/explore.hpp>
#include <mtcheck/checker/object/object_system.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

Result explore_object(const ReplicaKind& kind, const ObjectScenario<Bytes>& scenario,
                      const Options& options) {
  const std::size_t n = scenario.scripts.size();
  if (n > ProcessSet::capacity || scenario.crashes >= n) {
    throw InputError(
        fmt::format("give from 1 to {} scripts, and fewer crashes than scripts", ProcessSet::capacity));
  }
  Report report = explore_system([&] { return make_object_system(kind, scenario); }, options.count,
                                 Budget(options.timeout_seconds, options.max_memory_bytes));
  report.properties = {name_of(Property::termination)};
  for (const ObjectProperty& property : scenario.properties) report.properties.push_back(property.name);
  report.notes.push_back(fmt::format("{} with their scripts, {}, t = {}", counted(n, "process", "processes"),
                                     counted(scenario.crashes, "crash", "crashes"), scenario.t));
  if (scenario.drops + scenario.duplicates > 0)
    report.notes.back() += fmt::format(", {} and {} for each", counted(scenario.drops, "drop"),
                                       counted(scenario.duplicates, "duplicate"));
  return Result(std::move(report));
}

}  // namespace mtcheck::detail
