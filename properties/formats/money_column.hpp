// The amounts of one file. Each is kept in its own decimals until the finest of them all is known.
#pragma once

#include <mtcheck/properties/formats/recorded_history.hpp>

namespace mtcheck::detail {

class MoneyColumn {
 public:
  void set_amount(Operation& op, const Money& money, const Place& place);
  // One for each entry of op.balances.
  void set_balances(Operation& op, const std::vector<Money>& balances, const Place& place);
  void set_init(ProcessId account, const Money& money);
  // For the hint that is appended next.
  Amount hint_amount(const History& history, const Money& money);
  // Puts all amounts of the history in one unit.
  void finish(History& history, std::string_view source) const;

 private:
  void note(const Money& money);

  Currency currency_;
  bool any_decimals_ = false;
  std::vector<std::pair<ProcessId, Money>> init_;
  std::vector<std::pair<std::size_t, int>> hint_places_;
};

}  // namespace mtcheck::detail
