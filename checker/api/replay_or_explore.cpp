#include <mtcheck/checker/api/replay_or_explore.hpp>

#include <mtcheck/checker/replay/replay.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

Report replay_or_explore(const TraceFile& trace, const Catalog& catalog, const ExploreSettings& settings,
                         const Budget& budget, Crew& crew, Progress* progress) {
  std::string why = "the trace's steps ran and its violation did not recur";
  try {
    Report replayed = replay(trace, catalog, budget);
    if (const std::optional<Story>& story = replayed.replayed; story && story->diverged_at) {
      why = fmt::format("the trace diverges at step {}, {}", *story->diverged_at + 1, story->divergence);
    } else if (replayed.verdict != Verdict::passed) {
      return replayed;
    }
  } catch (const UnreadableStep& error) {
    why = "the trace diverges at " + error.fault;
  }
  Report report = explore(subject_of_trace(trace, catalog), settings, budget, crew, progress);
  report.command = "replay";
  report.notes.insert(report.notes.begin(), "its scenario was explored, since " + why);
  return report;
}

}  // namespace mtcheck::detail
