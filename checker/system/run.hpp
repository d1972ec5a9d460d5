// One run on live processes: what the fuzzer, the shrinker and replay drive.
#pragma once

#include <mtcheck/checker/system/system.hpp>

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
    bool received = false;
  };

  // Each step adds to the transcript, if there is one.
  explicit Run(System& system, Transcript* transcript = nullptr);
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
  // The message that the step would receive, or `none`.
  [[nodiscard]] std::uint32_t find_message(const Step& step) const;
  // Why the step cannot be taken now, or nothing if it can.
  [[nodiscard]] const char* obstacle(const Step& step) const;

  // A cut past the step's last send is ignored.
  const StepOutput& receive(std::uint32_t message, std::optional<std::uint32_t> cut = {});
  const StepOutput& take(const Step& step);
  // The next step on the way to quiescence: own steps first, then the oldest message. Nothing at quiescence.
  [[nodiscard]] std::optional<Step> next_required();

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
    std::optional<std::uint32_t> cut;
  };

  [[nodiscard]] const Link& link(ProcessId from, ProcessId to) const {
    return links_[from.index * shape_.n + to.index];
  }
  Link& link(ProcessId from, ProcessId to) { return links_[from.index * shape_.n + to.index]; }
  [[nodiscard]] bool may_crash(ProcessId p) const;
  const StepOutput& execute(Taken taken);
  void post(ProcessId sender, const Effect& effect);
  void after_inspection(ProcessId p);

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
  ProcessSet dead_;                  // their handlers never came back
  std::uint32_t required_from_ = 0;  // no earlier message must still arrive
  std::optional<Violation> broken_;
  Step current_;
  StepOutput out_;
};

}  // namespace mtcheck::detail
