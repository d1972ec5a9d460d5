#include <mtcheck/checker/subject/subject_kind.hpp>

#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

void warn_of_tolerance(const Bounds& bounds, const std::string& name, std::size_t resilience,
                       std::vector<std::string>& warnings) {
  const bool has_replicas = bounds.replicas > 0;
  if (const std::size_t servers = bounds.servers().size(); servers <= resilience * bounds.t) {
    warnings.push_back(fmt::format("{0} needs t < {1}{2}, but t = {3} and {1} = {4}", name,
                                   has_replicas ? "replicas" : "n",
                                   resilience > 1 ? fmt::format("/{}", resilience) : "", bounds.t, servers));
  }
  if (const std::size_t faults = bounds.faulty_servers(); faults > bounds.t) {
    warnings.push_back(fmt::format(
        "{} may fail, but t = {}",
        has_replicas ? counted(faults, "replica") : counted(faults, "process", "processes"), bounds.t));
  }
}

void warn_of_unused_code(const Subject& subject, std::vector<std::string>& warnings) {
  const std::set<std::string>& added = subject.catalog->detail_entries().added;
  if (added.empty() || abilities_of(subject).has_foreign_handlers) return;
  const auto ledger = added.lower_bound("--ledger");
  warnings.push_back("only built-in protocols were checked; " +
                     *(ledger == added.end() ? added.begin() : ledger) + " checks yours");
}

}  // namespace mtcheck::detail
