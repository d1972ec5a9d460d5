#include <mtcheck/checker/explore/endings.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_remembered_judgements = 1U << 20U;

void intern_product(const std::vector<std::vector<Id>>& choices, std::vector<Id>& tuple, Interner& set,
                    Model& model) {
  model.tick();
  if (tuple.size() == choices.size()) return void(set.intern(tuple));
  for (const Id choice : choices[tuple.size()]) {
    tuple.push_back(choice);
    intern_product(choices, tuple, set, model);
    tuple.pop_back();
  }
}

}  // namespace

Endings::Endings(Model& model, const EndingOptions& options, std::vector<Choices> choices)
    : model_(model),
      locals_(model.locals()),
      options_(options),
      choices_(std::move(choices)),
      judged_keys_(model.budget()),
      histories_(model.budget()),
      violating_(model.budget()),
      settled_(model.budget()),
      selected_(model.shape().n),
      chosen_(model.shape().n) {}

bool Endings::may_be_quiet(const SystemShape& shape, const Waiting& waiting) {
  const std::size_t may_be_lost = shape.channels == Channels::lossy ? shape.crashes : 0;
  return !waiting.busy && (waiting.senders - shape.unreliable).size() <= may_be_lost;
}

bool Endings::owns(Id local) const {
  const Local& state = locals_[local];
  return std::ranges::equal(
      choices(state.process), state.choices,
      [](std::uint32_t left, std::uint32_t made) { return left == any_choice || left == made; });
}

std::optional<BadState> Endings::check(std::span<const Candidates> candidates) {
  const SystemShape& shape = model_.shape();
  const ProcessSet honest = ProcessSet::first(shape.n) - shape.byzantine;
  ProcessSet must_crash;
  for (const ProcessId p : honest) {
    if (candidates[p.index].quiet.empty()) must_crash.insert(p);
  }
  if (must_crash.size() > shape.crashes) return {};
  candidates_ = candidates;
  first_bad_.reset();
  add_crashes(must_crash, honest - must_crash);
  return first_bad_;
}

// Checks this set of crashed processes, then each that adds some of `may_crash` to it.
void Endings::add_crashes(ProcessSet crashed, ProcessSet may_crash) {
  crashed_ = crashed;
  bool possible = true;
  for (const ProcessId p : ProcessSet::first(candidates_.size())) possible = possible && select(p);
  if (possible) {
    if (!crashed.empty()) locals_.tally().note(Reached::crash);
    if (options_.count) count_histories();
    std::vector<Group> groups(candidates_.size());
    check_groups(0, groups);
  }
  if (model_.shape().has_timers && !done()) check_settlings();
  if (crashed.size() == model_.shape().crashes) return;
  for (const ProcessId p : may_crash) {
    may_crash.erase(p);
    if (!done()) add_crashes(crashed | ProcessSet::of(p), may_crash);
  }
}

bool Endings::select(ProcessId p) {
  Representatives& selected = selected_[p.index];
  selected.clear();
  for_each_last_state(p, [&](Id local) {
    if (must_settle(p, local)) return;
    const Id outcome = locals_.outcome(local, crashed_.contains(p));
    selected.push_back({locals_.outcome_ids(outcome).group, outcome, local});
  });
  std::sort(selected.begin(), selected.end());
  const auto same_outcome = [](const Representative& a, const Representative& b) {
    return a.outcome == b.outcome;
  };
  selected.erase(std::unique(selected.begin(), selected.end(), same_outcome), selected.end());
  return !selected.empty();
}

void Endings::count_histories() {
  std::vector<std::vector<Id>> choices;
  for (const Representatives& selected : selected_) {
    std::vector<Id>& histories = choices.emplace_back();
    for (const Representative& state : selected)
      histories.push_back(locals_.outcome_ids(state.outcome).history);
    std::sort(histories.begin(), histories.end());
    histories.erase(std::unique(histories.begin(), histories.end()), histories.end());
  }
  key_.clear();
  intern_product(choices, key_, histories_, model_);
}

void Endings::check_groups(std::size_t next, std::vector<Group>& groups) {
  if (next == groups.size()) {
    if (!options_.per_process || !holds_per_process(groups)) check_product(0, groups);
    return;
  }
  const Representatives& selected = selected_[next];
  for (auto first = selected.begin(); first != selected.end() && !done();) {
    const auto last =
        std::find_if(first, selected.end(), [&](const auto& state) { return state.group != first->group; });
    groups[next] = {first, last};
    check_groups(next + 1, groups);
    first = last;
  }
}

// Reduction: a sum in place of a product. Where the verdict on each process depends only on its own outcome
// and on the others' groups, it is enough to meet each outcome once, in any company.
bool Endings::holds_per_process(const std::vector<Group>& groups) {
  std::size_t largest = 0;
  for (const Group group : groups) largest = std::max(largest, group.size());
  bool holds = true;
  // Going on after one that proves nothing often meets a violation long before the product would.
  for (std::size_t round = 0; round < largest && !done(); ++round) {
    for (std::size_t p = 0; p < groups.size(); ++p) chosen_[p] = groups[p][round % groups[p].size()];
    holds = judge_chosen() && holds;
  }
  return holds;
}

void Endings::check_product(std::size_t next, const std::vector<Group>& groups) {
  if (next == groups.size()) return void(judge_chosen());
  for (const Representative& state : groups[next]) {
    if (done()) return;
    chosen_[next] = state;
    check_product(next + 1, groups);
  }
}

bool Endings::judge_chosen() {
  model_.tick();
  if (judged_.size() >= most_remembered_judgements) {
    judged_keys_ = Interner(model_.budget());
    judged_.clear();
  }
  // An outcome tells whether its process crashed.
  key_.clear();
  for (const Representative& state : chosen_) key_.push_back(state.outcome);
  const auto [id, is_new] = judged_keys_.intern(key_);
  if (!is_new) return judged_[id];

  processes_.clear();
  for (const ProcessId p : ProcessSet::first(chosen_.size()))
    processes_.push_back(&locals_.inspected(chosen_[p.index].local, p));
  const Findings findings = model_.system().judge({processes_, crashed_}, locals_.tally());
  judged_.push_back(findings.per_process);
  if (note(findings) && breaks_compliance(findings)) {
    for (Id& outcome : key_) outcome = locals_.outcome_ids(outcome).history;
    violating_.intern(key_);
  }
  return judged_.back();
}

bool Endings::note(const Findings& findings) {
  monitor_failed_ |= findings.monitor_failed;
  if (!findings.undecided.empty()) undecided_ = findings.undecided;
  if (!findings.violations.empty() && !first_bad_) {
    first_bad_ = BadState{findings.violations.front().property, {}, crashed_, true};
    for (const Representative& state : chosen_) first_bad_->locals.push_back(state.local);
  }
  return !findings.violations.empty();
}

bool Endings::breaks_compliance(const Findings& findings) const {
  return options_.count && findings.violations.back().property == name_of(Property::compliance);
}

}  // namespace mtcheck::detail
