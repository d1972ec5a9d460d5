// Between two reads of an account, some transfers must happen and some may. Whatever their order, the
// difference is the sum of the former and of a subset of the latter.
#include <mtcheck/properties/oracle/refutation.hpp>

#include <algorithm>
#include <set>
#include <tuple>

namespace mtcheck::detail {
namespace {

std::vector<char> reachable_from(EventIndex start, const Adjacency& edges, std::size_t events) {
  std::vector<char> reached(events);
  for (std::vector<EventIndex> stack{start}; !stack.empty();) {
    const EventIndex index = stack.back();
    stack.pop_back();
    for (const EventIndex next : edges[index]) {
      if (std::exchange(reached[next], 1) == 0) stack.push_back(next);
    }
  }
  return reached;
}

WideSum change_of(const ViewEvent& transfer, std::uint32_t account) {
  return WideSum{transfer.to == account ? transfer.amount : 0} -
         (transfer.from == account ? transfer.amount : 0);
}

// What a list of optional transfers can add to one account.
struct Reach {
  WideSum least = 0;
  WideSum most = 0;
  WideSum divisor = 0;

  [[nodiscard]] Reach with(WideSum change) const {
    Reach wider{least + std::min<WideSum>(change, 0), most + std::max<WideSum>(change, 0), divisor};
    for (WideSum rest = change < 0 ? -change : change; rest != 0;)
      rest = std::exchange(wider.divisor, rest) % rest;
    return wider;
  }
  [[nodiscard]] bool may_lead_into(const BalanceBound& bound, WideSum balance) const {
    if (balance + most < bound.low || balance + least > bound.high) return false;
    return bound.low != bound.high || divisor == 0 || (bound.low - balance) % divisor == 0;
  }
};

// Subset sum in several dimensions. Says yes where finding out would take long.
bool some_subset_may_fit(const std::vector<BalanceBound>& bounds, const std::vector<WideSum>& start,
                         std::vector<const ViewEvent*> transfers, Effort& effort) {
  constexpr std::size_t most_sums = 400'000;
  if (transfers.size() * bounds.size() > most_sums) return true;
  // Finishing one account after another, large amounts first, lets the reach prune early.
  std::ranges::sort(transfers, {}, [&](const ViewEvent* transfer) {
    const auto touched = std::ranges::find_if(
        bounds, [&](const BalanceBound& bound) { return change_of(*transfer, bound.account) != 0; });
    return std::tuple(touched - bounds.begin(), -transfer->amount, transfer->id);
  });
  std::vector<std::vector<Reach>> reach(transfers.size() + 1, std::vector<Reach>(bounds.size()));
  for (std::size_t k = transfers.size(); k-- > 0;) {
    for (std::size_t d = 0; d < bounds.size(); ++d)
      reach[k][d] = reach[k + 1][d].with(change_of(*transfers[k], bounds[d].account));
  }
  const auto viable = [&](const std::vector<WideSum>& balances, std::size_t decided) {
    for (std::size_t d = 0; d < bounds.size(); ++d) {
      if (!reach[decided][d].may_lead_into(bounds[d], balances[d])) return false;
    }
    return true;
  };

  std::set<std::vector<WideSum>> sums;
  if (viable(start, 0)) sums.insert(start);
  for (std::size_t k = 0, tried = 0; k < transfers.size(); ++k) {
    tried += sums.size();
    if (tried > most_sums) return true;
    std::set<std::vector<WideSum>> next;
    for (std::vector<WideSum> balances : sums) {
      effort.spend();
      if (viable(balances, k + 1)) next.insert(balances);
      for (std::size_t d = 0; d < bounds.size(); ++d)
        balances[d] += change_of(*transfers[k], bounds[d].account);
      if (viable(balances, k + 1)) next.insert(std::move(balances));
    }
    sums = std::move(next);
  }
  return !sums.empty();
}

class SubsetRefuter {
 public:
  SubsetRefuter(const View& view, EventIndex event, Effort& effort)
      : view_(view),
        event_(event),
        effort_(effort),
        successors_(view.predecessors.reversed()),
        before_event_(reachable_from(event, view.predecessors, view.events.size())),
        after_event_(reachable_from(event, successors_, view.events.size())) {}

