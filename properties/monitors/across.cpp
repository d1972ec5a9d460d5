#include <mtcheck/properties/monitors/across.hpp>

#include <mtcheck/properties/budget.hpp>
#include <mtcheck/properties/monitors/invariants.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace mtcheck::detail {
namespace {

template <class T>
const T* first_missing(const std::vector<T>& wanted, const std::vector<T>& had) {
  if (wanted == had) return nullptr;
  for (const T& item : wanted) {
    if (!std::binary_search(had.begin(), had.end(), item)) return &item;
  }
  return nullptr;
}

template <class T>
struct Gap {
  ProcessId holder;
  ProcessId lacker;
  ProcessId sender;
  const T* item;
};

// Something that a correct or crashed process has and a correct one lacks. Comparing each process with one
// correct process, both ways, covers every pair.
template <class T>
std::optional<Gap<T>> find_gap(const Ending& ending, PerProcess<std::vector<T>> Observer::* lists) {
  const ProcessId reference = *ending.correct().begin();
  for (const ProcessId p : ending.honest() - ProcessSet::of(reference)) {
    for (const ProcessId sender : ProcessSet::first(ending.processes.size())) {
      const std::vector<T>& of_p = (ending.of(p).*lists)[sender];
      const std::vector<T>& of_reference = (ending.of(reference).*lists)[sender];
      if (const T* item = first_missing(of_p, of_reference)) return Gap<T>{p, reference, sender, item};
      if (ending.crashed.contains(p)) continue;
      if (const T* item = first_missing(of_reference, of_p)) return Gap<T>{reference, p, sender, item};
    }
  }
  return {};
}

std::string view_text(const std::vector<Amount>& view) {
  std::vector<std::string> entries;
  for (ProcessId j; j.index < view.size(); ++j.index) {
    entries.push_back(fmt::format("{}={}", to_string(j), view[j.index].value));
  }
  return join(entries, " ");
}

bool reports_nothing(const Ending& ending) {
  for (const ProcessId p : ending.honest()) {
    for (const auto& from_sender : ending.of(p).applied) {
      if (!from_sender.empty()) return false;
    }
  }
  return true;
}

// Whether the history can add up to `view`. A transfer of unknown result may count or not.
bool adds_up_to(const Ending& ending, const std::vector<Amount>& view) {
  constexpr std::size_t most_sums = 100'000;
  const auto pay = [](std::vector<Amount>& balances, const Operation& transfer) {
    balances[transfer.account.index] -= transfer.amount;
    balances[transfer.to.index] += transfer.amount;
  };
  History history = history_of(ending);
  std::erase_if(history.operations, [](const Operation& op) { return op.kind != OperationKind::transfer; });
  for (const Operation& transfer : history.operations) {
    if (transfer.result == TransferResult::commit) pay(history.init, transfer);
  }
  std::set<std::vector<Amount>> sums{history.init};
  for (const Operation& transfer : history.operations) {
    if (transfer.result != TransferResult::unknown) continue;
    if (sums.size() > most_sums)
      throw OutOfBudget(OutOfBudget::Cause::size, "too many transfers of unknown result");
    for (std::vector<Amount> sum : std::set(sums)) {
      pay(sum, transfer);
      sums.insert(std::move(sum));
    }
  }
  return sums.contains(view);
}

// Agreement for a protocol that reports no applied transfers.
std::optional<Violation> check_views(const Ending& ending) {
  std::optional<ProcessId> first;
  for (const ProcessId p : ending.correct()) {
    const std::vector<Amount>& view = *ending.processes[p.index].view;
    if (view.empty()) continue;
    const auto violation = [&](const std::string& but) {
      return Violation{
          name_of(Property::agreement),
          fmt::format("With nothing left to do, {} reads {}, but {}.", to_string(p), view_text(view), but),
          p};
    };
    if (!first) {
      first = p;
      if (ending.byzantine.empty() && !adds_up_to(ending, view))
        return violation("the transfers do not add up to that");
    } else if (const auto& other = *ending.processes[first->index].view; view != other) {
      return violation(fmt::format("{} reads {}", to_string(*first), view_text(other)));
    }
  }
  return {};
}

}  // namespace

std::optional<Violation> check_broadcast_validity(const Ending& ending, const ValueText& text) {
  for (const ProcessId p : ending.honest()) {
    for (const ProcessId sender : ending.honest()) {
      const Carried* made_up = first_missing(ending.of(p).delivered[sender], ending.of(sender).broadcasts);
      if (made_up == nullptr) continue;
      return Violation{name_of(Property::broadcast_validity),
                       fmt::format("{} delivered {} as {}, which {} never broadcast.", to_string(p),
                                   text(made_up->value), to_string({sender, made_up->sn}), to_string(sender)),
                       p};
    }
  }
  return {};
}

std::optional<Violation> check_termination(const Ending& ending) {
  for (const ProcessId p : ending.correct()) {
    if (!ending.of(p).pending()) continue;
    const Request& request = ending.of(p).history.back().request;
    const std::string call =
        request.kind == Request::Kind::read
            ? fmt::format("balance({})", to_string(request.account))
            : fmt::format("transfer({}, {})", to_string(request.account), request.amount.value);
    return Violation{
        name_of(Property::termination),
        fmt::format("{0} is correct and nothing is left to happen, but its {1} has not returned.",
                    to_string(p), call),
        p};
  }
  return {};
}

std::optional<Violation> check_broadcast_termination_1(const Ending& ending) {
  for (const ProcessId p : ending.correct()) {
    const Carried* lost = first_missing(ending.of(p).broadcasts, ending.of(p).delivered[p]);
    if (lost == nullptr) continue;
    return Violation{name_of(Property::broadcast_termination_1),
                     fmt::format("{} is correct and broadcast {}, but never delivers it.", to_string(p),
                                 to_string({p, lost->sn})),
                     p};
  }
  return {};
}

std::optional<Violation> check_broadcast_termination_2(const Ending& ending, const ValueText& text,
                                                       Tally& tally) {
  const auto gap = find_gap(ending, &Observer::delivered);
  if (!gap) return {};
  std::string instead = "never delivers it";
  for (const Carried& other : ending.of(gap->lacker).delivered[gap->sender]) {
    if (other.sn != gap->item->sn) continue;
    instead = "delivered " + text(other.value);
    tally.note(Reached::two_values_delivered);
  }
  return Violation{name_of(Property::broadcast_termination_2),
                   fmt::format("{} delivered {} as {}, but {}, which is correct, {}.", to_string(gap->holder),
                               text(gap->item->value), to_string({gap->sender, gap->item->sn}),
                               to_string(gap->lacker), instead),
                   gap->lacker};
}

std::optional<Violation> check_agreement(const Ending& ending, Reporting reporting) {
  if (reporting == Reporting::optional && reports_nothing(ending)) return check_views(ending);
  const auto gap = find_gap(ending, &Observer::applied);
  if (!gap) return {};
  return Violation{
      name_of(Property::agreement),
      fmt::format("{} applied {} ({} pays {} {}), but {}, which is correct, never will: nothing is left "
                  "for it to receive or to apply.",
                  to_string(gap->holder), to_string({gap->sender, gap->item->sn}), to_string(gap->sender),
                  to_string(gap->item->to), gap->item->amount.value, to_string(gap->lacker)),
      gap->lacker};
}

}  // namespace mtcheck::detail
