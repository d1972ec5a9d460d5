// The moves that a local state can make, given what the other processes have done. Both engines search these.
#pragma once

#include <mtcheck/checker/explore/local_states.hpp>
#include <mtcheck/checker/work/crew.hpp>

namespace mtcheck::detail {

inline constexpr std::uint32_t any_choice = no_id;
inline constexpr Choices any_choices{any_choice, any_choice};
inline constexpr std::uint32_t unlimited_repeats = 0;

struct ModelOptions {
  bool lazy_receipt = false;
  bool anonymous_votes = false;
  bool alike = false;         // one process stands for those like it; it needs anonymous votes
  std::uint32_t repeats = 1;  // how often one forgery may change one process
  bool lazy_drops = false;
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
  bool busy = false;   // it has a step of its own to take, or must crash
  ProcessSet senders;  // it has their messages to receive
};

// What one thread needs to list moves.
struct MoveLister {
  // It runs no step and so changes nothing, which lets several threads list at once.
  bool reads_only = false;
  bool lacked_a_step = false;  // the moves are then not all there
  std::vector<Id> receivable;
};

struct Cancelled {};
// The protocol did what a reduction cannot follow. The search must be made again without those in
// ModelOptions.
struct Irreducible {};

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
  // the clock, and the transfers that the shard leaves it.
  Id surroundings(ProcessId p, Ids outputs, Choices choices);
  Waiting moves(Id local, Id surroundings, std::vector<Move>& out) {
    return moves(local, surroundings, out, lister_);
  }
  Waiting moves(Id local, Id surroundings, std::vector<Move>& out, MoveLister& lister);
  // The same moves, but each with all of its steps, as append_steps() needs them.
  void spelt_out_moves(Id local, Id surroundings, std::vector<Move>& out);
  void append_steps(ProcessId p, const Move& move, std::vector<Step>& steps) const;
  // The drops by which the state is quiet.
  void append_losses(ProcessId p, Id local, Id surroundings, std::vector<Step>& steps);

  // The bound on repeats held back a forgery that would have changed something.
  [[nodiscard]] bool repeats_matter() const { return repeats_matter_; }

  // Call it for each small piece of work. Throws OutOfBudget or Cancelled.
  void tick() {
    if (++ticks_ % 256 == 0) check();
  }
  void check() const;
  void note_nodes(std::uint64_t nodes) {
    if (progress_ != nullptr) progress_->done.fetch_add(nodes, std::memory_order_relaxed);
  }

 private:
  struct Around {
    Around(Ids words, MoveLister& for_lister)
        : choices{words[0], words[1]},
          may_crash(words[2] != 0),
          clock(words[3]),
          forgeries(words[4]),
          inbox(words.subspan(5)),
          lister(for_lister) {}
    Choices choices;
    bool may_crash;
    Id clock;
    Id forgeries;
    Ids inbox;
    MoveLister& lister;
  };
  struct Vote {
    bool known = false;
    Id ballot = no_id;    // none if the message is no vote
    Id previous = no_id;  // the same vote from the stand-in before
  };
  // One vote, as each stand-in in turn would cast it and forge it.
  struct Ballot {
    std::vector<Id> received;
    std::vector<Id> forged;
  };

  Id step(const Around& around, Id local, Id input, Id clock = no_id, std::uint32_t cut = no_id) {
    if (!around.lister.reads_only) return locals_.step(local, input, clock, cut);
    const Id* known = locals_.known_step(local, input, clock, cut);
    around.lister.lacked_a_step |= known == nullptr;
    return known != nullptr ? *known : no_id;
  }
  Vote vote(Id input) {
    return input < votes_.size() && votes_[input].known ? votes_[input] : classify(input);
  }
  Vote classify(Id input);
  void add_to_inbox(ProcessId sender, Id message, std::size_t first_of_sender);
  void make_votes_anonymous();
  bool follows_its_previous_vote(Id input, Ids consumed);
  // Returns whether a copy was received before, which may then be forged again.
  bool add_forged_vote(Id local, Id ballot, const Around& around, std::vector<Move>& out);
  ProcessSet receivable(Id local, const Around& around);
  void add_move(Id local, Id input, const Around& around, std::vector<Move>& out);
  void add_cuts(Id local, Id input, Id clock, std::uint32_t first, const Around& around,
                std::vector<Move>& out);
  void add_drops(Id local, const Around& around, std::vector<Move>& out);
  [[nodiscard]] bool may_lose(Id local, Ids messages) const;
  const std::vector<Id>& forgeries_for(Ids outputs);
  const std::vector<Id>& forgeries_with_signatures_of(Ids outputs);
  void add_lazy_receipts(Id local, const Around& around, std::vector<Move>& out);
  void spell_out_receipt(Id local, Id message, Id shortcut, const Around& around, std::vector<Move>& out);
  void add_forgeries(Id local, const Around& around, std::vector<Move>& out);

  System& system_;
  SystemShape shape_;  // without what the options switch off
  std::uint32_t repeats_;
  bool drops_lazily_;
  const Budget& budget_;
  Progress* progress_;
  const std::atomic<bool>* cancelled_ = nullptr;
  LocalStates locals_;
  Interner surroundings_;
  std::optional<std::uint64_t> adversary_;
  std::vector<Id> forgeries_;                                      // a list of inputs for each receiver
  boost::unordered_flat_map<Id, std::vector<Id>> forgeries_with_;  // likewise, by the signatures sent
  std::vector<Id> last_outputs_;
  const std::vector<Id>* last_forgeries_ = nullptr;
  bool equivocates_ = false;
  std::vector<Vote> votes_;  // by input
  std::vector<Ballot> ballots_;
  bool repeats_matter_ = false;
  bool spells_out_ = false;
  std::uint64_t ticks_ = 0;

  // Scratch.
  std::vector<Id> words_;
  std::vector<Id> inbox_;
  MoveLister lister_;
};

}  // namespace mtcheck::detail
