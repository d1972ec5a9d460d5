// Plans what the Byzantine processes of one random run send.
#pragma once

#include <mtcheck/checker/system/payment_system.hpp>
#include <mtcheck/generators/plan.hpp>
#include <mtcheck/generators/random.hpp>

#include <set>

namespace mtcheck::detail {

class Attacker {
 public:
  Attacker(PaymentSystem& system, const FaultPlan& plan);

  // These append to `steps`; the scheduler decides when each is taken.
  void open(std::vector<Step>& steps);
  void answer(TransferId instance, const Value& honest, std::vector<Step>& steps);
  [[nodiscard]] bool equivocated() const { return equivocated_; }

 private:
  Value any_value();
  void meddle(TransferId instance, std::vector<Value> values, std::vector<Step>& steps);
  void send(TransferId instance, const Bytes& packet, ProcessSet camp, std::vector<Step>& steps);

  const Subject& subject_;
  Forger& forger_;
  Behaviour behaviour_;
  Random random_;
  Choose choose_;
  std::set<TransferId> open_to_meddling_;
  bool equivocated_ = false;

  // The style of the current instance: how often a message goes to its camp, to the other, and goes again.
  std::size_t own_camp_percent_ = 0;
  std::size_t other_camp_percent_ = 0;
  std::size_t repeat_percent_ = 0;
};

}  // namespace mtcheck::detail
