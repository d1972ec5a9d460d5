#include <mtcheck/checker/random_run/client.hpp>

namespace mtcheck::detail {

Client::Client(const Subject& subject, const PaymentProcess& process, ProcessId self,
               std::span<const Intent> intents)
    : subject_(subject), process_(process), self_(self), intents_(intents) {}

// A node whose view cannot be known is taken to be rich, and aborts if it is not.
Amount Client::balance() const { return process_.balance().value_or(Amount::largest()); }

std::optional<Amount> Client::amount_for(const Intent& intent) const {
  if (intent.kind == Intent::Kind::exact) return intent.amount;
  if (intent.kind == Intent::Kind::pay && intent.amount <= balance()) return intent.amount;
  std::optional<Amount> largest;
  for (const Amount amount : subject_.bounds.amounts) {
    const bool affordable = amount <= balance();
    if (affordable != (intent.kind == Intent::Kind::overdraw))
      largest = std::max(largest.value_or(amount), amount);
  }
  return largest;
}

void Client::stop_waiting() {
  waits_at_.reset();
  patient_ = false;
}

std::optional<Request> Client::next() {
  const bool money_came = std::exchange(waits_at_, std::nullopt).has_value();
  const bool may_wait = std::exchange(patient_, true);
  while (has_more()) {
    const Intent intent = intents_.front();
    const bool is_extra = intent.kind == Intent::Kind::read || intent.kind == Intent::Kind::overdraw;
    const bool in_bounds = is_extra ? process_.may_read() : process_.may_transfer();
    const std::optional<Amount> amount = amount_for(intent);
    const bool too_soon = !amount || (intent.kind == Intent::Kind::spend_received && !money_came);
    if (subject_.bounds.has_accounts() && in_bounds && !is_extra && too_soon && may_wait) {
      waits_at_ = balance();
      break;
    }
    intents_ = intents_.subspan(1);
    if (!in_bounds) continue;
    if (!subject_.bounds.has_accounts()) return Request{Request::Kind::broadcast, {}, {}};
    if (intent.kind == Intent::Kind::read)
      return Request{Request::Kind::read, subject_.has_own_reads() ? self_ : intent.account, {}};
    if (amount) return Request{Request::Kind::transfer, intent.account, *amount};
  }
  return {};
}

std::optional<Request> Client::probe() {
  const Observer& observer = process_.observer();
  if (!observer.monitor_failed || probed_ || observer.pending() || !process_.may_read() ||
      subject_.bounds.script)
    return {};
  probed_ = true;
  Request read{Request::Kind::read, self_, {}};
  for (ProcessId j; j.index < process_.view().size(); ++j.index) {
    if (process_.view()[j.index] != observer.balances[j]) read.account = j;
  }
  return read;
}

}  // namespace mtcheck::detail
