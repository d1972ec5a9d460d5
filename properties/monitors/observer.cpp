#include <mtcheck/properties/monitors/observer.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

using Status = Recorded::Status;

template <class T>
void insert_sorted(std::vector<T>& items, std::type_identity_t<T>&& item) {
  constexpr std::size_t first_capacity = 8;
  if (items.empty()) items.reserve(first_capacity);
  if (items.empty() || items.back().sn < item.sn) return items.push_back(std::move(item));
  const auto place = std::lower_bound(items.begin(), items.end(), item);
  if (place == items.end() || *place != item) items.insert(place, std::move(item));
}

bool has_sn(const std::vector<Carried>& items, SeqNo sn) {
  if (items.empty() || items.back().sn < sn) return false;
  return std::lower_bound(items.begin(), items.end(), Carried{sn, {}})->sn == sn;
}

// The transfers that were applied past the lowest sequence number that is missing.
std::size_t overtakers(const std::vector<Applied>& applied) {
  std::size_t in_order = applied.size();
  while (in_order > 0 && applied[in_order - 1].sn.value > in_order) --in_order;
  return applied.size() - in_order;
}

}  // namespace

void Observer::start(const Setup& setup) {
  applied.resize(setup.n);
  delivered.resize(setup.n);
  balances = setup.init;
}

void Observer::invoke(const Request& request, Clock clock, bool aborts_at_once) {
  const bool counts = request.kind != Request::Kind::read && !aborts_at_once;
  history.push_back({request, Recorded::Status::pending, counts, {}, {clock.begin(), clock.end()}});
  if (counts) ++transfers;
}

Recorded& Observer::finish(Recorded::Status status) {
  if (!pending()) throw std::logic_error("the process returned from an operation, but none was pending");
  history.back().status = status;
  return history.back();
}

std::string call_text(const Request& request) {
  if (request.kind == Request::Kind::broadcast) return "broadcast()";
  if (request.kind == Request::Kind::read) return "balance(" + to_string(request.account) + ")";
  return "transfer(" + to_string(request.account) + ", " + std::to_string(request.amount.value) + ")";
}

// The monitor follows the proof of Theorem 1: S_i is the order in which the process applies transfers.
void Observer::on_applied(const Effect& effect, ProcessId self, Tally& tally) {
  const ProcessId sender = effect.id.sender;
  if (!balances.has(sender)) return void(monitor_failed = reports_belied = true);
  std::vector<Applied>& from_sender = applied[sender];
  const bool in_order = effect.id.sn.value == from_sender.size() + 1;
  const bool funded = Amount{0} <= effect.amount && effect.amount <= balances[sender];
  const bool in_process_order = sender != self || (pending() && effect.id.sn.value == transfers - lost);
  if (!in_order || !funded || !in_process_order || !balances.has(effect.payee)) monitor_failed = true;

  balances[sender] -= effect.amount;
  if (balances.has(effect.payee)) balances[effect.payee] += effect.amount;
  insert_sorted(from_sender, {effect.id.sn, effect.payee, effect.amount});
  tally.overtaking = std::max<std::uint64_t>(tally.overtaking, overtakers(from_sender));
}

// The monitor bets that the transfer counts exactly if the recovery has it. The others' reports will tell.
void Observer::on_cut_off(ProcessId self) {
  const bool is_lost = history.back().counts && applied[self].size() < transfers - lost;
  finish(is_lost ? Status::lost : Status::unknown);
  if (is_lost) ++lost;
}

bool Observer::has_applied(const Effect& effect) const {
  return effect.kind == Effect::Kind::applied && applied.has(effect.id.sender) &&
         std::ranges::binary_search(applied[effect.id.sender],
                                    Applied{effect.id.sn, effect.payee, effect.amount});
}

void Observer::observe(const Effect& effect, ProcessId self, bool justified_aborts, Tally& tally) {
  switch (effect.kind) {
    case Effect::Kind::send:
    case Effect::Kind::write:
    case Effect::Kind::set_timer:
    case Effect::Kind::cancel_timer:
    case Effect::Kind::restart:
      return;
    case Effect::Kind::cut_off:
      return on_cut_off(self);
    case Effect::Kind::broadcast:
      return insert_sorted(broadcasts, {effect.id.sn, {effect.body}});
    case Effect::Kind::deliver:
      tally.note(Reached::delivery);
      if (has_sn(delivered[effect.id.sender], effect.id.sn)) delivered_twice = effect.id;
      return insert_sorted(delivered[effect.id.sender], {effect.id.sn, {effect.body}});
    case Effect::Kind::applied:
      return on_applied(effect, self, tally);
    case Effect::Kind::commit:
      if (finish(Status::done).request.kind == Request::Kind::broadcast) return;
      if (applied[self].size() != transfers - lost) monitor_failed = true;
      return tally.note(Reached::commit);
    case Effect::Kind::abort:
      if (finish(Status::aborted).request.amount <= balances[self] && justified_aborts) monitor_failed = true;
      return tally.note(Reached::abort);
    case Effect::Kind::result: {
      Recorded& read = finish(Status::done);
      read.result = effect.amount;
      if (read.result != balances[read.request.account]) monitor_failed = true;
      return tally.note(Reached::read);
    }
    case Effect::Kind::refused:
    case Effect::Kind::unknown:
      finish(effect.kind == Effect::Kind::refused ? Status::refused : Status::unknown);
      monitor_failed = true;
      return;
  }
}

void Observer::compare(const std::vector<Amount>& view) {
  if (std::equal(view.begin(), view.end(), balances.begin(), balances.end())) return;
  reports_belied = true;
  if (!pending()) monitor_failed = true;
}

}  // namespace mtcheck::detail
