// A node that goes through one run after another.
#pragma once

#include <mtcheck/checker/node/node_states.hpp>

namespace mtcheck::detail {

// The main child hears only what the run says. Balances and snapshots are asked of a shadow, a second child
// that gets the same inputs, so that looking cannot change the run.
class LiveNode {
 public:
  struct Entry {
    Input input;
    Effects effects;
    NodeLook look;
    [[nodiscard]] bool agrees_with(const Entry& other) const {
      return same_effects(effects, other.effects) && look.view == other.look.view;
    }
  };

  LiveNode(NodeSetup node, Looks looks, const Budget& budget);

  // Begins a run: by `restore` if that has worked so far, or else with fresh children.
  void restart();
  const Entry& step(const Input& input);
  // The current run. Its first entry is for `init`.
  [[nodiscard]] const std::vector<Entry>& log() const { return log_; }
  // Whether the log tells where the children are. An exception ends that.
  [[nodiscard]] bool usable() const { return usable_; }

  [[nodiscard]] bool gave_up_restore() const { return first_snapshot_ && !trusts_restore_; }

  // Returns whether the current run relied on `restore`. No later one will.
  bool distrust_restore();
  void vouch();

 private:
  void start_children();
  void meet_shadow();
  bool restore_children();
  bool repeats(const std::vector<Entry>& run);
  void follow_with_shadow(const Entry& entry);
  NodeLook look();

  NodeSetup node_;
  Looks looks_;
  const Budget& budget_;
  std::optional<Session> main_;
  std::optional<Session> shadow_;
  std::vector<Entry> log_;
  bool usable_ = false;
  bool shadow_in_step_ = false;
  bool sets_timers_ = false;

  // Learnt from the first shadow.
  std::optional<NodeLook> first_look_;
  std::optional<Snapshot> first_snapshot_;

  bool trusts_restore_ = true;
  bool restored_ = false;
  std::size_t restores_tested_ = 0;
};

}  // namespace mtcheck::detail
