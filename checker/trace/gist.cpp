#include <mtcheck/checker/trace/gist.hpp>

#include <mtcheck/checker/trace/causes.hpp>
#include <mtcheck/checker/trace/votes_text.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace mtcheck::detail {
namespace {

// Comparing messages takes quadratic time, and nobody reads a longer run at a glance.
constexpr std::size_t most_steps_to_fold = 5'000;
constexpr std::size_t most_things_it_has = 6;

// Whether the step leaves no mark but on the network and the timers.
bool only_talks(const StoryStep& told) {
  const auto talks = [](const Effect& effect) {
    return effect.kind == Effect::Kind::send || effect.kind == Effect::Kind::set_timer ||
           effect.kind == Effect::Kind::cancel_timer;
  };
  return (told.step.input.is_message() || told.step.input.kind == Input::Kind::timeout) && !told.crashes &&
         !told.breaks && !told.moves_view && std::ranges::all_of(told.effects, talks);
}

// Whether a ledger failed over a broadcast that did all it should, so that its inner steps explain nothing.
bool broadcast_is_blameless(const Story& story) {
  const auto of_broadcast = [](const Violation& violation) {
    return violation.property.starts_with("broadcast-") || is_always_checked(violation.property);
  };
  if (std::ranges::any_of(story.violations, of_broadcast) || story.diverged_at ||
      std::ranges::all_of(story.initial_views, &std::vector<Amount>::empty))
    return false;
  std::map<TransferId, std::pair<Bytes, ProcessSet>> instances;  // the value, and who has delivered it
  for (const StoryStep& told : story.steps) {
    for (const Effect& effect : told.effects) {
      if (effect.kind != Effect::Kind::broadcast && effect.kind != Effect::Kind::deliver) continue;
      const auto [found, is_new] = instances.try_emplace(effect.id, effect.body, ProcessSet());
      auto& [value, delivered] = found->second;
      if (effect.kind == Effect::Kind::broadcast) continue;
      const bool is_made_up = is_new && !story.byzantine.contains(effect.id.sender);
      if (is_made_up || value != effect.body || delivered.contains(told.step.process)) return false;
      delivered.insert(told.step.process);
    }
  }
  const ProcessSet correct = ProcessSet::first(story.n) - story.byzantine - story.crashed;
  const auto is_total = [&](const auto& instance) { return instance.second.second.includes(correct); };
  return !instances.empty() && (story.steps.back().breaks || std::ranges::all_of(instances, is_total));
}

class GistFinder {
 public:
  GistFinder(const Story& story, std::vector<std::optional<std::size_t>> consequences)
      : story_(story), steps_(story.steps), consequences_(std::move(consequences)), counted_(story.n) {}

  Gist find() {
    gist_.skips_broadcast = broadcast_is_blameless(story_);
    tell_beats();
    if (!story_.violations.empty() && is_liveness(story_.violations.front().property) &&
        !gist_.skips_broadcast) {
      tell_what_it_has(story_.violations.front().process);
      tell_what_it_lacks(story_.violations.front().process);
    }
    return std::move(gist_);
  }

 private:
  [[nodiscard]] bool is_idle(std::size_t at) const { return is_quiet(story_, at) && !consequences_[at]; }

  // The first of the last steps, which are idle or only say again what was said.
  [[nodiscard]] std::size_t start_of_tail() const {
    std::set<std::tuple<ProcessId, std::string, std::vector<std::string>>> said;
    std::size_t start = 0;
    for (std::size_t at = 0; at < steps_.size(); ++at) {
      const StoryStep& told = steps_[at];
      if (is_quiet(story_, at)) continue;
      if (said.emplace(told.step.process, told.action, told.results).second || !only_talks(told))
        start = at + 1;
    }
    return start;
  }

  // The receipt that tells a quiet one, if there is such. A vote may count only through a later vote.
  [[nodiscard]] std::optional<std::size_t> told_by(std::size_t at) const {
    std::optional<std::size_t> action = consequences_[at];
    while (action && is_quiet(story_, *action) && consequences_[*action]) action = consequences_[*action];
    if (!action || is_quiet(story_, *action) || !steps_[*action].step.input.is_message()) return {};
    return action;
  }

