#include <mtcheck/checker/check/inferred_init.hpp>

#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/properties/history/well_formed.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace mtcheck::detail {
namespace {

using InitialBalances = std::vector<Amount>;

struct PossibleStarts {
  std::vector<InitialBalances> starts;  // the likeliest first
  bool exhaustive = false;
};

InitialBalances shown_by(const Operation& read, std::size_t names) {
  InitialBalances balances(names);
  for (const auto& [account, amount] : read.balances) balances[account.index] = amount;
  return balances;
}

// Of the reads that show every account, the first with the commonest total. A wrong read should not be the
// measure of the others. Whatever it shows beyond the accounts' balances is left out.
Operation measuring_read(const History& history, const std::vector<ProcessId>& accounts) {
  std::vector<char> is_account(history.init.size());
  for (const ProcessId account : accounts) is_account[account.index] = 1;
  const auto sound = [&](const auto& entry) {
    return is_account[entry.first.index] != 0 && entry.second != nil_balance;
  };
  std::map<Amount, std::pair<std::size_t, const Operation*>> by_total;  // how many sound ones, and the first
  for (const Operation& op : history.operations) {
    const auto shown = std::ranges::count_if(
        op.balances, [&](const auto& entry) { return is_account[entry.first.index] != 0; });
    if (shown < std::ssize(accounts)) continue;
    Amount total;
    for (const auto& entry : op.balances) total += entry.second;
    auto& [count, first] = by_total[total];
    const bool is_sound = std::ranges::all_of(op.balances, sound);
    if (first == nullptr || (count == 0 && is_sound)) first = &op;
    count += is_sound ? 1 : 0;
  }
  if (by_total.empty()) {
    throw InputError(
        "no read shows every account, so the initial balances cannot be inferred; give them as --init "
        "0=100,1=0");
  }
  Operation read = *std::ranges::max_element(by_total, {}, [](const auto& entry) {
                      return std::pair(entry.second.first, -std::int64_t{entry.second.second->line});
                    })->second.second;
  std::erase_if(read.balances, [&](const auto& entry) { return is_account[entry.first.index] == 0; });
  for (auto& entry : read.balances) entry.second = entry.second == nil_balance ? Amount{} : entry.second;
  return read;
}

InitialBalances before_transfer(InitialBalances balances, const Operation& transfer) {
  balances[transfer.account.index] += transfer.amount;
  balances[transfer.to.index] -= transfer.amount;
  return balances;
}

// Jepsen's tests put all the money in the first account, or share it evenly.
std::vector<InitialBalances> customary_starts(const Operation& read, std::size_t names) {
  Amount total;
  for (const auto& entry : read.balances) total += entry.second;
  std::vector<InitialBalances> starts(1, InitialBalances(names));
  starts.back()[read.balances.front().first.index] = total;
  if (total.value % std::ssize(read.balances) == 0) {
    starts.emplace_back(names);
    for (const auto& entry : read.balances)
      starts.back()[entry.first.index] = {total.value / std::ssize(read.balances)};
  }
  return starts;
}

PossibleStarts possible_starts(const History& history, const Operation& read, const Specification& spec) {
  constexpr std::size_t most_starts = 1024;
  std::vector<const Operation*> undecided;  // whether the read shows them
  std::vector<const Operation*> finished;
  InitialBalances likeliest = shown_by(read, history.init.size());
  for (const Operation& op : history.operations) {
    if (!moves_money(op) || op.start > read.end) continue;
    if (!op.end || !(op.end < read.start)) {
      undecided.push_back(&op);
      continue;
    }
    likeliest = before_transfer(std::move(likeliest), op);
    const bool read_may_miss_it =
        op.process != read.process && !(spec.real_time && spec.shared == Specification::Shared::everything);
    if (read_may_miss_it) finished.push_back(&op);
  }

  PossibleStarts possible{{likeliest}, true};
  const auto branch = [&](const Operation& transfer) {
    const std::size_t known = possible.starts.size();
    possible.exhaustive &= 2 * known <= most_starts;
    for (std::size_t k = 0; k < known && possible.exhaustive; ++k) {
      InitialBalances start = before_transfer(possible.starts[k], transfer);
      if (std::ranges::count(possible.starts, start) == 0) possible.starts.push_back(std::move(start));
    }
  };
  for (const Operation* transfer : undecided) branch(*transfer);
  for (const Operation* transfer : finished)
    branch({.account = transfer->to, .to = transfer->account, .amount = transfer->amount});

  for (InitialBalances& customary : customary_starts(read, history.init.size())) {
    if (std::erase(possible.starts, customary) > 0 || !possible.exhaustive)
      possible.starts.insert(possible.starts.begin(), std::move(customary));
  }
  if (!spec.negative_balances) {
    std::erase_if(possible.starts,
                  [floor = -credit_of(spec, history.currency.places)](const InitialBalances& start) {
                    return std::ranges::min(start).value < floor;
                  });
  }
  return possible;
}

// Wrong starts may be slow to refute, so all get a short try before any gets a long one.
Judgement judge_each(History& history, std::vector<InitialBalances> starts, const Specification& spec,
                     const Budget& budget, JudgeOptions options) {
  const std::uint64_t most = options.steps;
  std::uint64_t steps = starts.size() == 1 ? Effort::unlimited : 100'000 + 100 * history.operations.size();
  for (; !starts.empty(); steps = steps > Effort::unlimited / 8 ? Effort::unlimited : 8 * steps) {
    std::vector<InitialBalances> undecided;
    for (InitialBalances& start : starts) {
      history.init = start;
      constexpr std::uint64_t favour = 64;  // for the likeliest
      options.steps = std::min(
          most, &start == starts.data() && steps < Effort::unlimited / favour ? favour * steps : steps);
      Judgement judgement = judge(history, spec, budget, options);
      if (judgement.verdict == Verdict::violated) continue;
      if (judgement.verdict == Verdict::holds || judgement.reason != OutOfEffort().what() ||
          options.steps == most)
        return judgement;
      undecided.push_back(std::move(start));
    }
    starts = std::move(undecided);
  }
  return {.verdict = Verdict::violated};
}

}  // namespace

