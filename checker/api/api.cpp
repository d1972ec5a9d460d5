#include <mtcheck/checker/api/api.hpp>

#include <mtcheck/checker/api/replay_or_explore.hpp>
#include <mtcheck/checker/explore/explore.hpp>
#include <mtcheck/checker/fuzz/fuzz.hpp>
#include <mtcheck/checker/kinds/make_subject.hpp>
#include <mtcheck/checker/replay/replay.hpp>
#include <mtcheck/checker/report/printers.hpp>

#include <ostream>

namespace mtcheck {

Result::Result(detail::Report report) : report_(std::make_shared<const detail::Report>(std::move(report))) {}

Verdict Result::verdict() const { return report_->verdict; }

std::string Result::property() const {
  return report_->counterexample ? report_->counterexample->violation.property : "";
}

bool Result::reached(const std::string& event) const {
  const auto events = report_->reached();
  return std::any_of(events.begin(), events.end(), [&](const auto& entry) { return entry.first == event; });
}

Result Result::strict() const { return Result(detail::strictly(*report_)); }

std::string Result::text() const { return detail::report_text(*report_); }

std::string Result::json() const { return detail::report_json(*report_); }

std::string Result::trace() const {
  const auto& example = report_->counterexample;
  return report_->has_trace() && example->bounds ? detail::trace_text(*example) : "";
}

std::ostream& operator<<(std::ostream& out, const Result& result) { return out << '\n' << result.text(); }

Result explore(const Scenario& scenario, const Catalog& catalog, const Options& options) {
  const detail::Budget budget(options.timeout_seconds, options.max_memory_bytes);
  return Result(detail::explore(detail::make_subject(scenario, catalog), {.count = options.count}, budget,
                                *detail::make_thread_crew(options.threads)));
}

Result fuzz(const Scenario& scenario, const Catalog& catalog, const Options& options) {
  const detail::Budget budget(options.timeout_seconds, options.max_memory_bytes);
  const auto settings = detail::fuzz_settings(scenario, 1, options.timeout_seconds.has_value());
  return Result(detail::fuzz(detail::make_subject(scenario, catalog), settings, budget,
                             *detail::make_thread_crew(options.threads)));
}

Result replay(const std::string& trace_path, const Catalog& catalog, const Scenario& overrides) {
  return Result(detail::replay(detail::read_trace(trace_path, overrides), catalog, detail::Budget()));
}

Result replay_or_explore(const std::string& trace_path, const Catalog& catalog, const Scenario& overrides,
                         const Options& options) {
  const detail::Budget budget(options.timeout_seconds, options.max_memory_bytes);
  return Result(detail::replay_or_explore(detail::read_trace(trace_path, overrides), catalog,
                                          {.count = options.count}, budget,
                                          *detail::make_thread_crew(options.threads)));
}

Result run(const Scenario& scenario, const Workload& workload, const FaultPlan& faults,
           const Schedule& schedule, const Catalog& catalog) {
  return Result(detail::run_plan(detail::make_subject(scenario, catalog), {workload, faults, schedule},
                                 detail::Budget()));
}

}  // namespace mtcheck
