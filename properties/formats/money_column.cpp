#include <mtcheck/properties/formats/money_column.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

std::optional<Amount> rescaled(Amount amount, int from, int to) {
  if (amount == nil_balance) return amount;
  __int128 value = amount.value;
  for (; from < to; ++from) value *= 10;
  for (; from > to; --from) value /= 10;
  if (value != static_cast<std::int64_t>(value)) return {};
  return Amount{static_cast<std::int64_t>(value)};
}

Amount rescaled_or_refused(Amount amount, int from, int to, const Place& place) {
  const std::optional<Amount> result = rescaled(amount, from, to);
  if (!result)
    place.fail(fmt::format(
        "with the {} decimals that another amount has, this one overflows 64 bits; round them", to));
  return *result;
}

}  // namespace

void MoneyColumn::note(const Money& money) {
  if (money.places == 0) return;
  any_decimals_ = true;
  int needed = money.places;
  for (std::int64_t digits = money.digits; needed > 0 && digits % 10 == 0; digits /= 10) --needed;
  if (needed > currency_.places) currency_ = {needed, money.point};
}

void MoneyColumn::set_amount(Operation& op, const Money& money, const Place& place) {
  note(money);
  op.amount = {money.digits};
  op.places = static_cast<std::uint8_t>(money.places);
  if (op.kind == OperationKind::transfer && money.digits < 0)
    place.fail("the amount is negative; swap payer and payee");
}

void MoneyColumn::set_balances(Operation& op, const std::vector<Money>& balances, const Place& place) {
  for (const Money& money : balances) {
    note(money);
    op.places = std::max(op.places, static_cast<std::uint8_t>(money.places));
  }
  for (std::size_t k = 0; k < balances.size(); ++k)
    op.balances[k].second = rescaled_or_refused({balances[k].digits}, balances[k].places, op.places, place);
}

void MoneyColumn::set_init(ProcessId account, const Money& money) {
  note(money);
  init_.emplace_back(account, money);
}

Amount MoneyColumn::hint_amount(const History& history, const Money& money) {
  if (money.places != 0) hint_places_.emplace_back(history.applied.size(), money.places);
  return {money.digits};
}

void MoneyColumn::finish(History& history, std::string_view source) const {
  history.currency = currency_;
  const int places = currency_.places;
  for (const auto& [account, money] : init_)
    history.init[account.index] = rescaled_or_refused({money.digits}, money.places, places, {source});
  if (!any_decimals_ && hint_places_.empty()) return;
  for (std::vector<Operation>* list : {&history.operations, &history.unjudged}) {
    for (Operation& op : *list) {
      op.amount = rescaled_or_refused(op.amount, op.places, places, {source, op.line});
      for (auto& entry : op.balances)
        entry.second = rescaled_or_refused(entry.second, op.places, places, {source, op.line});
    }
  }
  auto own = hint_places_.begin();
  for (std::size_t k = 0; k < history.applied.size(); ++k) {
    const int from = own != hint_places_.end() && own->first == k ? own++->second : 0;
    history.applied[k].amount = rescaled(history.applied[k].amount, from, places).value_or(Amount{});
  }
}

}  // namespace mtcheck::detail
