#include <mtcheck/properties/oracle/transfer_subsets.hpp>

namespace mtcheck::detail {

void TransferSubsets::offer(const std::vector<EventIndex>& transfers,
                            std::span<const std::int64_t> balances) {
  for (std::size_t index = 0; index < accounts_.size(); ++index) {
    for (const EventIndex transfer : accounts_[index].transfers) decided_[transfer] = 1;
    accounts_[index].transfers.clear();
    accounts_[index] = {std::move(accounts_[index].transfers), balances[index]};
  }
  for (const EventIndex transfer : transfers) {
    const ViewEvent& event = view_.events[transfer];
    for (const std::uint32_t account : {event.from, event.to}) {
      accounts_[account].transfers.push_back(transfer);
      accounts_[account].largest = std::max<WideSum>(accounts_[account].largest, event.amount);
    }
    decide(transfer, -1);
  }
}

bool TransferSubsets::list(std::span<const BalanceBound> read, const std::vector<EventIndex>& forced,
                           unsigned allowance, std::size_t tries, const Use& use) {
  bounds_ = read;
  use_ = &use;
  tries_ = tries;
  chosen_ = forced;
  for (const EventIndex transfer : forced) {
    apply(transfer, 1);
    if (decided_[transfer] != 0) continue;
    decide(transfer, 1);
    passed_.push_back(transfer);
  }
  const bool ended = extend(allowance);
  for (const EventIndex transfer : forced) apply(transfer, -1);
  for (; !passed_.empty(); passed_.pop_back()) decide(passed_.back(), -1);
  effort_.spend(1 + (tries - tries_) / 8);
  return ended;
}

// A sign of -1 takes it back.
void TransferSubsets::decide(EventIndex transfer, int sign) {
  const ViewEvent& event = view_.events[transfer];
  decided_[transfer] = static_cast<char>(sign > 0);
  accounts_[event.from].can_lose -= WideSum{sign} * event.amount;
  accounts_[event.to].can_gain -= WideSum{sign} * event.amount;
  accounts_[event.from].undecided -= sign;
  accounts_[event.to].undecided -= sign;
}

void TransferSubsets::apply(EventIndex transfer, int sign) {
  const ViewEvent& event = view_.events[transfer];
  accounts_[event.from].balance -= WideSum{sign} * event.amount;
  accounts_[event.to].balance += WideSum{sign} * event.amount;
}

// Returns whether to go on.
bool TransferSubsets::extend(unsigned allowance) {
  if (tries_ == 0) return false;
  --tries_;
  const BalanceBound* worst = nullptr;
  unsigned credits = 0;  // that are needed at least
  unsigned debits = 0;
  for (const BalanceBound& bound : bounds_) {
    const Account& account = accounts_[bound.account];
    if (bound.admits(account.balance)) continue;
    const bool poor = account.balance < bound.low;
    const WideSum miss = poor ? bound.low - account.balance : account.balance - bound.high;
    if (miss > (poor ? account.can_gain : account.can_lose)) return true;
    (poor ? credits : debits) += 1 + (miss > account.largest ? 1 : 0) + (miss > 2 * account.largest ? 1 : 0);
    if (worst == nullptr || account.undecided < accounts_[worst->account].undecided) worst = &bound;
  }
  if (worst == nullptr) return (*use_)(chosen_);
  if (std::max(credits, debits) > allowance) return true;

  // Some transfer must move this account the right way. Each takes its turn as the first that does.
  const bool poor = accounts_[worst->account].balance < worst->low;
  const std::size_t passed_before = passed_.size();
  bool go_on = true;
  for (const EventIndex transfer : accounts_[worst->account].transfers) {
    const ViewEvent& event = view_.events[transfer];
    if (decided_[transfer] != 0 || (poor ? event.to : event.from) != worst->account) continue;
    if (price_of(event) > allowance) continue;
    decide(transfer, 1);
    passed_.push_back(transfer);
    apply(transfer, 1);
    chosen_.push_back(transfer);
    go_on = extend(allowance - price_of(event));
    chosen_.pop_back();
    apply(transfer, -1);
    if (!go_on) break;
  }
  for (; passed_.size() > passed_before; passed_.pop_back()) decide(passed_.back(), -1);
  return go_on;
}

}  // namespace mtcheck::detail
