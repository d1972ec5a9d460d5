// A non-Byzantine process of a payment system: its client, its machine, and the observer of both.
#pragma once

#include <mtcheck/checker/subject/machine.hpp>
#include <mtcheck/checker/subject/peripherals.hpp>
#include <mtcheck/checker/subject/subject.hpp>
#include <mtcheck/properties/monitors/ending.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

namespace mtcheck::detail {

// A searched process is saved and loaded, so it forgets the order of events. A live one keeps it.
enum class Driving : bool { searched, live };

// The number of a transfer, as Process::choices() gives it.
std::uint32_t choice_number(const Bounds& bounds, ProcessId payee, std::size_t amount_index);

class PaymentProcess final : public Process {
 public:
  PaymentProcess(const Subject& subject, const PropertySet& properties, ProcessId self, Driving driving,
                 bool has_peripherals, std::unique_ptr<Machine> machine);

  void save(Bytes& out) const override;
  void load(std::string_view bytes) override;
  void save_core(Bytes& out) const override;
  void handle(const Input& input, Clock clock, std::optional<Cut> cut, StepOutput& out) override;
  void feed(const Input& message, StepOutput& out) override;
  std::optional<Violation> inspect(Tally& tally) override;
  [[nodiscard]] bool runs_handlers_here() const override { return machine_->runs_handlers_here(); }
  void own_steps(std::vector<Input>& inputs) const override;
  [[nodiscard]] std::span<const Bytes> timers() const override { return peripherals_.timers; }
  [[nodiscard]] std::string_view facts() const override { return facts_; }
  void optional_steps(std::vector<Input>& inputs) const override;
  void drop_idle_steps(std::vector<Input>& inputs, Tally& tally) override;
  [[nodiscard]] bool allows(const Input& input) const override;
  [[nodiscard]] Choices choices() const override;
  void outcome(bool crashed, Outcome& out) const override;
  [[nodiscard]] Json state() const override { return machine_->state(); }
  [[nodiscard]] std::span<const Amount> view() const override { return view_; }

  [[nodiscard]] Observed observed() const;
  [[nodiscard]] const Observer& observer() const { return observer_; }
  // What it would read for its own account, if that is known.
  [[nodiscard]] std::optional<Amount> balance() const {
    return view_.empty() ? own_balance_ : view_[setup_.self.index];
  }
  [[nodiscard]] bool may_transfer() const;
  // Whether the bounds leave room for one more read or abort.
  [[nodiscard]] bool may_read() const;

 private:
  void invoke(const Request& request, StepOutput& out);
  // A letter for each: 't' for a transfer, 'a' for an abort that changes something, and '-' for one that does
  // not.
  std::string try_calls(const std::vector<Input>& inputs, Tally& tally);
  std::optional<Violation> look(Tally& tally);
  void start();
  void restart(StepOutput& out);
  [[nodiscard]] ProcessSet readable() const;
  void record(const Request& request, Clock clock, StepOutput& out);
  void observe(const Effect& effect, Tally& tally);

  const Subject& subject_;
  const PropertySet& properties_;
  Setup setup_;
  Driving driving_;
  std::unique_ptr<Machine> machine_;
  Observer observer_{};
  Peripherals peripherals_{};
  bool crashed_mid_step_ = false;
  bool started_ = false;
  bool has_peripherals_;
  bool has_conditions_;

  std::uint64_t looks_ = 0;

  // Derived by inspect().
  std::vector<Amount> view_;
  std::optional<Amount> own_balance_;
  Bytes facts_;
  std::vector<TransferId> ready_;

  std::vector<AppliedEvent> applied_order_;

  // For drop_idle_steps(): what try_calls() said of each state of the machine, and scratch.
  boost::unordered_flat_map<Bytes, std::string> calls_;
  Bytes before_;
  Bytes after_;
  Effects effects_;
};

}  // namespace mtcheck::detail