  std::optional<Refutation> run() {
    int anchors = 0;
    for (auto index = static_cast<EventIndex>(view_.events.size()); index-- > 0 && anchors < most_anchors;) {
      if (before_event_[index] == 0 || !reads_an_account_of_the_event(index)) continue;
      ++anchors;
      if (auto refutation = try_from(index)) return refutation;
    }
    return try_from(no_index);
  }

 private:
  static constexpr int most_anchors = 3;

  // The balance of `account` that the anchor vouches for.
  [[nodiscard]] std::optional<std::int64_t> balance_at(EventIndex anchor, std::uint32_t account) const {
    if (anchor == no_index) return view_.init[account];
    for (const BalanceBound& bound : view_.bounds_of(view_.events[anchor])) {
      if (bound.account == account && bound.low == bound.high) return bound.low;
    }
    return {};
  }

  [[nodiscard]] bool reads_an_account_of_the_event(EventIndex index) const {
    return view_.events[index].kind == ViewEvent::Kind::observation &&
           std::ranges::any_of(view_.bounds_of(view_.events[event_]), [&](const BalanceBound& bound) {
             return balance_at(index, bound.account).has_value();
           });
  }

  std::optional<Refutation> try_from(EventIndex anchor) {
    const std::size_t events = view_.events.size();
    effort_.spend(events / 8);
    const bool initial = anchor == no_index;
    const auto before_anchor =
        initial ? std::vector<char>(events) : reachable_from(anchor, view_.predecessors, events);
    const auto after_anchor =
        initial ? std::vector<char>(events, 1) : reachable_from(anchor, successors_, events);
    certain_.clear();
    possible_.clear();
    for (EventIndex index = 0; index < events; ++index) {
      if (view_.events[index].kind != ViewEvent::Kind::transfer || index == event_) continue;
      if (before_anchor[index] != 0 || after_event_[index] != 0) continue;
      (after_anchor[index] != 0 && before_event_[index] != 0 ? certain_ : possible_)
          .push_back(&view_.events[index]);
    }

    std::vector<BalanceBound> shared;
    for (const BalanceBound& bound : view_.bounds_of(view_.events[event_])) {
      if (!balance_at(anchor, bound.account)) continue;
      if (auto refutation = try_bounds(anchor, {bound})) return refutation;
      shared.push_back(bound);
    }
    if (shared.size() > 1) return try_bounds(anchor, shared);
    return {};
  }

  std::optional<Refutation> try_bounds(EventIndex anchor, const std::vector<BalanceBound>& bounds) {
    effort_.spend((certain_.size() + possible_.size()) * bounds.size() / 8);
    const auto matters = [&](const ViewEvent* transfer) {
      return std::ranges::any_of(
          bounds, [&](const BalanceBound& bound) { return change_of(*transfer, bound.account) != 0; });
    };
    Refutation refutation;
    if (anchor != no_index) refutation.anchor = view_.events[anchor].id;
    std::vector<WideSum> balances;
    for (const BalanceBound& bound : bounds) {
      refutation.accounts.push_back(bound.account);
      balances.push_back(*balance_at(anchor, bound.account));
      for (const ViewEvent* transfer : certain_) balances.back() += change_of(*transfer, bound.account);
    }
    std::vector<const ViewEvent*> optional;
    std::ranges::copy_if(possible_, std::back_inserter(optional), matters);
    if (some_subset_may_fit(bounds, balances, optional, effort_)) return {};
    for (const ViewEvent* transfer : optional) refutation.possible.push_back(transfer->id);
    for (const ViewEvent* transfer : certain_) {
      if (matters(transfer)) refutation.certain.push_back(transfer->id);
    }
    return refutation;
  }

  const View& view_;
  EventIndex event_;
  Effort& effort_;
  Adjacency successors_;
  std::vector<char> before_event_;
  std::vector<char> after_event_;
  std::vector<const ViewEvent*> certain_;
  std::vector<const ViewEvent*> possible_;
};

}  // namespace

std::optional<Refutation> refute(const View& view, EventIndex event, Effort& effort) {
  if (!view.forgers.empty() || !view.events[event].required) return {};
  return SubsetRefuter(view, event, effort).run();
}

}  // namespace mtcheck::detail
