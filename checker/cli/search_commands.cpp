// explore, fuzz and replay: each turns an input into a Report.
#include <mtcheck/checker/api/replay_or_explore.hpp>
#include <mtcheck/checker/cli/progress_line.hpp>
#include <mtcheck/checker/cli/search_flags.hpp>
#include <mtcheck/checker/fuzz/fuzz.hpp>
#include <mtcheck/checker/kinds/make_subject.hpp>
#include <mtcheck/checker/replay/replay.hpp>
#include <mtcheck/checker/report/printers.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>

#include <fmt/core.h>

#include <malloc.h>

#include <random>

namespace mtcheck::detail {
namespace {

// The verdict is printed before any file is written, so that a full disk cannot lose it.
TestCase deliver(Invocation& invocation, const std::string& input, Report report) {
  if (invocation.has("strict")) report = strictly(std::move(report));
  const std::string text =
      report_text(report, {.changes = report.command == "replay", .all_steps = invocation.has("all-steps")});
  const std::string heading = invocation.inputs().size() > 1 ? "== " + input + "\n" : "";
  boost::json::object source;
  if (!input.empty()) source["file"] = input;
  invocation.print(invocation.has("json") ? report_json(report, source) + "\n" : heading + text);
  if (report.recorded) {
    const History& history = report.recorded->history;
    if (!history.names.empty()) invocation.write("history", [&] { return to_json_lines(history); });
  } else if (const auto& example = report.counterexample) {
    if (report.has_trace()) invocation.write("trace", [&] { return trace_text(*example); });
    invocation.write("history", [&] {
      return example->flaky() ? example->first_history : to_json_lines(*example->story.history);
    });
  }
  const std::string name = input.empty() ? bounds_text(*report.bounds) : input;
  return invocation.exhibit({name, exit_code(report.verdict), report.seconds, text}, report);
}

ExitCode for_each_scenario(Invocation& invocation, const std::function<Report(const Scenario&)>& run) {
  if (invocation.has("vary") || invocation.has("format")) return suite_command(invocation);
  const Scenario flags = invocation.scenario_flags();
  const std::vector<std::string> files =
      invocation.inputs().empty() ? std::vector<std::string>(1) : invocation.inputs();
  return invocation.for_each_input(files, [&](const std::string& file) {
    return deliver(
        invocation, file,
        run(overridden(invocation.inputs().empty() ? Scenario() : Scenario::from_file(file), flags)));
  });
}

Report replay_as_asked(const Invocation& invocation, const TraceFile& trace) {
  const Budget budget = invocation.start_budget();
  if (!invocation.has("or-explore")) return replay(trace, invocation.catalog(), budget);
  ProgressLine line("node", true);
  // With threads, since of several MPI ranks only one replays.
  return replay_or_explore(trace, invocation.catalog(), {}, budget, *make_thread_crew(invocation.threads()),
                           line.progress());
}

}  // namespace

ExitCode explore_command(Invocation& invocation) {
  const ExploreSettings settings = explore_settings(invocation);
  return for_each_scenario(invocation, [&](const Scenario& scenario) {
    const Subject subject = make_subject(scenario, invocation.catalog());
    ProgressLine line(settings.engine == EngineKind::plain ? "state" : "node", invocation.leads());
    return explore(subject, settings, invocation.start_budget(), invocation.crew(), line.progress());
  });
}

ExitCode fuzz_command(Invocation& invocation) {
  // Otherwise each long run gives its memory back to the system, and the next pays to fault it in again.
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  return for_each_scenario(invocation, [&](const Scenario& scenario) {
    const Subject subject = make_subject(scenario, invocation.catalog());
    if (subject.bounds.wall_clock && invocation.has("trace"))
      invocation.complain(
          "--trace: a run on the wall clock cannot be replayed, so none is written; use --history");
    FuzzSettings settings = fuzz_settings(scenario, std::random_device()(), invocation.timeout().has_value());
    settings.seed = from_bytes<std::uint64_t>(invocation.crew().agree(to_bytes(settings.seed)));
    if (invocation.has("no-shrink")) settings.shrink = Shrink::no;

    // Printed first, so that even a run that is killed can be repeated.
    const std::string announcement = fmt::format("seed {}", settings.seed);
    invocation.has("json") ? invocation.complain(announcement) : invocation.print(announcement + "\n");
    ProgressLine line("run", invocation.leads());
    return fuzz(subject, settings, invocation.start_budget(), invocation.crew(), line.progress());
  });
}

ExitCode replay_command(Invocation& invocation) {
  if (invocation.inputs().empty())
    throw InputError("replay needs a trace; write one with explore --trace FILE");
  return invocation.for_each_input(invocation.inputs(), [&](const std::string& file) {
    return deliver(invocation, file,
                   replay_as_asked(invocation, read_trace(file, invocation.scenario_flags())));
  });
}

}  // namespace mtcheck::detail
