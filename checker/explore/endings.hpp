// Judges, and counts, the quiescent states among all combinations of some local states.
#pragma once

#include <mtcheck/checker/explore/model.hpp>

namespace mtcheck::detail {

struct QuietState {
  Id local;
  ProcessSet awaits;  // senders whose messages it has not received, and that may be lost
};

// The states that one process can be in.
struct Candidates {
  Ids all;
  std::span<const QuietState> quiet;
};

struct BadState {
  std::string property;
  std::vector<Id> locals;
  ProcessSet crashed;
  bool is_ending = false;      // it fails at quiescence
  std::vector<Step> settling;  // after these steps
};

struct EndingOptions {
  bool count = false;
  bool keep_going = false;
  bool per_process = true;  // judge each process's outcomes apart, where the judge says that this is enough
};

class Endings {
 public:
  Endings(Model& model, const EndingOptions& options, std::vector<Choices> choices);

  // What the shard leaves to a process.
  [[nodiscard]] Choices choices(ProcessId p) const { return choices_[p.index]; }
  // Whether a state that waits for this can be quiescent, if the right processes crash.
  [[nodiscard]] static bool may_be_quiet(const SystemShape& shape, const Waiting& waiting);
  // A state in which the shard's transfer is still to come belongs to another shard.
  [[nodiscard]] bool owns(Id local) const;

  // Returns the first violation. With keep_going it goes through the rest all the same.
  std::optional<BadState> check(std::span<const Candidates> candidates);

  [[nodiscard]] std::uint64_t histories() const { return histories_.size(); }
  [[nodiscard]] std::uint64_t violating_histories() const { return violating_.size(); }
  [[nodiscard]] bool monitor_failed() const { return monitor_failed_; }
  [[nodiscard]] const std::string& undecided() const { return undecided_; }

 private:
  // One local state for each distinct outcome of a process, sorted by group.
  struct Representative {
    Id group;
    Id outcome;
    Id local;
    auto operator<=>(const Representative&) const = default;
  };
  using Representatives = std::vector<Representative>;
  using Group = std::span<const Representative>;

  void add_crashes(ProcessSet crashed, ProcessSet may_crash);
  // Calls visit(local) for each state in which p can end, or begin to settle.
  template <class Visit>
  void for_each_last_state(ProcessId p, Visit visit) const {
    const SystemShape& shape = model_.shape();
    const auto offer = [&](Id local) {
      if (owns(local) && !locals_[local].threw) visit(local);
    };
    if ((crashed_ | shape.byzantine).contains(p))
      return void(std::ranges::for_each(candidates_[p.index].all, offer));
    const ProcessSet may_be_lost =
        shape.unreliable | (shape.channels == Channels::lossy ? crashed_ : ProcessSet());
    for (const QuietState& state : candidates_[p.index].quiet) {
      if (may_be_lost.includes(state.awaits)) offer(state.local);
    }
  }
  [[nodiscard]] bool must_settle(ProcessId p, Id local) const {
    return locals_[local].has_timers && !crashed_.contains(p);
  }
  bool select(ProcessId p);
  void check_settlings();
  void check_settlings(std::size_t next, ProcessSet with_timers, bool has_timer);
  void settle_chosen();
  // Returns whether any is a violation.
  bool note(const Findings& findings);
  [[nodiscard]] bool breaks_compliance(const Findings& findings) const;
  void count_histories();
  void check_groups(std::size_t next, std::vector<Group>& groups);
  bool holds_per_process(const std::vector<Group>& groups);
  void check_product(std::size_t next, const std::vector<Group>& groups);
  // Returns Findings::per_process.
  bool judge_chosen();
  [[nodiscard]] bool done() const { return first_bad_ && !options_.keep_going; }

  Model& model_;
  LocalStates& locals_;
  EndingOptions options_;
  std::vector<Choices> choices_;
  Interner judged_keys_;
  std::vector<bool> judged_;
  Interner histories_;
  Interner violating_;
  Interner settled_;
  bool monitor_failed_ = false;
  std::string undecided_;

  // Of the current call.
  std::span<const Candidates> candidates_;
  ProcessSet crashed_;
  std::vector<Representatives> selected_;
  std::vector<Representative> chosen_;
  std::optional<BadState> first_bad_;
  std::vector<Id> key_;
  std::vector<const Process*> processes_;
};

}  // namespace mtcheck::detail
