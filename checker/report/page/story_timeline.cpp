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
  if (has_effect(told, Effect::Kind::restart)) return Event::Mark::restart;
  const Input::Kind kind = told.step.input.kind;
  if (kind == Input::Kind::misbehave) return Event::Mark::forgery;
  if (kind == Input::Kind::timeout) return Event::Mark::timeout;
  if (kind == Input::Kind::drop) return Event::Mark::loss;
  return has_effect(told, Effect::Kind::write) ? Event::Mark::write : Event::Mark::step;
}

class TimelinePainter {
 public:
  TimelinePainter(const Story& story, Picture& picture)
      : story_(story), picture_(picture), views_(story.initial_views), invoked_(story.n), waiting_(story.n) {}

  void paint() {
    add_lanes();
    for (std::size_t at = 0; at < story_.steps.size(); ++at) {
      add_event(at);
      add_message(at, at, Arrow::Shown::unfolded);
      add_overheard(at, Arrow::Shown::unfolded);
      if (story_.gist.skips_broadcast) add_deliveries(at);
      add_stretches(at);
    }
    unfold_beats();
    for (const Run::Message& message : story_.never_received) {
      if (message.lost) continue;
      picture_.arrows.push_back({Arrow::Kind::unreceived, Arrow::Shown::unfolded, message.from, message.to,
                                 message.sent_by, message.sent_by});
    }
    add_end();
  }

 private:
  void add_lanes() {
    picture_.views_title = "View";
    const bool anything_moves = std::ranges::any_of(story_.steps, &StoryStep::moves_view);
    for (const ProcessId p : ProcessSet::first(story_.n)) {
      const bool byzantine = story_.byzantine.contains(p);
      picture_.lanes.push_back({to_string(p), byzantine ? "Byzantine" : "", byzantine,
                                anything_moves ? views_[p.index] : std::vector<Amount>(),
                                static_cast<int>(p.index)});
    }
    for (const ProcessId p : ProcessSet::first(story_.n) - story_.replicas) picture_.accounts.push_back(p);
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
    event.folds = true;
    picture_.events.push_back(std::move(event));
  }

  void unfold_beats() {
    for (const Beat& beat : story_.gist.beats) {
      Event& event = picture_.events[beat.step];
      event.folds = false;
      if (beat.action != event.action) event.gist = beat.action;
      if (!story_.gist.skips_broadcast) add_overheard(beat.step, Arrow::Shown::folded);
      for (const std::size_t receipt : beat.receipts) {
        if (!story_.gist.skips_broadcast || !story_.steps[receipt].step.input.is_message())
          add_message(receipt, beat.step, Arrow::Shown::folded);
      }
    }
  }

  // The message of one step, as arriving in the row of that or a later one.
  void add_message(std::size_t at, std::size_t row, Arrow::Shown shown) {
    const StoryStep& told = story_.steps[at];
    const Input& input = told.step.input;
    if (!told.sent_by && input.kind != Input::Kind::forged) return;
    const Arrow::Kind kind = input.kind == Input::Kind::drop         ? Arrow::Kind::lost
                             : input.kind == Input::Kind::duplicate  ? Arrow::Kind::duplicate
                             : story_.byzantine.contains(input.from) ? Arrow::Kind::forged
                                                                     : Arrow::Kind::message;
    picture_.arrows.push_back({kind, shown, input.from, told.step.process, told.sent_by.value_or(row), row});
  }

  // No step receives what is sent to the adversary alone, but it may use the signatures.
  void add_overheard(std::size_t at, Arrow::Shown shown) {
    const StoryStep& told = story_.steps[at];
    for (const Effect& effect : told.effects) {
      if (story_.byzantine.contains(told.step.process) || !story_.byzantine.includes(effect.receivers))
        continue;
      for (const ProcessId to : effect.receivers)
        picture_.arrows.push_back({Arrow::Kind::overheard, shown, told.step.process, to, at, at});
    }
  }

  void add_deliveries(std::size_t at) {
    const StoryStep& told = story_.steps[at];
    for (const Effect& effect : told.effects) {
      const ProcessId sender = effect.id.sender;
      if (effect.kind == Effect::Kind::broadcast) broadcast_at_.emplace(effect.id, at);
      if (effect.kind != Effect::Kind::deliver || sender.index >= story_.n) continue;
      const auto origin = broadcast_at_.find(effect.id);
      picture_.arrows.push_back(
          {story_.byzantine.contains(sender) ? Arrow::Kind::forged : Arrow::Kind::delivery,
           Arrow::Shown::folded, sender, told.step.process,
           origin == broadcast_at_.end() ? at : origin->second, at});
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
    if (!story_.gist.rest.empty()) end.gist = end.action + "; " + story_.gist.rest;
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
