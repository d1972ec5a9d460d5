#include <mtcheck/properties/history/well_formed.hpp>

#include <mtcheck/properties/history/describe.hpp>

#include <mtcheck/properties/relations/term.hpp>

#include <algorithm>

namespace mtcheck::detail {

void require_well_formed(const History& history, const Specification& spec) {
  const auto listed = [&](ProcessId process) { return process.index < history.init.size(); };
  if (!std::ranges::all_of(history.crashed, listed) || !std::ranges::all_of(history.byzantine, listed)) {
    throw InputError("a faulty process has no initial balance; list it in init");
  }
  if (spec.negative_balances && !history.byzantine.empty()) {
    throw InputError(
        "with negative balances allowed, a Byzantine process could pay any sum; drop one of the two");
  }
  for (const Relation& relation : spec.respects)
    (void)relation.detail_term().mentions([&](const Link& link) { return gap_in_ticks(link, history) < 0; });
  __int128 turnover = __int128{credit_of(spec, history.currency.places)} * std::ssize(history.init);
  for (const Amount amount : history.init)
    turnover += amount.value < 0 ? -__int128{amount.value} : amount.value;

  std::vector<const Operation*> last_read_by;
  for (const Operation& op : history.operations) {
    const auto require = [&](bool condition, const char* complaint) {
      if (!condition) throw InputError(describe_with_line(history, op) + ": " + complaint);
    };
    constexpr const char* unlisted = "it names an account that has no initial balance; list it in init";
    require(listed(op.process) && listed(op.account) && listed(op.to), unlisted);
    require(!op.start || !op.end || *op.start <= *op.end, "it ends before it starts; correct its times");
    if (op.kind == OperationKind::transfer) {
      require(op.amount.value >= 0, "the amount is negative; swap payer and payee");
      if (spec.negative_balances && op.result != TransferResult::abort) turnover += op.amount.value;
    }
    for (const auto& [account, amount] : op.balances) {
      require(listed(account), unlisted);
      last_read_by.resize(history.init.size());
      require(std::exchange(last_read_by[account.index], &op) != &op, "it shows an account twice; drop one");
    }
  }
  if (turnover > Amount::largest().value) {
    throw InputError("the sum of the money overflows 64 bits; count in a larger unit");
  }
}

}  // namespace mtcheck::detail
