#include <mtcheck/checker/report/page/story_timeline.hpp>

#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace mtcheck::detail {
namespace {

Event::Mark mark_of(const StoryStep& told) {
  if (told.crashes) return Event::Mark::crash;
  return told.step.input.kind == Input::Kind::misbehave ? Event::Mark::forgery : Event::Mark::step;
}

bool only_relays(const StoryStep& told) {
  const Input::Kind kind = told.step.input.kind;
  const auto sends = [](const Effect& effect) { return effect.kind == Effect::Kind::send; };
  return (kind == Input::Kind::receive || kind == Input::Kind::forged) && !told.crashes &&
         std::ranges::all_of(told.effects, sends);
}

class TimelinePainter {
 public:
  TimelinePainter(const Story& story, Picture& picture)
      : story_(story), picture_(picture), views_(story.initial_views), invoked_(story.n), waiting_(story.n) {}

  void paint() {
    add_lanes();
    for (std::size_t at = 0; at < story_.steps.size(); ++at) {
      add_event(at);
      add_arrows(at);
      add_stretches(at);
    }
    for (const Run::Message& message : story_.never_received) {
      picture_.arrows.push_back({Arrow::Kind::unreceived, Arrow::Shown::unfolded, message.from, message.to,
                                 message.sent_by, message.sent_by});
    }
    add_end();
  }

 private:
  void add_lanes() {
    picture_.views_title = "View";
    for (const ProcessId p : ProcessSet::first(story_.n)) {
      const bool byzantine = story_.byzantine.contains(p);
      picture_.lanes.push_back({to_string(p), byzantine ? "Byzantine" : "", byzantine, views_[p.index],
                                static_cast<int>(p.index)});
    }
    if (std::ranges::all_of(views_, &std::vector<Amount>::empty)) return;
    for (const ProcessId p : ProcessSet::first(story_.n)) picture_.accounts.push_back(p);
  }

  void add_event(std::size_t at) {
    const StoryStep& told = story_.steps[at];
    const ProcessId p = told.step.process;
    Event event{p, mark_of(told), fmt::format("step {}", at + 1), told.action, told.results, told.changes};
    std::vector<Amount>& view = views_[p.index];
    for (ProcessId j; j.index < told.view.size(); ++j.index) {
      if (j.index >= view.size() || view[j.index] != told.view[j.index])
        event.view_changes.emplace_back(j, told.view[j.index]);
    }
    view = told.view;
    std::vector<std::string> waiting;
    for (const TransferId id : told.waiting) {
      waiting.push_back(to_string(id));
      if (!told.crashes && !waiting_[p].contains(id)) event.results.push_back(to_string(id) + " waits");
    }
    event.waiting = join(waiting);
    event.folds = only_relays(told) && event.view_changes.empty();
    picture_.events.push_back(std::move(event));
  }

  void add_arrows(std::size_t at) {
    const StoryStep& told = story_.steps[at];
    const auto add = [&](Arrow::Kind kind, Arrow::Shown shown, ProcessId from, std::size_t first) {
      picture_.arrows.push_back({story_.byzantine.contains(from) ? Arrow::Kind::forged : kind, shown, from,
                                 told.step.process, first, at});
    };
    if (told.sent_by || told.step.input.kind == Input::Kind::forged)
      add(Arrow::Kind::message, Arrow::Shown::unfolded, told.step.input.from, told.sent_by.value_or(at));
    for (const Effect& effect : told.effects) {
      if (effect.kind == Effect::Kind::broadcast) broadcast_at_.emplace(effect.id, at);
      if (effect.kind != Effect::Kind::deliver || effect.id.sender.index >= story_.n) continue;
      const auto origin = broadcast_at_.find(effect.id);
      add(Arrow::Kind::delivery, Arrow::Shown::folded, effect.id.sender,
          origin == broadcast_at_.end() ? at : origin->second);
    }
  }

  // A stretch runs to the end until a step closes it.
  std::size_t open(Stretch::Kind kind, ProcessId p, std::size_t at) {
    picture_.stretches.push_back({kind, p, at, story_.steps.size()});
    return picture_.stretches.size() - 1;
  }

  void add_stretches(std::size_t at) {
    const StoryStep& told = story_.steps[at];
    const ProcessId p = told.step.process;
    if (told.step.input.kind == Input::Kind::invoke) invoked_[p] = open(Stretch::Kind::operation, p, at);
    if (invoked_[p] && (told.crashes || std::ranges::any_of(told.effects, is_return)))
      picture_.stretches[*std::exchange(invoked_[p], std::nullopt)].last = at;
    if (told.crashes) open(Stretch::Kind::crashed, p, at);

    std::map<TransferId, std::size_t> still;
    for (const TransferId id : told.waiting) {
      if (told.crashes || still.contains(id)) continue;
      const auto known = waiting_[p].extract(id);
      still[id] = known ? known.mapped() : open(Stretch::Kind::waiting, p, at);
    }
    for (const auto& [id, stretch] : waiting_[p]) picture_.stretches[stretch].last = at;
    waiting_[p] = std::move(still);
  }

  void add_end() {
    Event end{.mark = Event::Mark::none, .label = "end", .action = "The run ends"};
    if (story_.diverged_at) end = {{}, Event::Mark::none, "end", "The run diverges", {story_.divergence}};
    for (const ProcessId p : ProcessSet::first(story_.n) - story_.crashed) {
      if (invoked_[p]) end.results.push_back(fmt::format("{}'s operation has not returned", to_string(p)));
      for (const auto& [id, stretch] : waiting_[p])
        end.results.push_back(fmt::format("{} still waits at {}", to_string(id), to_string(p)));
    }
    picture_.events.push_back(std::move(end));
  }

  const Story& story_;
  Picture& picture_;
  std::vector<std::vector<Amount>> views_;
  std::map<TransferId, std::size_t> broadcast_at_;
  // The stretches that are open.
  PerProcess<std::optional<std::size_t>> invoked_;
  PerProcess<std::map<TransferId, std::size_t>> waiting_;
};

}  // namespace

void add_timeline(const Story& story, Picture& picture) { TimelinePainter(story, picture).paint(); }

}  // namespace mtcheck::detail
