#include <mtcheck/properties/monitors/agreement.hpp>

#include <mtcheck/properties/monitors/gap.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/src/resources/budget.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

using View = std::vector<Amount>;

struct Payment {
  ProcessId from;
  ProcessId to;
  Amount amount;
};
using Payments = std::vector<Payment>;

// Looks for the subsets of some payments that take one view to another.
class SubsetSearch {
 public:
  SubsetSearch(const Payments& payments, const View& from, const View& to, Rigour rigour)
      : payments_(payments), accounts_(from.size()), rigour_(rigour) {
    for (std::size_t j = 0; j < from.size(); ++j) accounts_[j].lacks = __int128{to[j].value} - from[j].value;
    for (const Payment& payment : payments) offer(payment, 1);
  }

  // Whether `accept` is true of one of them.
  bool any(const std::function<bool(const Payments&)>& accept) {
    return std::ranges::all_of(accounts_, &Account::within_reach) && extend(0, accept);
  }

 private:
  struct Account {
    __int128 lacks = 0;
    __int128 may_gain = 0;
    __int128 may_lose = 0;
    [[nodiscard]] bool within_reach() const { return -may_lose <= lacks && lacks <= may_gain; }
  };

  void offer(const Payment& payment, int sign) {
    accounts_[payment.to.index].may_gain += __int128{sign} * payment.amount.value;
    accounts_[payment.from.index].may_lose += __int128{sign} * payment.amount.value;
  }
  void pay(const Payment& payment, int sign) {
    accounts_[payment.to.index].lacks -= __int128{sign} * payment.amount.value;
    accounts_[payment.from.index].lacks += __int128{sign} * payment.amount.value;
  }

