// What the explorer, the fuzzer and replay drive: processes that take inputs and send messages, and a judge.
// Nothing here knows about money.
#pragma once

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/property.hpp>
#include <mtcheck/src/reflect/json.hpp>

#include <memory>
#include <set>

namespace mtcheck::detail {

struct Input {
  enum class Kind : std::uint8_t {
    receive,    // a message that was sent
    forged,     // a message that a Byzantine process makes up
    own,        // a step that the process must take in the end
    invoke,     // a client operation
    misbehave,  // a step that a Byzantine process may take
    crash,
    timeout,    // the body is the timer's
    restart,    // between two steps
    drop,       // a message that was sent is lost
    duplicate,  // one that was received arrives again
  };
  BOOST_HANA_DEFINE_STRUCT(Input, (Kind, kind), (ProcessId, from), (Bytes, body));
  bool operator==(const Input&) const = default;
  [[nodiscard]] bool is_message() const { return kind == Kind::receive || kind == Kind::forged; }
  // Whether it is the fate of a message that was sent.
  [[nodiscard]] bool takes_message() const { return kind == Kind::receive || kind >= Kind::drop; }
};

// A drop or a duplicate as the receipt of its message, and any other input as it is.
inline Input as_receipt(Input input) {
  if (input.takes_message()) input.kind = Input::Kind::receive;
  return input;
}

// The bound on a kind of step, or null if it is no fault of the environment.
std::uint32_t EnvironmentFaults::* bound_of(Input::Kind kind);

// A crash after so many of a step's sends, or a restart after so many of its sends and writes.
struct Cut {
  BOOST_HANA_DEFINE_STRUCT(Cut, (std::uint32_t, after), (bool, restarts));
  bool operator==(const Cut&) const = default;
};

struct Step {
  BOOST_HANA_DEFINE_STRUCT(Step, (ProcessId, process), (Input, input), (std::optional<Cut>, cut));
  bool operator==(const Step&) const = default;
  [[nodiscard]] bool crashes() const { return input.kind == Input::Kind::crash || (cut && !cut->restarts); }
};

struct StepOutput {
  enum class Standing : std::uint8_t {
    within_bounds,
    outside_bounds,
    unrecorded,  // an abort that the history leaves out, because the monitor answers for any number of them
  };
  Standing standing = Standing::within_bounds;
  Effects effects;
  bool crashed = false;    // the cut fell inside this step
  bool restarted = false;  // likewise, or the step is a restart
  bool threw = false;
  bool died = false;  // with `threw`: the handler never came back, so its process must be discarded
  std::optional<Violation> violation;
  Tally tally{};  // adds up over steps
};

// What the processes did, as far as the properties across processes can tell.
struct Outcome {
  Bytes whole;
  Bytes group;    // the part on which the verdict on another process may depend
  Bytes history;  // L_i, without times
};

// The first operations of a client, each as Shards numbers them from 1, or 0 if it has not been made.
using Choices = std::array<std::uint32_t, 2>;

class Process {
 public:
  virtual ~Process() = default;

  virtual void save(Bytes& out) const = 0;
  virtual void load(std::string_view bytes) = 0;
  // The part of its state that decides what a message does to it.
  virtual void save_core(Bytes& out) const { save(out); }

  // Runs the handler and observes its effects, once cut_effects() has cut them.
  virtual void handle(const Input& input, Clock clock, std::optional<Cut> cut, StepOutput& out) = 0;
  // Only the handler of a message, for save_core() to show what it did. The rest of the state may be lost.
  virtual void feed(const Input& message, StepOutput& out) { handle(message, {}, {}, out); }
  // Checks the invariants. What follows may be asked only after this, which take_step() calls.
  virtual std::optional<Violation> inspect(Tally& tally) = 0;

  // False if the code under test is another program, which has time limits of its own.
  [[nodiscard]] virtual bool runs_handlers_here() const { return true; }

  virtual void own_steps(std::vector<Input>& inputs) const = 0;
  // The bodies of the timers that are set, sorted.
  [[nodiscard]] virtual std::span<const Bytes> timers() const { return {}; }
  // What System::check_jointly() needs of it.
  [[nodiscard]] virtual std::string_view facts() const { return {}; }
  // The operations or misbehaviour that the bounds allow now.
  virtual void optional_steps(std::vector<Input>& inputs) const = 0;
  // Removes those of them that would change nothing. It runs handlers, but more cheaply than a step does.
  virtual void drop_idle_steps(std::vector<Input>& /*inputs*/, Tally& /*tally*/) {}
  // Whether such a step is possible now, whatever the bounds.
  [[nodiscard]] virtual bool allows(const Input& input) const = 0;
  [[nodiscard]] virtual Choices choices() const { return {}; }

