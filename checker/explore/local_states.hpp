// Every local state, input and set of outputs as a small integer, with the steps between them memoised.
// Real code runs once for each distinct local step, and the searches are table look-ups.
#pragma once

#include <mtcheck/checker/explore/interner.hpp>
#include <mtcheck/checker/system/system.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

#include <deque>

namespace mtcheck::detail {

// All that other processes can notice of a process. It only grows.
class Outputs {
 public:
  explicit Outputs(Ids words) : words_(words) {}
  [[nodiscard]] std::uint32_t sends() const { return words_[0]; }
  [[nodiscard]] std::uint32_t returns() const { return words_[1]; }  // counted only under real time
  [[nodiscard]] bool crashed() const { return words_[2] != 0; }      // in mid-step
  [[nodiscard]] std::uint64_t weight() const {
    return std::uint64_t{words_[0]} + words_[1] + words_[2] + words_[3];
  }
  // Its own that it has sent, sorted. Any other that it holds has been sent by its signer.
  [[nodiscard]] Ids signatures() const { return words_.subspan(4, words_[3]); }
  // Pairs of a receiver's index and an input, by receiver; in the order of sending if channels keep it.
  [[nodiscard]] Ids messages() const { return words_.subspan(4 + words_[3]); }

 private:
  Ids words_;
};

struct Local {
  ProcessId process;
  Id outputs = 0;
  Id own_steps = 0;           // these two are lists of inputs
  Id optional_steps = no_id;  // until they are asked for
  Id view = 0;
  Choices choices{};
  bool violates = false;
  bool threw = false;
  bool doomed = false;  // it voided a send, so it must crash
  bool has_timers = false;
  std::array<Id, 2> outcome{no_id, no_id};  // as a correct process, and as a crashed one

  const Id* key = nullptr;  // as interned
  std::uint32_t edge_count = 0;
  Id* edges = nullptr;  // pairs of an action and the state that it leads to
};

// A search gives a step's cut as one number: the sends before a crash, or one of these.
inline constexpr std::uint32_t voiding = 1U << 30U;     // plus a bit for each send that reaches nobody
inline constexpr std::uint32_t restarting = 1U << 29U;  // plus the sends and writes before a restart
inline constexpr std::uint32_t dropping = 1U << 28U;    // the message is lost, and no handler runs
std::optional<Cut> cut_of(std::uint32_t number);

struct OutcomeIds {
  Id group;
  Id history;
};

class LocalStates {
 public:
  // With `count_forgeries`, a state remembers how often each forgery has changed it.
  LocalStates(System& system, const SystemShape& shape, bool count_forgeries, const Budget& budget);

  [[nodiscard]] const Local& operator[](Id local) const { return locals_[local]; }
  [[nodiscard]] std::size_t size() const { return locals_.size(); }
  [[nodiscard]] Id initial(ProcessId p) const { return initial_[shape_.stand_in_for(p).index]; }
  // The messages that it has received, sorted.
  [[nodiscard]] Ids consumed(Id local) const {
    const Id* key = locals_[local].key;
    return {key + 3, key[2]};
  }
  // A search waits mostly for memory, so it says which state it will look at next.
  void prefetch(Id local) const {
    __builtin_prefetch(locals_[local].key);
    __builtin_prefetch(locals_[local].edges);
  }
  [[nodiscard]] Outputs outputs(Id id) const { return Outputs(outputs_.words(id)); }
  [[nodiscard]] Ids list(Id id) const { return lists_.words(id); }
  Id intern_list(Ids ids) { return lists_.intern(ids).id; }
  [[nodiscard]] const Input& input(Id id) const { return inputs_[id]; }
  Id intern_input(const Input& input);
  // The first time that this forgery changes a state, it counts as the receipt of that message.
  void count_as(Id forgery, Id message);
  Ids optional_steps(Id local) {
    return list(locals_[local].optional_steps != no_id ? locals_[local].optional_steps
                                                       : find_optional_steps(local));
  }
  [[nodiscard]] const Violation& violation(Id local) const { return violations_.at(local); }

  static constexpr Id past_the_last_cut = no_id - 2;  // from step(), if it ends before its cut

  // The state after a step, or no_id if the step is outside the bounds or changes nothing.
  // `clock` is a list, and no_id stands for no clock and no cut.
  Id step(Id local, Id input, Id clock = no_id, std::uint32_t cut = no_id) {
    const Id action = clock == no_id && cut == no_id ? input : qualified(input, clock, cut);
    const Id* known = find_edge(local, action);
    return known != nullptr ? *known : add_edge(local, action, run_step(local, input, clock, cut));
  }

  // The same if that step has been run, and else null. It changes nothing.
  [[nodiscard]] const Id* known_step(Id local, Id input, Id clock, std::uint32_t cut) const {
    if (clock == no_id && cut == no_id) return find_edge(local, input);
    const Id action = lists_.find(std::array{input, clock, cut});
    return action == no_id ? nullptr : find_edge(local, qualified_action | action);
  }

  // What a receipt leads to, without keeping the state in which the message has only been put aside: no_id if
  // that is all; the state after it, or after the one step that it enables, if that sends nothing; and else
  // `unusual`.
  static constexpr Id unusual = no_id - 1;
  Id late_receipt(Id local, Id message) {
    const Id* known = find_edge(local, late_action | message);
    return known != nullptr ? *known
                            : add_edge(local, late_action | message, run_late_receipt(local, message));
  }