InferredJudgement judge_inferring_init(History history, const std::vector<ProcessId>& accounts,
                                       const Specification& spec, const Budget& budget,
                                       const JudgeOptions& options) {
  const Operation read = measuring_read(history, accounts);
  const PossibleStarts possible = possible_starts(history, read, spec);
  const Amount floor{-credit_of(spec, history.currency.places)};
  InitialBalances likeliest =
      possible.starts.empty() ? shown_by(read, history.init.size()) : possible.starts.front();
  for (Amount& amount : likeliest) amount = spec.negative_balances ? amount : std::max(amount, floor);

  // From what the read itself shows, a read is impossible only if it is negative or disagrees with that one
  // on something that no transfer changes.
  history.init = shown_by(read, history.init.size());
  for (Amount& amount : history.init) amount = spec.negative_balances ? amount : std::max(amount, floor);
  require_well_formed(history, spec);
  const bool fails_from_any_start = find_impossible_read(history, spec).has_value();
  Judgement judgement = fails_from_any_start ? Judgement{.verdict = Verdict::violated}
                                             : judge_each(history, possible.starts, spec, budget, options);
  if (judgement.verdict != Verdict::holds) history.init = likeliest;

  std::vector<std::pair<ProcessId, Amount>> shown;
  shown.reserve(accounts.size());
  for (const ProcessId account : accounts) shown.emplace_back(account, history.init[account.index]);
  const bool some_zero = std::erase_if(shown, [](const auto& entry) { return entry.second.value == 0; }) > 0;
  std::vector<std::string> notes;
  notes.push_back(fmt::format(
      "the initial balances are inferred from the read on line {}: {}{}; --init gives the real ones",
      read.line, describe_balances(history, shown),
      !some_zero      ? ""
      : shown.empty() ? "all 0"
                      : ", the others 0"));
  if (judgement.verdict == Verdict::violated && !fails_from_any_start && !possible.exhaustive) {
    judgement = {.reason =
                     "the history does not comply from the inferred initial balances, but might from others; "
                     "give --init"};
  }
  return {std::move(judgement), std::move(history.init), std::move(notes)};
}

}  // namespace mtcheck::detail
