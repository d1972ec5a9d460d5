#include <mtcheck/checker/node/real_network.hpp>

#include <mtcheck/checker/node/maelstrom.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {

using namespace std::chrono_literals;

RealNetwork::RealNetwork(const Bounds& bounds, const WallClockPlan& plan, Random& random,
                         Recording& recording)
    : bounds_(bounds), plan_(plan), random_(random), recording_(recording), end_(*bounds.wall_clock) {
  for (std::size_t i = 0; i < bounds.n(); ++i) {
    drops_.emplace_back(bounds.faults.drops, random);
    duplicates_.emplace_back(bounds.faults.duplicates, random);
  }
}

RunTime RealNetwork::up_to(RunTime longest) {
  return RunTime(random_.below(static_cast<std::size_t>(longest.count()) + 1));
}

RunTime RealNetwork::latency() {
  return up_to(random_.percent(2) ? std::min<RunTime>(end_ / 20, 100ms) : 2ms);
}

RunTime RealNetwork::link_opens(ProcessId from, ProcessId to, RunTime now) {
  if (cut_off_.contains(from) || cut_off_.contains(to)) return end_;
  while (partition_.end <= now) {
    const RunTime start = partition_.end + end_ / 10 + up_to(end_ / 4);
    const ProcessId one = random_.member(bounds_.everyone());
    const ProcessId other = random_.member(bounds_.setup(one).others());
    partition_ = {start, start + up_to(end_ / 5),
                  (random_.subset(bounds_.everyone(), 50) | ProcessSet::of(one)) - ProcessSet::of(other)};
    partition_noted_ = false;
  }
  if (now < partition_.start || partition_.side.contains(from) == partition_.side.contains(to)) return now;
  if (!std::exchange(partition_noted_, true)) {
    recording_.note(RealFault::partition, partition_.start,
                    fmt::format("cut off until {}: {}", moment_text(std::min(partition_.end, end_)),
                                names_of(partition_.side)));
  }
  return partition_.end;
}

void RealNetwork::cut_off(ProcessId p, RunTime now) {
  cut_off_.insert(p);
  recording_.note(RealFault::partition, now,
                  fmt::format("cut off until {}: {}", moment_text(end_), to_string(p)));
}

// However large the bound, most messages get through.
bool RealNetwork::strikes(FaultQuota& quota, double progress) {
  if (!quota.due(progress) || !((plan_.harsh && quota.unused()) || random_.percent(30))) return false;
  quota.use();
  return true;
}

void RealNetwork::send(Parcel parcel, RunTime now, double progress) {
  ++recording_.messages;
  if (now >= end_ || parcel.from == parcel.to) return schedule(std::move(parcel), now);
  const bool doubled = strikes(duplicates_[parcel.to.index], progress);
  if (!doubled && strikes(drops_[parcel.to.index], progress))
    return recording_.note(RealFault::drop, now, "dropped: " + start_of_line(parcel.line));
  const RunTime opens = link_opens(parcel.from, parcel.to, now);
  if (doubled) {
    recording_.note(RealFault::duplicate, now, "duplicated: " + start_of_line(parcel.line));
    const bool lags = bounds_.channels != Channels::fifo && random_.percent(50);
    schedule(parcel, std::min(opens + (lags ? up_to(end_ / 4) : latency()), end_));
  }
  schedule(std::move(parcel), std::min(opens + latency(), end_));
}

void RealNetwork::schedule(Parcel parcel, RunTime arrival) {
  if (cut_off_.contains(parcel.from) && parcel.to != parcel.from) {
    written_twice_ = written_twice_ || written_to_.contains(parcel.to);
    written_to_.insert(parcel.to);
  }
  if (bounds_.channels == Channels::fifo) {
    RunTime& last = last_arrival_[{parcel.from, parcel.to}];
    arrival = last = std::max(last, arrival);
  }
  in_flight_.emplace(arrival, std::move(parcel));
}

RunTime RealNetwork::next_arrival() const {
  return in_flight_.empty() ? RunTime::max() : in_flight_.begin()->first;
}

std::optional<RealNetwork::Parcel> RealNetwork::take_arrived(RunTime now) {
  if (next_arrival() > now) return {};
  return std::move(in_flight_.extract(in_flight_.begin()).mapped());
}

void RealNetwork::sender_crashed(ProcessId p) {
  if (bounds_.channels != Channels::lossy) return;
  std::erase_if(in_flight_, [&](const auto& entry) { return entry.second.from == p && random_.percent(50); });
}

}  // namespace mtcheck::detail