  virtual void outcome(bool crashed, Outcome& out) const = 0;
  [[nodiscard]] virtual Json state() const = 0;
  // What it would read for each account, or nothing if that is not known.
  [[nodiscard]] virtual std::span<const Amount> view() const { return {}; }
};

struct SystemShape {
  std::size_t n = 0;
  Channels channels = Channels::reliable;
  std::size_t crashes = 0;
  EnvironmentFaults faults;
  bool has_timers = false;
  bool has_joint_conditions = false;
  bool has_signatures = false;  // and an adversary that may use them
  // Forgeries are many and mostly idle, and Byzantine processes get answers, which are then no outputs.
  bool sifts_forgeries = false;
  bool real_time = false;  // operations are given a Clock
  ProcessSet byzantine;
  ProcessSet deaf;        // what is sent to them is dropped
  ProcessSet unreliable;  // what they send need never arrive
  // A message can only enable the step of its own that consumes it, and nothing else depends on its arrival.
  bool receipt_only_buffers = false;
  bool has_votes = false;  // see System::is_vote()
  ProcessSet alike;        // they would do the same with the same messages, so one can stand for all
  // A message of a process that crashes, however much later, may reach nobody.
  bool crash_may_void_sends = false;

  [[nodiscard]] ProcessId stand_in_for(ProcessId p) const { return alike.contains(p) ? *alike.begin() : p; }
  // The k-th copy of a vote is said to come from the k-th of these.
  [[nodiscard]] std::vector<ProcessId> stand_in_voters() const {
    std::vector<ProcessId> voters;
    for (const ProcessSet some : {byzantine, ProcessSet::first(n) - byzantine}) {
      for (const ProcessId p : some) voters.push_back(p);
    }
    return voters;
  }
};

struct Forgery {
  ProcessSet receivers;
  Input input;
};

struct Adversary {
  std::vector<Forgery> forgeries;
  bool equivocates = false;
};

// What the adversary has learnt from runs. Only the subject can read the items.
using Overheard = std::set<Bytes>;

struct Findings {
  std::vector<Violation> violations;
  // Nothing failed, and each process was judged by its own outcome and the others' groups.
  bool per_process = false;
  bool monitor_failed = false;  // histories with reads must be explored before compliance is known
  std::string undecided;        // why the oracle could not tell
};

struct Stop {
  std::span<const Process* const> processes;
  ProcessSet crashed;
  bool quiescent = true;
  bool explain = false;  // the reasons will be read
};

// One thread uses one System.
class System {
 public:
  virtual ~System() = default;

  [[nodiscard]] virtual const SystemShape& shape() const = 0;
  virtual std::unique_ptr<Process> make_process(ProcessId p) = 0;
  virtual Findings judge(const Stop& stop, Tally& tally) = 0;
  // The conditions on all processes together, which must hold in every state. There are facts for each.
  [[nodiscard]] virtual std::optional<Violation> check_jointly(
      std::span<const std::string_view> /*facts*/) const {
    return {};
  }
  [[nodiscard]] virtual std::optional<History> history(const Stop& /*stop*/) const { return {}; }

  // Each is explored on its own. Together they are everything that Byzantine processes may send.
  virtual std::uint64_t adversaries() { return 1; }
  virtual Adversary adversary(std::uint64_t /*index*/) { return {}; }
  // What that adversary can send besides, once these signatures have been sent.
  virtual std::vector<Forgery> forgeries_with(std::uint64_t /*index*/,
                                              const std::vector<Bytes>& /*signatures*/) {
    return {};
  }
  // Appends those of these signers. Only the subject can read them.
  virtual void signatures_in(const Bytes& /*body*/, ProcessSet /*signers*/,
                             std::vector<Bytes>& /*signatures*/) const {}
  // From every step that its processes have taken.
  virtual Overheard overheard() { return {}; }
  // Whether a Byzantine process has the power to send this, given the signatures in it.
  [[nodiscard]] virtual bool can_forge(ProcessId /*to*/, const Input& /*input*/) const { return false; }
  // Whether only the number of distinct processes that sent this message matters.
  virtual bool is_vote(const Bytes& /*body*/) { return false; }

  // An input's body by its content. A drop and a duplicate are given as receipts. from_json() throws
  // InputError.
  [[nodiscard]] virtual Json body_to_json(const Input& input) const = 0;
  [[nodiscard]] virtual Bytes body_from_json(Input::Kind kind, const Json& json) const = 0;
  // For people: "transfer(p2, 1)", "Echo(...) of p1#1".
  [[nodiscard]] virtual std::string body_text(const Input& input) const {
    return json_text(body_to_json(input));
  }
  [[nodiscard]] virtual std::string value_text(const Value& /*value*/) const { return {}; }
};

using SystemFactory = std::function<std::unique_ptr<System>()>;

// The one step function. An exception from protocol code becomes a violation.
void take_step(Process& process, const Step& step, Clock clock, StepOutput& out);
// What take_step() does after the handler, for a process that was just made or loaded.
void inspect(Process& process, ProcessId p, StepOutput& out);
// As Process::feed().
void feed(Process& process, ProcessId p, const Input& message, StepOutput& out);
// Returns false if a handler failed, which leaves the inputs as they were and the process in no known state.
bool drop_idle_steps(Process& process, ProcessId p, std::vector<Input>& inputs, StepOutput& out);

// Keeps the effects that come before the cut. Returns false, and keeps all, if the step ends before it.
// With `all_or_none`, a send to several receivers is not split.
bool cut_effects(Effects& effects, Cut cut, bool all_or_none = false);
// Whether a crash came before anything of the step could be noticed.
bool crashed_unnoticed(const StepOutput& out);
std::uint32_t count_sends(const Effects& effects);
bool is_return(const Effect& effect);

// The same step gave two results. No verdict can be trusted after that.
class NotDeterministic : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace mtcheck::detail
