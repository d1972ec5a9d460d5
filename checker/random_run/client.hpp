// Turns one process's intents into operations, within the scenario's bounds.
#pragma once

#include <mtcheck/checker/subject/payment_process.hpp>
#include <mtcheck/generators/plan.hpp>

namespace mtcheck::detail {

class Client {
 public:
  Client(const Subject& subject, const PaymentProcess& process, ProcessId self,
         std::span<const Intent> intents);

  // The next operation, or nothing if it has none left or now waits for money.
  std::optional<Request> next();
  [[nodiscard]] bool has_more() const { return !intents_.empty() && !process_.observer().pending(); }
  [[nodiscard]] bool waits_for_money() const { return waits_at_ && *waits_at_ == balance(); }
  // Whether the money that it waited for has just come.
  [[nodiscard]] bool got_money() const { return waits_at_ && *waits_at_ != balance(); }
  // No money will come: the next intent is met with what there is, or dropped.
  void stop_waiting();

  // A read that may turn the monitor's first doubt into something that the oracle can judge.
  std::optional<Request> probe();

 private:
  [[nodiscard]] Amount balance() const;
  [[nodiscard]] std::optional<Amount> amount_for(const Intent& intent) const;

  const Subject& subject_;
  const PaymentProcess& process_;
  ProcessId self_;
  std::span<const Intent> intents_;
  std::optional<Amount> waits_at_;
  bool patient_ = true;
  bool probed_ = false;
};

}  // namespace mtcheck::detail