  void tell_beats() {
    const std::size_t tail = start_of_tail();
    std::map<std::size_t, std::vector<std::size_t>> votes;
    std::vector<std::size_t> untold;
    bool only_idle = true;
    for (std::size_t at = 0; at < steps_.size(); ++at) {
      const StoryStep& told = steps_[at];
      if (has_effect(told, Effect::Kind::restart)) counted_[told.step.process].clear();
      const std::vector<std::size_t> receipts = with_earlier_votes(votes[at], at);
      if (const std::optional<std::size_t> action = told_by(at)) {
        votes[*action].push_back(at);
      } else if (at >= tail || is_idle(at) || (gist_.skips_broadcast && only_talks(told))) {
        untold.push_back(at);
        untold.insert(untold.end(), votes[at].begin(), votes[at].end());
        only_idle = only_idle && is_idle(at);
      } else {
        gist_.beats.push_back(beat(at, receipts));
      }
    }
    // A line for one step would save nothing.
    if (untold.size() == 1) {
      const auto place = std::ranges::lower_bound(gist_.beats, untold.front(), {}, &Beat::step);
      gist_.beats.insert(place, beat(untold.front(), {untold.front()}));
    } else if (!untold.empty()) {
      gist_.rest = only_idle
                       ? counted(untold.size(), "other receipt") + " lead to no action"
                       : counted(untold.size(), "other step") +
                             (gist_.skips_broadcast ? " stay inside the broadcast" : " bring nothing new");
    }
  }

  // A second threshold is reached with the votes that reached the first.
  std::vector<std::size_t> with_earlier_votes(std::vector<std::size_t> receipts, std::size_t at) {
    if (!steps_[at].step.input.is_message() || is_quiet(story_, at)) return {at};
    receipts.push_back(at);
    std::vector<std::size_t>& counted = counted_[steps_[at].step.process];
    std::vector<std::size_t> all;
    std::ranges::copy_if(counted, std::back_inserter(all),
                         [&](std::size_t earlier) { return say_the_same(steps_[earlier], steps_[at]); });
    all.insert(all.end(), receipts.begin(), receipts.end());
    if (all.size() > 1) counted.insert(counted.end(), receipts.begin(), receipts.end());
    return all;
  }

  [[nodiscard]] Beat beat(std::size_t at, const std::vector<std::size_t>& receipts) const {
    const StoryStep& told = steps_[at];
    Beat beat{at, told.action, receipts};
    if (receipts.size() > 1) {
      std::vector<std::string> texts;
      for (const Chorus& chorus : choruses_of(story_, receipts))
        texts.push_back(chorus_text(story_, chorus, told.results));
      beat.action = "on " + join(texts, ", and ");
    } else if (const std::size_t place = told.action.find(told.message); told.step.input.is_message()) {
      beat.action.replace(place, told.message.size(), shortened_message(told.message, told.results));
    }
    return beat;
  }

  // Since its last restart.
  [[nodiscard]] std::vector<std::size_t> receipts_of(ProcessId p) const {
    std::vector<std::size_t> receipts;
    for (std::size_t at = 0; at < steps_.size(); ++at) {
      if (steps_[at].step.process != p) continue;
      if (steps_[at].step.input.is_message()) receipts.push_back(at);
      if (has_effect(steps_[at], Effect::Kind::restart)) receipts.clear();
    }
    return receipts;
  }

  // The messages that came to nothing, and those on which another process did better.
  void tell_what_it_has(ProcessId p) {
    const std::optional<Beat> model = beat_that_is_missed_by(p);
    std::vector<std::string> lines;
    for (const Chorus& chorus : choruses_of(story_, receipts_of(p))) {
      const auto is_action = [&](std::size_t at) { return !is_quiet(story_, at); };
      const auto is_missed = [&](std::size_t at) { return say_the_same(steps_[at], steps_[chorus.front()]); };
      if (std::ranges::none_of(chorus, is_action) ||
          (model && std::ranges::any_of(model->receipts, is_missed)))
        lines.push_back(fmt::format("{} has {}.", to_string(p), chorus_text(story_, chorus)));
    }
    if (lines.size() > most_things_it_has) {
      const std::size_t older = lines.size() - most_things_it_has + 1;
      lines.erase(lines.begin() + 1, lines.begin() + static_cast<std::ptrdiff_t>(older));
      lines.front() =
          fmt::format("{} has {} that came to nothing, and then:", to_string(p), counted(older, "message"));
    } else {
      std::ranges::sort(lines);
    }
    gist_.stuck = std::move(lines);
  }

