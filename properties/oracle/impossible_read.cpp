#include <mtcheck/properties/oracle/refutation.hpp>

#include <mtcheck/properties/history/describe.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {
namespace {

// What holds of the balances in every order: none sinks below its floor, and the money above the floors is
// constant.
class MoneySupply {
 public:
  MoneySupply(const History& history, const Specification& spec, bool transfers_may_be_missing)
      : history_(history),
        has_floors_(!spec.negative_balances),
        credit_(credit_of(spec, history.currency.places)),
        in_use_(history.init.size(),
                static_cast<char>(transfers_may_be_missing || !history.byzantine.empty())) {
    // Jepsen's clients hold nothing, and no read shows them.
    for (const Operation& op : history.operations) {
      if (transfers_may_be_missing) in_use_[op.process.index] = 0;
    }
    for (const Operation& op : history.operations) {
      if (moves_money(op)) in_use_[op.account.index] = in_use_[op.to.index] = 1;
    }
    for (std::uint32_t account = 0; account < history.init.size(); ++account) {
      if (in_use_[account] == 0) continue;
      ++accounts_in_use_;
      total_ += history.init[account].value;
      floors_ += floor({account});
    }
  }

  // Empty if there is none.
  [[nodiscard]] std::string objection(std::span<const std::pair<ProcessId, Amount>> read) const {
    WideSum sum = 0;
    WideSum floors = 0;
    WideSum idle = 0;  // at the start, in the shown accounts that no transfer touches
    std::size_t covered = 0;
    for (const auto& [account, amount] : read) {
      if (amount == nil_balance) return "No account and no balance is ever nil.";
      if (has_floors_ && amount.value < floor(account)) {
        return fmt::format("No transfer may overdraw {}, so its balance is never below {}.",
                           name_of(history_, account), money(floor(account)));
      }
      sum += amount.value;
      if (in_use_[account.index] == 0) {
        idle += history_.init[account.index].value;
      } else {
        ++covered;
        floors += floor(account);
      }
    }
    if (covered == accounts_in_use_ && read.size() > 1 && sum != total_ + idle)
      return fmt::format("That comes to {}, but transfers keep the total at {}.", money(sum),
                         money(total_ + idle));
    for (const auto& [account, amount] : read) {
      if (amount == history_.init[account.index] || (in_use_[account.index] != 0 && accounts_in_use_ > 1))
        continue;
      return fmt::format("No transfer touches {}, so its balance is always {}.", name_of(history_, account),
                         money(history_.init[account.index].value));
    }
    if (has_floors_ && sum - idle - floors > total_ - floors_) {
      return fmt::format("That comes to {}, but there is only {} to be had.", money(sum),
                         money(total_ - floors_ + floors + idle));
    }
    return {};
  }

 private:
  [[nodiscard]] std::string money(WideSum sum) const {
    const auto narrow = static_cast<std::int64_t>(sum);
    return narrow == sum ? describe_money(history_, {narrow}) : "more than 64 bits hold";
  }
  [[nodiscard]] std::int64_t floor(ProcessId account) const {
    return std::min<std::int64_t>(-credit_, history_.init[account.index].value);
  }

  const History& history_;
  bool has_floors_;
  std::int64_t credit_;
  std::vector<char> in_use_;
  std::size_t accounts_in_use_ = 0;
  WideSum total_ = 0;
  WideSum floors_ = 0;
};

}  // namespace

std::optional<ImpossibleRead> find_impossible_read(const History& history, const Specification& spec,
                                                   bool transfers_may_be_missing) {
  const MoneySupply supply(history, spec, transfers_may_be_missing);
  for (OperationId id = 0; id < history.operations.size(); ++id) {
    const Operation& op = history.operations[id];
    if (op.kind == OperationKind::transfer) continue;
    const std::pair single(op.account, op.amount);
    auto shown = op.kind == OperationKind::balance ? std::span(&single, 1) : std::span(op.balances);
    if (!judges_read(spec, op)) continue;
    if (spec.own_reads)
      shown = {&*std::ranges::find(shown, op.process, &std::pair<ProcessId, Amount>::first), 1};
    std::string reason = supply.objection(shown);
    if (!reason.empty() && std::ranges::count(history.byzantine, op.process) == 0)
      return {{id, std::move(reason)}};
  }
  return {};
}

}  // namespace mtcheck::detail
