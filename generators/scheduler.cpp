#include <mtcheck/generators/scheduler.hpp>

#include <algorithm>
#include <array>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t usual_delay = 1000;
constexpr std::uint64_t long_delay = 30 * usual_delay;
constexpr unsigned rank_shift = 32;

}  // namespace

Scheduler::Scheduler(const Schedule& schedule, std::size_t n, std::size_t expected_steps)
    : kind_(schedule.kind), random_(schedule.seed), n_(n), expected_steps_(expected_steps + 1) {
  if (kind_ == SchedulerKind::priorities) {
    // PCT (Burckhardt et al.): fixed priorities, and a few points at which the running process drops to the
    // last.
    while (ranks_.size() < n) ranks_.push_back(random_.below(n * n));
    next_rank_ = n * n;
    changes_ = 1 + random_.below(8);
  }
  const std::size_t slow_percent = random_.one_of(std::array<std::size_t, 3>{10, 25, 50});
  while (kind_ == SchedulerKind::slow_links && slow_.size() < n) {
    slow_.push_back(random_.subset(ProcessSet::first(n), slow_percent));
  }
}

std::uint64_t Scheduler::due(const Ticket& ticket) {
  switch (kind_) {
    case SchedulerKind::uniform:
      break;
    case SchedulerKind::priorities:
      return ranks_[ticket.to.index] << rank_shift | random_.next() >> rank_shift;
    case SchedulerKind::slow_links: {
      const bool slow = ticket.from != ticket.to && slow_[ticket.from.index].contains(ticket.to);
      return now_ + random_.below(slow ? long_delay : usual_delay);
    }
    case SchedulerKind::partitions:
      if (now_ >= heals_at_) {
        side_ = random_.subset(ProcessSet::first(n_), 40);
        heals_at_ = now_ + random_.below(long_delay);
      }
      return (side_.contains(ticket.from) != side_.contains(ticket.to) ? heals_at_ : now_) +
             random_.below(usual_delay);
    case SchedulerKind::newest_first:
      return ~(++now_ + random_.below(n_));
  }
  return 0;
}

void Scheduler::add(const Ticket& ticket) {
  entries_.push_back({due(ticket), ticket});
  if (kind_ != SchedulerKind::uniform) std::push_heap(entries_.begin(), entries_.end());
}

void Scheduler::demote(ProcessId p) {
  ranks_[p.index] = next_rank_++;
  for (Entry& entry : entries_) {
    if (entry.ticket.to == p) entry.due = due(entry.ticket);
  }
  std::make_heap(entries_.begin(), entries_.end());
}

Ticket Scheduler::take() {
  if (kind_ == SchedulerKind::uniform) {
    std::swap(entries_[random_.below(entries_.size())], entries_.back());
  } else {
    std::pop_heap(entries_.begin(), entries_.end());
  }
  const Entry entry = entries_.back();
  entries_.pop_back();
  if (kind_ == SchedulerKind::slow_links || kind_ == SchedulerKind::partitions) now_ = entry.due;
  if (changes_ > 0 && random_.below(expected_steps_) < changes_) demote(entry.ticket.to);
  return entry.ticket;
}

}  // namespace mtcheck::detail