  // The first in which another process delivers or applies, on a receipt, what p never does.
  [[nodiscard]] std::optional<Beat> beat_that_is_missed_by(ProcessId p) const {
    const auto deed = [](const Effect& e) { return std::tuple(e.kind, e.id, e.body, e.payee, e.amount); };
    std::set<decltype(deed({}))> done;
    for (const StoryStep& told : steps_) {
      if (told.step.process == p) std::ranges::transform(told.effects, std::inserter(done, done.end()), deed);
    }
    const auto is_missed = [&](const Effect& effect) {
      return (effect.kind == Effect::Kind::deliver || effect.kind == Effect::Kind::applied) &&
             !done.contains(deed(effect));
    };
    for (const Beat& beat : gist_.beats) {
      const StoryStep& told = steps_[beat.step];
      if (told.step.input.is_message() && std::ranges::any_of(told.effects, is_missed)) return beat;
    }
    return {};
  }

  void tell_what_it_lacks(ProcessId p) {
    std::vector<std::size_t> known = receipts_of(p);
    const auto is_new = [&](std::size_t at) {
      const bool has_it = std::ranges::any_of(known, [&](std::size_t own) {
        return steps_[own].step.input.from == steps_[at].step.input.from &&
               steps_[own].message == steps_[at].message;
      });
      if (!has_it) known.push_back(at);
      return !has_it;
    };
    const auto tell = [&](const Chorus& chorus, const std::string& why) {
      gist_.stuck.push_back(fmt::format("{} lacks {}, {}.", to_string(p), chorus_text(story_, chorus), why));
    };
    for (std::size_t at = steps_.size(); at-- > 0;) {
      const StoryStep& told = steps_[at];
      if (told.step.process != p || told.message.empty()) continue;
      if (told.step.input.kind == Input::Kind::drop) {
        if (is_new(at)) tell({at}, fmt::format("which was lost at step {}", at + 1));
      } else if (is_forgotten(at) && is_new(at)) {
        tell({at}, fmt::format("which it had at step {} and did not write before its restart", at + 1));
      }
    }
    const std::optional<Beat> model = beat_that_is_missed_by(p);
    if (!model) return;
    std::vector<std::size_t> missing;
    for (const std::size_t at : model->receipts) {
      if (is_new(at)) missing.push_back(at);
    }
    const ProcessId other = steps_[model->step].step.process;
    const auto tell_as_had = [&](const Chorus& chorus, std::size_t at) {
      tell(chorus, fmt::format("which {} had at step {}", to_string(other), at + 1));
    };
    for (const Chorus& chorus : choruses_of(story_, missing)) tell_as_had(chorus, model->step);
    // With all of those, the difference lies further back.
    for (std::size_t at = 0; missing.empty() && at < model->step; ++at) {
      const StoryStep& told = steps_[at];
      const auto is_like_it = [&](std::size_t own) { return say_the_same(steps_[own], told); };
      if (told.step.process != other || !told.step.input.is_message() || is_idle(at) ||
          std::ranges::any_of(known, is_like_it))
        continue;
      known.push_back(at);
      tell_as_had({at}, at);
    }
  }

  // Whether a restart comes after this receipt, before any write.
  [[nodiscard]] bool is_forgotten(std::size_t receipt) const {
    for (std::size_t at = receipt; at < steps_.size(); ++at) {
      if (steps_[at].step.process != steps_[receipt].step.process) continue;
      for (const Effect& effect : steps_[at].effects) {
        if (effect.kind == Effect::Kind::write || effect.kind == Effect::Kind::restart)
          return effect.kind == Effect::Kind::restart;
      }
    }
    return false;
  }

  const Story& story_;
  const std::vector<StoryStep>& steps_;
  std::vector<std::optional<std::size_t>> consequences_;
  PerProcess<std::vector<std::size_t>> counted_;  // the receipts that have been told as votes
  Gist gist_;
};

}  // namespace

Gist gist_of(System* system, const Story& story) {
  if (story.steps.size() <= most_steps_to_fold)
    return GistFinder(story, consequences_of_receipts(system, story)).find();
  Gist whole;
  for (std::size_t at = 0; at < story.steps.size(); ++at)
    whole.beats.push_back({at, story.steps[at].action, {at}});
  return whole;
}

}  // namespace mtcheck::detail
