// Which sets of transfers lead from some balances to those that a read shows: subset sum, one dimension for
// each account. It mends one account at a time, so that few transfers are in play at once.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/oracle/view.hpp>

#include <functional>

namespace mtcheck::detail {

class TransferSubsets {
 public:
  // Returns whether to look for more.
  using Use = std::function<bool(const std::vector<EventIndex>&)>;
  // A transfer of unknown result can explain almost anything.
  static unsigned price_of(const ViewEvent& transfer) { return transfer.doubtful ? 3 : 1; }

  TransferSubsets(const View& view, Effort& effort)
      : view_(view), effort_(effort), accounts_(view.init.size()), decided_(view.events.size(), 1) {}

  // The transfers to choose from, the likeliest first.
  void offer(const std::vector<EventIndex>& transfers, std::span<const std::int64_t> balances);
  // Finds sets that hold all of `forced` and stop as soon as the read fits. The others in a set cost at most
  // `allowance`. Gives up after `tries`. Returns whether it got to the end.
  bool list(std::span<const BalanceBound> read, const std::vector<EventIndex>& forced, unsigned allowance,
            std::size_t tries, const Use& use);

 private:
  struct Account {
    std::vector<EventIndex> transfers;
    WideSum balance = 0;
    WideSum can_gain = 0;  // by the undecided transfers
    WideSum can_lose = 0;
    WideSum largest = 0;
    std::int64_t undecided = 0;
  };

  void decide(EventIndex transfer, int sign);
  void apply(EventIndex transfer, int sign);
  bool extend(unsigned allowance);

  const View& view_;
  Effort& effort_;
  std::vector<Account> accounts_;
  std::vector<char> decided_;  // as is whatever is not on offer
  std::vector<EventIndex> chosen_;
  std::vector<EventIndex> passed_;
  std::span<const BalanceBound> bounds_;
  const Use* use_ = nullptr;
  std::size_t tries_ = 0;
};

}  // namespace mtcheck::detail
