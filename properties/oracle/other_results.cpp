#include <mtcheck/properties/oracle/trials.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/src/text.hpp>

#include <set>

namespace mtcheck::detail {
namespace {

constexpr std::size_t most_values_tried = 48;

// Such as "0, 2 to 7 or 9".
std::string list_of_alternatives(const History& history, const std::set<std::int64_t>& values) {
  std::vector<std::string> items;
  for (auto first = values.begin(); first != values.end();) {
    auto last = first;
    while (std::next(last) != values.end() && *std::next(last) - 1 == *last) ++last;
    if (*last - *first < 3) last = first;
    items.push_back(last == first
                        ? describe_money(history, {*first})
                        : describe_money(history, {*first}) + " to " + describe_money(history, {*last}));
    first = ++last;
  }
  const std::string final = std::move(items.back());
  items.pop_back();
  return items.empty() ? final : join(items) + " or " + final;
}

// The values that some subset of the transfers gives the account, if they are few.
std::optional<std::set<std::int64_t>> conceivable_values(const History& history, const Specification& spec,
                                                         ProcessId account) {
  const std::int64_t floor = std::min<std::int64_t>(0, history.init[account.index].value);
  Amount money;
  for (const Amount amount : history.init) money += std::max(amount, Amount{0});
  std::set<std::int64_t> values{history.init[account.index].value};
  if (!spec.negative_balances && spec.credit == 0 &&
      (money - Amount{floor}).value < std::int64_t{most_values_tried}) {
    for (std::int64_t value = floor; value <= money.value; ++value) values.insert(value);
    return values;
  }
  if (!history.byzantine.empty()) return {};
  for (const Operation& op : history.operations) {
    if (!moves_money(op) || (op.account == account) == (op.to == account)) continue;
    for (const std::int64_t value : std::set(values)) {
      values.insert((op.to == account ? Amount{value} + op.amount : Amount{value} - op.amount).value);
    }
    if (values.size() > most_values_tried) return {};
  }
  return values;
}

// A read of no account fits anywhere, and a witness then shows what it would have seen.
std::string one_other_result(Trials& trials, Trial& trial, OperationId place) {
  const History& weaker = trial.history;
  Operation& read = trial.history.operations[place];
  auto result = std::exchange(read.balances, {});
  if (std::exchange(read.kind, OperationKind::balances) == OperationKind::balance)
    result = {{read.account, {}}};
  const Witness witness = trials.judge(trial).witness;
  for (const Serialization& serialization : witness.serializations) {
    std::vector<Amount> balances = weaker.init;
    for (const OperationId id : serialization.order) {
      if (id == place) {
        for (auto& [account, amount] : result) amount = balances[account.index];
        return "It could have returned, for one, " + describe_balances(weaker, result) + ".";
      }
      const Operation& op =
          id < weaker.operations.size() ? weaker.operations[id] : witness.mock[id - weaker.operations.size()];
      if (!moves_money(op)) continue;
      balances[op.account.index] -= op.amount;
      balances[op.to.index] += op.amount;
    }
  }
  return {};
}

}  // namespace

std::string other_results(Trials& trials, OperationId read_id) {
  Trial trial = trials.up_to(read_id + 1);
  const OperationId place = trial.horizon - 1;
  Operation& read = trial.history.operations[place];
  constexpr std::size_t too_long_for_many_trials = 20'000;
  const bool enumerable = read.kind == OperationKind::balance && trial.ids.size() < too_long_for_many_trials;
  if (const auto conceivable =
          enumerable ? conceivable_values(trial.history, trials.spec(), read.account) : std::nullopt) {
    std::set<std::int64_t> possible;
    const int undecided_before = trials.undecided();
    for (const std::int64_t value : *conceivable) {
      read.amount = {value};
      if (trials.undecided() == undecided_before && trials.judge(trial).verdict == Verdict::holds)
        possible.insert(value);
    }
    if (!possible.empty() && trials.undecided() == undecided_before)
      return "It could have returned " + list_of_alternatives(trial.history, possible) + ".";
  }
  return one_other_result(trials, trial, place);
}

}  // namespace mtcheck::detail
