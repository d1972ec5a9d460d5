// One run on live processes: what the fuzzer, the shrinker and replay drive.
#pragma once

#include <mtcheck/checker/system/settling.hpp>

namespace mtcheck::detail {

// What could be seen of a process just after one of its steps.
struct Observation {
  Effects effects;
  std::vector<Amount> view;
  std::size_t own_steps = 0;
};
using Transcript = std::vector<Observation>;

class Run {
 public:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct Message {
    ProcessId from;
    ProcessId to;
    std::uint32_t body;
    std::uint32_t sent_by;  // the step
    std::uint32_t next_on_link = none;
    bool received = false;  // or lost
    bool lost = false;
  };

  // Each step adds to the transcript, if there is one.
  // With `saved`, it goes on from those states, with no message on its way.
  explicit Run(System& system, Transcript* transcript = nullptr, std::span<const std::string_view> saved = {},
               ProcessSet crashed = {});
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  ~Run();

  [[nodiscard]] System& system() const { return system_; }
  [[nodiscard]] const Process& process(ProcessId p) const { return *processes_[p.index]; }
  [[nodiscard]] const std::vector<Input>& own_steps(ProcessId p) const { return own_steps_[p.index]; }
  [[nodiscard]] ProcessSet crashed() const { return crashed_; }
  // In the order of sending.
  [[nodiscard]] const std::vector<Message>& messages() const { return messages_; }
  [[nodiscard]] const Bytes& body(const Message& message) const { return inputs_[message.body].body; }
  [[nodiscard]] std::uint32_t oldest_on_link(ProcessId from, ProcessId to) const {
    return link(from, to).oldest;
  }

  [[nodiscard]] bool can_receive(std::uint32_t message) const;
  [[nodiscard]] bool must_arrive(std::uint32_t message) const;
  // Whether the bounds leave room for one more fault of this kind at p.
  [[nodiscard]] bool may_suffer(ProcessId p, Input::Kind kind) const;
  [[nodiscard]] bool may_cut(ProcessId p, Cut cut) const;
  // For a kind of step that takes a message.
  [[nodiscard]] bool can_take(Input::Kind kind, std::uint32_t message) const;
  // The message that the step would take, or `none`.
  [[nodiscard]] std::uint32_t find_message(const Step& step) const;
  // Why the step cannot be taken now, or nothing if it can.
  [[nodiscard]] const char* obstacle(const Step& step) const;

  // A cut past the step's last send is ignored.
  const StepOutput& receive(std::uint32_t message, std::optional<Cut> cut = {},
                            Input::Kind kind = Input::Kind::receive);
  const StepOutput& take(const Step& step);
  // The next step on the way to quiescence: own steps first, then the oldest message, then a timer. Nothing
  // at quiescence.
  [[nodiscard]] std::optional<Step> next_required();
  // Whether only timers are left.
  [[nodiscard]] bool is_at_rest() const;
  // The step with which it began to settle: from there on, timers fire at rest and nothing else is new.
  [[nodiscard]] std::size_t settles_from() const { return std::min(settles_from_, length()); }
  // The least bounds that allow its steps.
  [[nodiscard]] EnvironmentFaults faults_needed() const;

  [[nodiscard]] std::size_t length() const { return taken_.size(); }
  [[nodiscard]] Step step(std::size_t index) const;
  [[nodiscard]] std::uint32_t message_of_step(std::size_t index) const { return taken_[index].message; }
  [[nodiscard]] std::vector<Step> steps() const;

  // The first invariant that broke. The run must not go on after it.
  [[nodiscard]] const std::optional<Violation>& broken() const { return broken_; }
  // The last step was one that the bounds do not allow.
  [[nodiscard]] bool left_bounds() const { return out_.standing == StepOutput::Standing::outside_bounds; }
  Findings judge(bool quiescent, bool explain);
  [[nodiscard]] std::optional<History> history() const;
  Tally& tally() { return out_.tally; }

 private:
  struct Link {
    std::uint32_t oldest = none;
    std::uint32_t newest = none;
  };
  struct Taken {
    ProcessId process;
    std::uint32_t input;
    std::uint32_t message;
    std::optional<Cut> cut;
  };

  [[nodiscard]] const Link& link(ProcessId from, ProcessId to) const {
    return links_[from.index * shape_.n + to.index];
  }
  Link& link(ProcessId from, ProcessId to) { return links_[from.index * shape_.n + to.index]; }
  [[nodiscard]] ProcessSet correct() const {
    return ProcessSet::first(shape_.n) - shape_.byzantine - crashed_;
  }
  [[nodiscard]] bool may_crash(ProcessId p) const;
  const StepOutput& execute(Taken taken);
  void post(ProcessId sender, const Effect& effect);
  void after_inspection(ProcessId p);
  void count_faults(bool was_at_rest);
  void check_jointly();
  [[nodiscard]] bool has_seen_the_signatures(const Bytes& body) const;
  [[nodiscard]] const char* obstacle_to_a_timeout(const Step& step) const;

  System& system_;
  Transcript* transcript_;
  const SystemShape& shape_;
  std::vector<std::unique_ptr<Process>> processes_;
  std::vector<const Process*> views_;
  std::vector<std::vector<Input>> own_steps_;
  std::vector<Input> inputs_;
  std::vector<Message> messages_;
  std::vector<Link> links_;
  std::vector<Taken> taken_;
  std::vector<std::uint32_t> clock_;
  ProcessSet crashed_;
  ProcessSet dead_;                          // their handlers never came back
  mutable std::uint32_t required_from_ = 0;  // no earlier message must still arrive
  bool has_faults_;
  std::vector<EnvironmentFaults> suffered_;  // before it began to settle
  std::vector<std::uint32_t> settling_timeouts_;
  bool must_settle_ = false;  // those are more than the bounds allow in mid-run
  std::size_t settles_from_ = none;
  Settling settling_;
  std::set<Bytes> signatures_;  // that have been sent
  std::vector<Bytes> facts_;    // as they were last checked
  std::optional<Violation> broken_;
  Step current_;
  StepOutput out_;
};

}  // namespace mtcheck::detail
