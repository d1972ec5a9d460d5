// Some events of a view, as a small view of their own.
#pragma once

#include <mtcheck/properties/oracle/view.hpp>

namespace mtcheck::detail {

// The id of each event of a piece is its index in the whole.
class Piece {
 public:
  explicit Piece(const View& whole)
      : whole_(whole), index_(whole.events.size(), no_index), account_(whole.init.size(), no_index) {}

  // Starts anew, from these balances of the whole's accounts.
  void start(const std::vector<std::int64_t>& balances) {
    for (const ViewEvent& event : view_.events) {
      if (event.id != no_index) index_[event.id] = no_index;
    }
    std::ranges::fill(account_, no_index);
    balances_ = &balances;
    view_ = {.init = {0}, .monotone = false};  // milestones move nothing within account 0
    edges_.clear();
  }

  // Without its bounds, an event may happen at any balances.
  EventIndex add(EventIndex original, bool required, bool with_bounds) {
    ViewEvent event = whole_.events[original];
    const auto first_bound = static_cast<std::uint32_t>(view_.bounds.size());
    for (const BalanceBound& bound : whole_.bounds_of(event)) {
      if (with_bounds) view_.bounds.push_back({account(bound.account), bound.low, bound.high});
    }
    if (event.kind == ViewEvent::Kind::transfer) {
      event.from = account(event.from);
      event.to = account(event.to);
    } else if (!with_bounds) {
      event.kind = ViewEvent::Kind::milestone;
    }
    event.id = original;
    event.required = required;
    event.first_bound = first_bound;
    event.bound_count = static_cast<std::uint32_t>(view_.bounds.size()) - first_bound;
    view_.events.push_back(event);
    return index_[original] = static_cast<EventIndex>(view_.events.size() - 1);
  }

  void order_by_key(KeyedEvents earlier, KeyedEvents later) {
    detail::order_by_key(view_, edges_, std::move(earlier), std::move(later));
  }

  // Keeps the edges that run within the piece.
  const View& finish() {
    for (EventIndex index = 0; index < view_.events.size(); ++index) {
      if (view_.events[index].id == no_index) continue;
      for (const EventIndex earlier : whole_.predecessors[view_.events[index].id]) {
        if (index_[earlier] != no_index) edges_.emplace_back(index, index_[earlier]);
      }
    }
    view_.predecessors = Adjacency(view_.events.size(), edges_);
    return view_;
  }

 private:
  std::uint32_t account(std::uint32_t original) {
    if (account_[original] == no_index) {
      account_[original] = static_cast<std::uint32_t>(view_.init.size());
      view_.init.push_back((*balances_)[original]);
    }
    return account_[original];
  }

  const View& whole_;
  std::vector<EventIndex> index_;
  std::vector<std::uint32_t> account_;
  const std::vector<std::int64_t>* balances_ = nullptr;
  View view_;
  Adjacency::Edges edges_;
};

}  // namespace mtcheck::detail
