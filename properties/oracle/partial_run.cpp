#include <mtcheck/properties/oracle/partial_run.hpp>

namespace mtcheck::detail {
namespace {

// The output function of SplitMix64.
std::uint64_t scramble(std::uint64_t seed) {
  std::uint64_t bits = (seed + 1) * 0x9E3779B97F4A7C15;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
  return bits ^ (bits >> 31);
}

}  // namespace

PartialRun::PartialRun(const View& view)
    : view_(view),
      successors_(view.predecessors.reversed()),
      balances_(view.init),
      waiting_for_(view.events.size()),
      slot_(view.events.size()),
      done_(view.events.size()) {
  trail_.reserve(view.events.size());
  for (EventIndex index = 0; index < view.events.size(); ++index) {
    const ViewEvent& event = view.events[index];
    if (event.required) ++required_left_;
    if (event.kind == ViewEvent::Kind::observation) ++observations_left_;
    waiting_for_[index] = static_cast<std::uint32_t>(view.predecessors[index].size());
    if (waiting_for_[index] == 0) make_ready(index);
  }
  observe();
}

void PartialRun::take(EventIndex transfer) {
  append(transfer);
  observe();
}

void PartialRun::forge(const ForgedTransfer& transfer) {
  trail_.push_back(no_index);
  forged_.push_back(transfer);
  move_forged(transfer, 1);
  observe();
}

void PartialRun::rewind(std::size_t length) {
  while (trail_.size() > length) remove_last();
}

ViewSolution PartialRun::solution() const {
  ViewSolution solution{.forged = forged_};
  solution.order.reserve(trail_.size());
  for (const EventIndex index : trail_) {
    if (index != no_index && view_.events[index].id != no_index)
      solution.order.push_back(view_.events[index].id);
  }
  return solution;
}

std::vector<EventIndex>& PartialRun::ready_list(EventIndex index) {
  const ViewEvent& event = view_.events[index];
  if (event.kind != ViewEvent::Kind::transfer) return ready_observations_;
  return event.doubtful ? ready_doubtful_ : ready_transfers_;
}

void PartialRun::make_ready(EventIndex index) {
  std::vector<EventIndex>& ready = ready_list(index);
  slot_[index] = static_cast<std::uint32_t>(ready.size());
  ready.push_back(index);
}

void PartialRun::make_unready(EventIndex index) {
  std::vector<EventIndex>& ready = ready_list(index);
  ready[slot_[index]] = ready.back();
  slot_[ready.back()] = slot_[index];
  ready.pop_back();
}

void PartialRun::count(const ViewEvent& event, int change) {
  if (event.required) required_left_ -= change;
  if (event.required && event.kind != ViewEvent::Kind::milestone) required_done_ += change;
  if (event.kind == ViewEvent::Kind::observation) observations_left_ -= change;
}

void PartialRun::append(EventIndex index) {
  make_unready(index);
  trail_.push_back(index);
  done_[index] = 1;
  key_ += weight(index);
  apply_event(view_.events[index], balances_.data());
  count(view_.events[index], 1);
  for (const EventIndex later : successors_[index]) {
    if (--waiting_for_[later] == 0) make_ready(later);
  }
}

void PartialRun::remove_last() {
  const EventIndex index = trail_.back();
  trail_.pop_back();
  if (index == no_index) {
    move_forged(forged_.back(), -1);
    forged_.pop_back();
    return;
  }
  for (const EventIndex later : successors_[index]) {
    if (waiting_for_[later]++ == 0) make_unready(later);
  }
  const ViewEvent& event = view_.events[index];
  count(event, -1);
  balances_[event.to] -= event.amount;
  balances_[event.from] += event.amount;
  key_ -= weight(index);
  done_[index] = 0;
  make_ready(index);
}

// Observations leave the balances alone, so one pass will do: whatever they make ready joins the list's end.
void PartialRun::observe() {
  for (std::size_t slot = 0; slot < ready_observations_.size();) {
    if (admits(ready_observations_[slot])) {
      append(ready_observations_[slot]);
    } else {
      ++slot;
    }
  }
}

void PartialRun::move_forged(const ForgedTransfer& transfer, std::int64_t sign) {
  const std::int64_t amount = sign * transfer.amount;
  balances_[transfer.from] -= amount;
  balances_[transfer.to] += amount;
  const std::size_t accounts = view_.events.size();
  key_ += static_cast<Key>(amount) * (weight(accounts + transfer.to) - weight(accounts + transfer.from));
}

PartialRun::Key PartialRun::weight(std::size_t index) const {
  if (view_.events.size() <= 128 && view_.forgers.empty()) return Key{1} << index;
  return Key{scramble(2 * index)} << 64 | scramble(2 * index + 1);
}

}  // namespace mtcheck::detail
