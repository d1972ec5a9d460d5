// The composed system of a scenario.
#pragma once

#include <mtcheck/checker/system/eavesdropper.hpp>
#include <mtcheck/checker/system/forger.hpp>
#include <mtcheck/checker/system/payment_process.hpp>
#include <mtcheck/properties/budget.hpp>

namespace mtcheck::detail {

struct SystemOptions {
  Driving driving = Driving::searched;
  bool keep_time = false;  // even if the specification has no use for it
  Palettes::Extent adversaries = Palettes::Extent::full;
  bool trust_monitor = true;                    // if not, the oracle judges every history
  bool listens = driving == Driving::searched;  // for values that the adversary cannot forge yet
};

// Among stacks. An outside node overrides how processes are made and how their messages read.
class PaymentSystem : public System {
 public:
  PaymentSystem(Subject subject, const SystemOptions& options, const Budget& budget);
  PaymentSystem(const PaymentSystem&) = delete;
  PaymentSystem& operator=(const PaymentSystem&) = delete;

  [[nodiscard]] const SystemShape& shape() const override { return shape_; }
  std::unique_ptr<Process> make_process(ProcessId p) override;
  Findings judge(const Stop& stop, Tally& tally) override;
  [[nodiscard]] std::optional<History> history(const Stop& stop) const override;

  std::uint64_t adversaries() override;
  Adversary adversary(std::uint64_t index) override;
  Overheard overheard() override { return eavesdropper_ ? eavesdropper_->overheard() : Overheard(); }
  [[nodiscard]] bool can_forge(ProcessId to, const Input& input) const override {
    return forger_.can_forge(to, input);
  }
  [[nodiscard]] bool is_vote(const Bytes& body) const override;

  [[nodiscard]] Json body_to_json(const Input& input) const override;
  [[nodiscard]] Bytes body_from_json(Input::Kind kind, const Json& json) const override;
  [[nodiscard]] std::string body_text(const Input& input) const override;
  [[nodiscard]] std::string value_text(const Value& value) const override;

  [[nodiscard]] const Subject& subject() const { return subject_; }
  Forger& forger() { return forger_; }

 protected:
  std::unique_ptr<Process> make_honest_process(ProcessId p, std::unique_ptr<Machine> machine);
  SystemShape shape_;

 private:
  const Palettes& palettes();
  [[nodiscard]] Ending ending_of(const Stop& stop) const;
  void judge_compliance(const Ending& ending, bool monitors_proved, bool explain, Findings& findings) const;

  Subject subject_;
  SystemOptions options_;
  const Budget& budget_;
  PropertySet properties_;
  Forger forger_;
  std::optional<Eavesdropper> eavesdropper_;
  std::optional<Palettes> palettes_;
};

// The budget must outlive it.
std::unique_ptr<PaymentSystem> make_system(const Subject& subject, const SystemOptions& options,
                                           const Budget& budget);

}  // namespace mtcheck::detail
