// The endings in which a timer is still set. What comes of one depends on the whole state of every process,
// so each combination of those is loaded and settled, just as a live run is.
#include <mtcheck/checker/explore/endings.hpp>

#include <mtcheck/checker/system/run.hpp>

namespace mtcheck::detail {

void Endings::check_settlings() {
  const ProcessSet everyone = ProcessSet::first(candidates_.size());
  ProcessSet with_timers;
  for (const ProcessId p : everyone - crashed_) {
    for_each_last_state(p, [&](Id local) {
      if (must_settle(p, local)) with_timers.insert(p);
    });
  }
  if (with_timers.empty()) return;
  for (const ProcessId p : everyone) {
    Representatives& selected = selected_[p.index];
    selected.clear();
    for_each_last_state(p, [&](Id local) { selected.push_back({0, locals_.saved_id(local), local}); });
    std::ranges::sort(selected);
    selected.erase(std::ranges::unique(selected, {}, &Representative::outcome).begin(), selected.end());
    if (selected.empty()) return;
  }
  if (!crashed_.empty()) locals_.tally().note(Reached::crash);
  check_settlings(0, with_timers, false);
}

void Endings::check_settlings(std::size_t next, ProcessSet with_timers, bool has_timer) {
  if (!has_timer && (with_timers - ProcessSet::first(next)).empty()) return;
  if (next == selected_.size()) return settle_chosen();
  for (const Representative& state : selected_[next]) {
    if (done()) return;
    chosen_[next] = state;
    check_settlings(next + 1, with_timers,
                    has_timer || must_settle({static_cast<std::uint32_t>(next)}, state.local));
  }
}

void Endings::settle_chosen() {
  model_.tick();
  const ProcessSet everyone = ProcessSet::first(chosen_.size());
  key_.clear();
  for (const ProcessId p : everyone)
    key_.push_back(2 * chosen_[p.index].outcome + (crashed_.contains(p) ? 1 : 0));
  if (!settled_.intern(key_).is_new) return;

  std::vector<std::string_view> saved;
  saved.reserve(chosen_.size());
  for (const Representative& state : chosen_) saved.push_back(locals_.saved_bytes(state.local));
  Run run(model_.system(), nullptr, saved, crashed_);
  for (std::optional<Step> step; !run.broken() && (step = run.next_required()); model_.tick()) {
    if (run.length() == Settling::most_steps)
      throw OutOfBudget(OutOfBudget::Cause::size,
                        "a run does not settle: a timer sets off messages that never end");
    run.take(*step);
  }
  const Findings findings = run.judge(true, false);
  run.tally().messages = 0;  // it saw only the end
  locals_.tally().merge(run.tally());
  const bool is_first = !first_bad_;
  const bool fails = note(findings);
  if (fails && is_first) first_bad_->settling = run.steps();
  if (!options_.count || run.broken()) return;
  for (const ProcessId p : everyone) key_[p.index] = locals_.history_id(run.process(p), crashed_.contains(p));
  histories_.intern(key_);
  if (fails && breaks_compliance(findings)) violating_.intern(key_);
}

}  // namespace mtcheck::detail