  // A state counts its faults among what it has consumed.
  [[nodiscard]] bool may_suffer(Id local, Input::Kind kind) const;

  // Those of a list of forgeries that may do something in this state, as a list. With `known_only`, no_id if
  // that has not been worked out.
  Id sift(Id local, Id forgeries, bool known_only);
  [[nodiscard]] const Bytes& signature(Id id) const { return inputs_[id].body; }

  [[nodiscard]] std::string_view saved_bytes(Id local) const;
  // Equal for states that differ only in what they have sent and consumed.
  Id saved_id(Id local);
  // As Process::facts().
  [[nodiscard]] Id facts_id(Id local) const { return facts_ids_[local]; }
  [[nodiscard]] std::string_view facts(Id id) const { return facts_.bytes(id); }

  Id outcome(Id local, bool crashed);
  Id history_id(const Process& process, bool crashed);
  [[nodiscard]] const OutcomeIds& outcome_ids(Id outcome) const { return outcome_ids_[outcome]; }
  // The real process p, put into this state, which is its own or its stand-in's. It stays so until the next
  // call.
  const Process& inspected(Id local, ProcessId p);

  Tally& tally() { return out_.tally; }
  // An abort changed a state, so the monitor cannot answer for any number of them.
  [[nodiscard]] bool aborts_matter() const { return aborts_matter_; }
  // A handler died. The next one might too, at a cost of seconds, so every new step now leads to a dead end.
  [[nodiscard]] bool frozen() const { return frozen_; }
  // While a trace is made, steps that are known to return are run even so.
  void set_retracing(bool on) { is_retracing_ = on; }

 private:
  struct Instance {
    std::unique_ptr<Process> process;
    Id holds = no_id;
    bool inspected = false;
  };

  static constexpr Id qualified_action = Id{1} << 31U;
  static constexpr Id late_action = Id{1} << 30U;

  [[nodiscard]] const Id* find_edge(Id local, Id action) const {
    const Local& from = locals_[local];
    for (std::size_t i = 0; i < from.edge_count; ++i) {
      if (from.edges[2 * i] == action) return from.edges + 2 * i + 1;
    }
    return nullptr;
  }
  Id run_late_receipt(Id local, Id message);
  Id qualified(Id input, Id clock, std::uint32_t cut);
  Id add_edge(Id local, Id action, Id to);
  Id run_step(Id local, Id input, Id clock, std::uint32_t cut);
  void execute(Id local, const Step& step, Clock clock);
  void replace_if_dead(ProcessId p);
  void check_determinism(Id local, const Step& step, Clock clock);
  Instance& load(Id local, ProcessId p);
  Id find_optional_steps(Id local);
  void void_sends(std::uint32_t which);
  [[nodiscard]] Id marker(Input::Kind kind) const {
    return markers_.at(static_cast<std::size_t>(kind) - static_cast<std::size_t>(Input::Kind::timeout));
  }
  void offer_faults(Id local, const Process& process);
  Id drop(Id local, Id message);
  [[nodiscard]] bool is_inaudible(const Effects& effects) const;
  bool is_idle(Id local, Id forgery);
  bool repeats_idly(const Step& step);
  void add_signatures_sent(ProcessId p, std::vector<Id>& signatures);
  Id outputs_after(Id before, ProcessId sender);
  Id intern_state(ProcessId p, Id outputs, Ids consumed, std::array<Id, 2> added, bool doomed);
  Id intern_offered();

  System& system_;
  const SystemShape& shape_;
  bool count_forgeries_;
  std::vector<Instance> instances_;
  std::vector<Id> initial_;

  Interner states_;  // process and doom, outputs, number consumed, those consumed, then the saved process
  Interner outputs_;
  Interner lists_;
  Interner views_;
  Interner input_ids_;
  Interner outcomes_;
  Interner outcome_parts_;
  Interner saved_states_;
  Interner facts_;
  std::vector<Id> saved_ids_;  // these three by state, where they are needed
  std::vector<Id> facts_ids_;
  std::vector<Id> core_ids_;
  std::array<Id, 4> markers_{};  // by the kind of fault

  struct Core {
    std::vector<bool> tried;  // by input
    std::vector<bool> acts;
    boost::unordered_flat_map<Id, Id> sifted;
  };
  Interner core_states_;
  std::deque<Core> cores_;
  StableVector<Local> locals_;
  std::deque<Input> inputs_;
  std::vector<Id> counts_as_;  // by input
  std::vector<OutcomeIds> outcome_ids_;
  std::map<Id, Violation> violations_;
  Arena edges_;
  std::uint64_t steps_run_ = 0;
  bool aborts_matter_ = false;
  bool frozen_ = false;
  bool is_retracing_ = false;
  bool drops_idle_steps_ = true;  // until a handler fails there
  bool sifts_ = true;             // until one dies there

  // Scratch.
  Step step_;
  StepOutput out_;
  Bytes saved_;
  Bytes key_;
  std::vector<Id> words_;
  std::vector<Input> offered_;
  Outcome outcome_;
};

}  // namespace mtcheck::detail
