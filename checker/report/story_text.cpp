#include <mtcheck/checker/report/story_text.hpp>

#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::size_t line_width = 100;

std::size_t last_line_length(const std::string& text) { return text.size() - (text.rfind('\n') + 1); }

// A result starts a line of its own unless it fits on the last.
std::string step_text(const Story& story, const Beat& beat, bool with_changes) {
  constexpr std::size_t indent = 12;
  const StoryStep& told = story.steps[beat.step];
  std::string text = hanging_text(fmt::format("{:>4}. {:<4}", beat.step + 1, to_string(told.step.process)),
                                  beat.action, indent + 2);
  char mark = beat.receipts.size() > 1 ? ':' : ';';
  for (const std::string& result : told.results) {
    text += std::exchange(mark, ';');
    text += last_line_length(text) + result.size() < line_width
                ? " " + result
                : "\n" + hanging_text(std::string(indent, ' '), result, indent + 2);
  }
  for (const std::string& change : told.changes) {
    if (with_changes) text += "\n" + std::string(indent + 2, ' ') + change;
  }
  return text + "\n";
}

std::string views_text(const Story& story, bool all) {
  std::vector<std::vector<Amount>> views = story.initial_views;
  std::vector<std::vector<TransferId>> waiting(story.n);
  ProcessSet moved;
  for (const StoryStep& told : story.steps) {
    views[told.step.process.index] = told.view;
    waiting[told.step.process.index] = told.waiting;
    if (told.moves_view) moved.insert(told.step.process);
  }
  if (std::ranges::all_of(views, &std::vector<Amount>::empty)) return {};
  std::string text;
  ProcessSet unmoved;
  for (const ProcessId p : ProcessSet::first(story.n) - story.replicas) {
    // What waits tells nothing where the broadcast is at fault.
    if (!all && !moved.contains(p) && (waiting[p.index].empty() || !story.gist.skips_broadcast)) {
      if (!views[p.index].empty()) unmoved.insert(p);
      continue;
    }
    std::vector<std::string> parts;
    for (ProcessId j; j.index < views[p.index].size(); ++j.index) {
      parts.push_back(fmt::format("{}={}", to_string(j), views[p.index][j.index].value));
    }
    if (story.byzantine.contains(p)) parts.emplace_back("(Byzantine)");
    if (story.crashed.contains(p)) parts.emplace_back("(crashed)");
    for (const TransferId id : waiting[p.index])
      parts.push_back(fmt::format("({} delivered, not applied)", to_string(id)));
    text += fmt::format("  {:<4} {}\n", to_string(p), join(parts, " "));
  }
  if (text.empty()) return {};
  if (!unmoved.empty()) text += hanging_text("  ", "Nothing moved at " + names_of(unmoved) + ".", 2) + "\n";
  return "\nViews at the end:\n" + text;
}

}  // namespace

std::string hanging_text(std::string start, std::string_view text, std::size_t indent) {
  std::size_t column = start.size();
  for (std::size_t first = 0; first < text.size();) {
    const std::string_view word = text.substr(first, text.find(' ', first) - first);
    if (first > 0 && column + word.size() >= line_width) {
      start += "\n" + std::string(indent, ' ');
      column = indent;
    } else if (first > 0) {
      start += ' ';
      ++column;
    }
    start += word;
    column += word.size();
    first += word.size() + 1;
  }
  return start;
}

std::string story_text(const Story& story, const TextOptions& options) {
  const ReplicaNames names(story.replicas);
  std::string text;
  if (options.all_steps) {
    for (std::size_t at = 0; at < story.steps.size(); ++at)
      text += step_text(story, {at, story.steps[at].action, {}}, options.changes);
  } else {
    for (const Beat& beat : story.gist.beats) text += step_text(story, beat, options.changes);
    if (!story.gist.rest.empty())
      text += fmt::format("      {}; --all-steps shows every step\n", story.gist.rest);
  }
  return text + views_text(story, options.all_steps);
}

}  // namespace mtcheck::detail
