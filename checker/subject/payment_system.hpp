// A system whose clients pay and read, judged by the properties of money transfer.
#pragma once

#include <mtcheck/checker/subject/attacker.hpp>
#include <mtcheck/checker/subject/payment_process.hpp>
#include <mtcheck/generators/palettes.hpp>
#include <mtcheck/generators/plan.hpp>
#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {

struct SystemOptions {
  Driving driving = Driving::searched;
  bool keep_time = false;  // even if the specification has no use for it
  Palettes::Extent adversaries = Palettes::Extent::full;
  bool trust_monitor = true;                    // if not, the oracle judges every history
  bool listens = driving == Driving::searched;  // for values that the adversary cannot forge yet
};

// The user's own properties of whole histories.
std::vector<Violation> check_history_properties(const Subject& subject, const History& history);

// Each kind of subject adds how processes are made, how their messages read, and who attacks them.
class PaymentSystem : public System {
 public:
  PaymentSystem(Subject subject, const SystemOptions& options, const Budget& budget);
  PaymentSystem(const PaymentSystem&) = delete;
  PaymentSystem& operator=(const PaymentSystem&) = delete;

  [[nodiscard]] const SystemShape& shape() const override { return shape_; }
  Findings judge(const Stop& stop, Tally& tally) override;
  [[nodiscard]] std::optional<Violation> check_jointly(
      std::span<const std::string_view> facts) const override;
  [[nodiscard]] std::optional<History> history(const Stop& stop) const override;

  // For operations and for a process's own steps.
  [[nodiscard]] Json body_to_json(const Input& input) const override;
  [[nodiscard]] Bytes body_from_json(Input::Kind kind, const Json& json) const override;
  [[nodiscard]] std::string body_text(const Input& input) const override;

  // Only for a plan in which Byzantine processes are not silent.
  virtual std::unique_ptr<Attacker> make_attacker(const FaultPlan& plan) = 0;

  [[nodiscard]] const Subject& subject() const { return subject_; }

 protected:
  [[nodiscard]] const SystemOptions& options() const { return options_; }
  std::unique_ptr<Process> make_honest_process(ProcessId p, std::unique_ptr<Machine> machine);
  SystemShape shape_;

 private:
  [[nodiscard]] Ending ending_of(const Stop& stop) const;
  void judge_compliance(const Ending& ending, bool monitors_proved, bool explain, Findings& findings) const;

  Subject subject_;
  SystemOptions options_;
  const Budget& budget_;
  PropertySet properties_;
  bool shows_deliveries_ = false;
  bool has_peripherals_ = false;
  std::optional<bool> reports_everything_;
};

}  // namespace mtcheck::detail
