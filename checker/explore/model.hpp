// The moves that a local state can make, given what the other processes have done. Both engines search these.
#pragma once

#include <mtcheck/checker/explore/local_states.hpp>
#include <mtcheck/checker/work/crew.hpp>

namespace mtcheck::detail {

inline constexpr std::uint32_t any_first_choice = no_id;
inline constexpr std::uint32_t unlimited_repeats = 0;

struct ModelOptions {
  bool lazy_receipt = false;
  bool anonymous_votes = false;
  std::uint32_t repeats = 1;  // how often one forgery may change one process
};

// One step or, with `then`, a receipt and the step of its own that it enabled.
struct Move {
  Id to;
  Id input;
  Id then = no_id;
  std::uint32_t cut = no_id;
};

// What keeps a local state from being quiescent.
struct Waiting {
  bool busy = false;   // it has a step of its own to take
  ProcessSet senders;  // it has their messages to receive
};

struct Cancelled {};

class Model {
 public:
  Model(System& system, const ModelOptions& options, const Budget& budget, Progress* progress);

  System& system() { return system_; }
  [[nodiscard]] const SystemShape& shape() const { return shape_; }
  [[nodiscard]] const Budget& budget() const { return budget_; }
  LocalStates& locals() { return locals_; }

  void set_adversary(std::uint64_t index);
  [[nodiscard]] bool adversary_equivocates() const { return equivocates_; }
  void set_cancellation(const std::atomic<bool>& cancelled) { cancelled_ = &cancelled; }

  // All that the moves of p depend on besides its own state: its inbox, the adversary, whether it may crash,
  // the clock, and the first transfer that the shard leaves it.
  Id surroundings(ProcessId p, Ids outputs, std::uint32_t first_choice);
  Waiting moves(Id local, Id surroundings, std::vector<Move>& out);
  void append_steps(ProcessId p, const Move& move, std::vector<Step>& steps) const;

  // The bound on repeats held back a forgery that would have changed something.
  [[nodiscard]] bool repeats_matter() const { return repeats_matter_; }

  // Call it for each small piece of work. Throws OutOfBudget or Cancelled.
  void tick() {
    if (++ticks_ % 256 == 0) check();
  }
  void note_nodes(std::uint64_t nodes) {
    if (progress_ != nullptr) progress_->done.fetch_add(nodes, std::memory_order_relaxed);
  }

 private:
  struct Around;
  struct Vote {
    bool known = false;
    bool is_vote = false;
    Id previous = no_id;  // the same vote from the voter before
    Id next = no_id;
  };

  void check() const;
  Vote vote(Id input);
  void make_votes_anonymous(std::vector<Id>& inbox);
  bool follows_its_previous_vote(Id input, Ids consumed);
  ProcessSet receivable(Id local, Ids inbox);
  void add_move(Id local, Id input, const Around& around, std::vector<Move>& out);
  void add_lazy_receipts(Id local, std::vector<Move>& out);
  void add_forgeries(Id local, const Around& around, std::vector<Move>& out);

  System& system_;
  const SystemShape& shape_;
  ModelOptions options_;
  const Budget& budget_;
  Progress* progress_;
  const std::atomic<bool>* cancelled_ = nullptr;
  LocalStates locals_;
  Interner surroundings_;
  std::optional<std::uint64_t> adversary_;
  std::vector<Id> forgeries_;  // a list of inputs for each receiver
  bool equivocates_ = false;
  std::vector<Vote> votes_;
  bool repeats_matter_ = false;
  std::uint64_t ticks_ = 0;

  // Scratch.
  std::vector<Id> words_;
  std::vector<Id> inbox_;
  std::vector<Id> receivable_;
};

}  // namespace mtcheck::detail
