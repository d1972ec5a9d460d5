// Between two reads of an account, some transfers must happen and some may. Whatever their order, the
// difference is the sum of the former and of a subset of the latter.
#include <mtcheck/properties/oracle/refutation.hpp>

#include <mtcheck/properties/oracle/transfer_subsets.hpp>

#include <algorithm>
#include <numeric>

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
      (after_anchor[index] != 0 && before_event_[index] != 0 ? certain_ : possible_).push_back(index);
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
    effort_.spend((certain_.size() + possible_.size() + view_.init.size()) / 8);
    Refutation refutation;
    if (anchor != no_index) refutation.anchor = view_.events[anchor].id;
    std::vector<std::int64_t> balances(view_.init.size());
    std::vector<char> shown(view_.init.size());
    for (const BalanceBound& bound : bounds) {
      refutation.accounts.push_back(bound.account);
      balances[bound.account] = *balance_at(anchor, bound.account);
      shown[bound.account] = 1;
    }
    const auto those_that_matter = [&](const std::vector<EventIndex>& transfers,
                                       std::vector<OperationId>& ids) {
      std::vector<EventIndex> kept;
      for (const EventIndex index : transfers) {
        const ViewEvent& event = view_.events[index];
        if (event.amount == 0 || event.from == event.to || shown[event.from] + shown[event.to] == 0) continue;
        kept.push_back(index);
        ids.push_back(event.id);
      }
      return kept;
    };
    const std::vector<EventIndex> certain = those_that_matter(certain_, refutation.certain);
    const std::vector<EventIndex> possible = those_that_matter(possible_, refutation.possible);
    if (some_subset_may_fit(bounds, balances, certain, possible)) return {};
    return refutation;
  }

  // Says yes where finding out would take long.
  bool some_subset_may_fit(const std::vector<BalanceBound>& bounds, const std::vector<std::int64_t>& balances,
                           const std::vector<EventIndex>& certain, const std::vector<EventIndex>& possible) {
    std::int64_t divisor = 0;
    for (const EventIndex index : possible) divisor = std::gcd(divisor, view_.events[index].amount);
    if (const BalanceBound& bound = bounds.front(); divisor > 1 && bound.low == bound.high) {
      WideSum gap = WideSum{bound.low} - balances[bound.account];
      for (const EventIndex index : certain) {
        const ViewEvent& event = view_.events[index];
        gap +=
            (event.from == bound.account ? event.amount : 0) - (event.to == bound.account ? event.amount : 0);
      }
      if (gap % divisor != 0) return false;
    }
    // Each try may scan all the transfers, and goes one call deeper.
    const std::size_t tries = 1 + 1'000'000 / (16 + possible.size());
    TransferSubsets subsets(view_, effort_);
    subsets.offer(possible, balances);
    return !subsets.list(bounds, certain, no_index, tries,
                         [](const std::vector<EventIndex>&) { return false; });
  }

  const View& view_;
  EventIndex event_;
  Effort& effort_;
  Adjacency successors_;
  std::vector<char> before_event_;
  std::vector<char> after_event_;
  std::vector<EventIndex> certain_;
  std::vector<EventIndex> possible_;
};

}  // namespace

std::optional<Refutation> refute(const View& view, EventIndex event, Effort& effort) {
  if (!view.forgers.empty() || !view.events[event].required) return {};
  return SubsetRefuter(view, event, effort).run();
}

}  // namespace mtcheck::detail
