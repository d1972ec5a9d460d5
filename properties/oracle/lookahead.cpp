#include <mtcheck/properties/oracle/lookahead.hpp>

#include <algorithm>
#include <cmath>

namespace mtcheck::detail {

Lookahead::Lookahead(const View& view, std::span<const EventIndex> own_events)
    : own_(view.process->index), accounts_(static_cast<std::uint32_t>(view.init.size())) {
  constexpr WideSum unbounded = WideSum{1} << 120;
  levels_.assign(own_events.size() + 1, {0, unbounded});
  for (std::size_t level = 0; level < own_events.size(); ++level) {
    const ViewEvent& event = view.events[own_events[level]];
    levels_[level + 1].spent = levels_[level].spent + (event.to == own_ ? 0 : event.amount);
    for (const BalanceBound& bound : view.bounds_of(event)) {
      if (bound.low == bound.high) reads_.push_back({bound.account, level, bound.low});
      if (bound.account == own_) levels_[level].ceiling = bound.high;
    }
  }
  for (std::size_t level = own_events.size(); level-- > 0;) {
    const Level& next = levels_[level + 1];
    levels_[level].ceiling =
        std::min(levels_[level].ceiling, next.ceiling + next.spent - levels_[level].spent);
  }
  std::ranges::sort(reads_);

  double moved = 0;
  double transfers = 0;
  for (const ViewEvent& event : view.events) {
    if (event.amount == 0) continue;
    ++transfers;
    moved += static_cast<double>(event.amount);
    if (event.to == own_)
      income_per_level_ += static_cast<double>(event.amount) / static_cast<double>(levels_.size());
  }
  if (transfers > 0) usual_amount_ = moved / transfers;
}

void Lookahead::move_to(std::size_t level, Emphasis emphasis) {
  emphasis_ = emphasis;
  level_ = level;
  aims_.clear();
  for (std::uint32_t account = 0; account < accounts_; ++account) {
    const auto read =
        std::ranges::lower_bound(reads_, Read{account, level, std::numeric_limits<std::int64_t>::min()});
    if (read == reads_.end() || read->account != account) continue;
    Aim aim{account, static_cast<double>(read->balance), static_cast<double>(read->level - level)};
    if (account == own_) {
      aim.balance += static_cast<double>(levels_[read->level].spent - levels_[level].spent) -
                     income_per_level_ * aim.levels_away;
    }
    aims_.push_back(aim);
  }
}

// The weights come from a random search over runs of Algorithm 1 with 8 processes.
double Lookahead::penalty(const std::int64_t* balances) const {
  double events = 0;
  for (const Aim& aim : aims_) {
    const double excess = (static_cast<double>(balances[aim.account]) - aim.balance) / usual_amount_;
    if (aim.levels_away == 0) {
      events += emphasis_.present * 2.5 * std::abs(excess);
    } else {
      const double weight = aim.account != own_ ? 0.25 : excess > 0 ? 1.5 : 0;
      events += emphasis_.future * weight * excess * excess / (1 + 2 * aim.levels_away / accounts_);
    }
  }
  return events;
}

double Lookahead::penalty_for_waiting(std::int64_t transfers, WideSum missing) const {
  const double credits = static_cast<double>(std::max<WideSum>(missing, 0)) / usual_amount_;
  return 2 * static_cast<double>(transfers) + credits * (accounts_ - 1);
}

}  // namespace mtcheck::detail