  bool extend(std::size_t next, const std::function<bool(const Payments&)>& accept) {
    constexpr std::size_t most_payments = 2'000;  // each takes a frame of the stack
    if (next == payments_.size()) return accept(chosen_);
    if (++steps_ > (rigour_ == Rigour::proof ? 10'000'000U : 20'000U) || next > most_payments) {
      if (rigour_ == Rigour::test) return true;
      throw OutOfBudget(OutOfBudget::Cause::size, "too many sets of transfers might make up a view");
    }
    const Payment& payment = payments_[next];
    const auto go_on = [&] {
      return accounts_[payment.from.index].within_reach() && accounts_[payment.to.index].within_reach() &&
             extend(next + 1, accept);
    };
    offer(payment, -1);
    pay(payment, 1);
    chosen_.push_back(payment);
    if (go_on()) return true;
    chosen_.pop_back();
    pay(payment, -1);
    if (go_on()) return true;
    offer(payment, 1);
    return false;
  }

  const Payments& payments_;
  std::vector<Account> accounts_;
  Rigour rigour_;
  Payments chosen_;
  std::uint64_t steps_ = 0;
};

std::string view_text(const View& view) {
  std::vector<std::string> entries;
  for (ProcessId j; j.index < view.size(); ++j.index) {
    entries.push_back(fmt::format("{}={}", to_string(j), view[j.index].value));
  }
  return join(entries, " ");
}

const View& view_of(const Ending& ending, ProcessId p) { return *ending.processes[p.index].view; }

Violation misreads(const Ending& ending, ProcessId p, const std::string& but) {
  return {name_of(Property::agreement),
          fmt::format("With nothing left to do, {} reads {}, but {}.", to_string(p),
                      view_text(view_of(ending, p)), but),
          p};
}

// Each committed transfer counts, and one of unknown result may. What a crashed process could last read must
// be made of transfers that count.
std::optional<Violation> compare_with_history(const Ending& ending, ProcessId reader, Rigour rigour) {
  const View init(ending.init->begin(), ending.init->end());
  View after_commits = init;
  Payments committed;
  Payments unknown;
  for (const ProcessId p : ending.honest()) {
    for (const Recorded& operation : ending.of(p).history) {
      if (!operation.issued()) continue;
      const Payment payment{p, operation.request.account, operation.request.amount};
      (operation.status == Recorded::Status::done ? committed : unknown).push_back(payment);
    }
  }
  for (const Payment& payment : committed) {
    after_commits[payment.from.index] -= payment.amount;
    after_commits[payment.to.index] += payment.amount;
  }
  const auto anything = [](const Payments&) { return true; };
  const auto counts = [&](const std::function<bool(const Payments&)>& accept) {
    return SubsetSearch(unknown, after_commits, view_of(ending, reader), rigour).any(accept);
  };
  if (!counts(anything)) return misreads(ending, reader, "the transfers do not add up to that");

  for (const ProcessId crashed : ending.crashed) {
    const View& last = view_of(ending, crashed);
    if (last.empty() || ending.of(crashed).pending()) continue;
    const bool explained = counts([&](Payments counted) {
      counted.insert(counted.end(), committed.begin(), committed.end());
      return SubsetSearch(counted, init, last, rigour).any(anything);
    });
    if (explained) continue;
    return misreads(ending, reader,
                    fmt::format("before it crashed {} could read {}, which needs a transfer that {} lacks",
                                to_string(crashed), view_text(last), to_string(reader)));
  }
  return {};
}

// What a Byzantine process paid is not in the history.
bool may_have_been_paid_by_byzantine(const Ending& ending) {
  for (const ProcessId b : ending.byzantine) {
    for (const ProcessId p : ending.correct()) {
      if (!ending.shows_deliveries || !ending.of(p).delivered[b].empty()) return true;
    }
  }
  return false;
}

// Where a process can read only its own account, that must lie between the least and the most that the
// history gives it.
std::optional<Violation> check_own_balance(const Ending& ending, ProcessId owner) {
  const std::optional<Amount> shown = ending.processes[owner.index].own_balance;
  if (!shown) return {};
  Amount least = (*ending.init)[owner];
  Amount most = ending.byzantine.empty() ? least : Amount::largest();
  for (const ProcessId p : ending.honest()) {
    for (const Recorded& operation : ending.of(p).history) {
      if (!operation.issued() || (p != owner && operation.request.account != owner)) continue;
      const Amount change = p == owner ? Amount{} - operation.request.amount : operation.request.amount;
      const bool is_sure = operation.status == Recorded::Status::done;
      if (is_sure || p == owner) least += change;
      if (is_sure || p != owner) most += change;
    }
  }
  if (least <= *shown && *shown <= most) return {};
  return Violation{
      name_of(Property::agreement),
      fmt::format(
          "With nothing left to do, {} reads {} in its own account, but the transfers leave it {} {}.",
          to_string(owner), shown->value, *shown < least ? "at least" : "at most",
          (*shown < least ? least : most).value),
      owner};
}

std::optional<Violation> check_views(const Ending& ending, bool monitors_proved, Rigour rigour) {
  std::optional<ProcessId> first;
  for (const ProcessId p : ending.correct()) {
    if (std::optional<Violation> wrong = check_own_balance(ending, p)) return wrong;
    if (view_of(ending, p).empty()) continue;
    if (!first) first = p;
    if (view_of(ending, p) == view_of(ending, *first)) continue;
    return misreads(ending, p,
                    fmt::format("{} reads {}", to_string(*first), view_text(view_of(ending, *first))));
  }
  if (!first || may_have_been_paid_by_byzantine(ending)) return {};
  // The monitors have matched the reports with the history, and with each view that could be read.
  if (monitors_proved && !ending.of(*first).pending()) return {};
  return compare_with_history(ending, *first, rigour);
}

// A transfer that one correct process reported and another did not, where every view has borne the reports
// out.
std::optional<Violation> check_reports(Ending ending) {
  for (const ProcessId p : ending.honest()) {
    if (ending.of(p).reports_belied) return {};
  }
  ending.byzantine = ending.byzantine | ending.crashed;
  const auto gap = find_gap(ending, &Observer::applied);
  if (!gap || gap->item->amount == Amount{0} || gap->item->to == gap->sender) return {};
  return Violation{
      name_of(Property::agreement),
      fmt::format("{} applied {} ({} pays {} {}), but {}, which is correct, never will: nothing is left "
                  "for it to receive or to apply.",
                  to_string(gap->holder), to_string({gap->sender, gap->item->sn}), to_string(gap->sender),
                  to_string(gap->item->to), gap->item->amount.value, to_string(gap->lacker)),
      gap->lacker};
}

}  // namespace

std::optional<Violation> check_agreement(const Ending& ending, bool monitors_proved, Rigour rigour,
                                         const std::function<bool()>& reports_everything) {
  // Reports never acquit. They name the missing transfer, and they show a stuck cycle of transfers, which
  // cancels out in every view.
  std::optional<Violation> seen = check_views(ending, monitors_proved, rigour);
  std::optional<Violation> reported = monitors_proved ? std::nullopt : check_reports(ending);
  return reported && (seen || reports_everything()) ? reported : seen;
}

}  // namespace mtcheck::detail
