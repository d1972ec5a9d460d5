#include <mtcheck/checker/explore/orbits.hpp>

namespace mtcheck::detail {
namespace {

// Past this, further processes stay fixed. What is left is still a group.
constexpr std::uint64_t most_renamings = std::uint64_t{1} << 40U;

bool have_equal_bounds(const Bounds& bounds, ProcessId a, ProcessId b) {
  return bounds.init[a] == bounds.init[b] && bounds.transfers[a] == bounds.transfers[b] &&
         (!bounds.reads || (*bounds.reads)[a] == (*bounds.reads)[b]);
}

}  // namespace

Orbits::Orbits(const Bounds& bounds)
    : amounts_(static_cast<std::uint32_t>(bounds.amounts.size())),
      place_of_(bounds.n()),
      process_at_(bounds.n()) {
  for (const ProcessId p : bounds.everyone()) peers_.push_back(ProcessSet::of(p));
  for (const ProcessId added : bounds.honest() & bounds.clients()) {
    ProcessSet peers = ProcessSet::of(added);
    for (const ProcessId earlier : bounds.honest() & ProcessSet::first(added.index)) {
      if (have_equal_bounds(bounds, earlier, added)) peers.insert(earlier);
    }
    if (renamings_ * peers.size() > most_renamings) break;
    renamings_ *= peers.size();
    for (const ProcessId p : peers) peers_[p.index] = peers;
  }
}

std::optional<ProcessId> Orbits::payee(std::uint32_t choice) const {
  return choice == 0 || choice == any_choice ? std::nullopt
                                             : std::optional(ProcessId{(choice - 1) / amounts_});
}

void Orbits::assign(ProcessId p, ProcessId place) {
  done_.placed.insert(p);
  done_.filled.insert(place);
  place_of_[p.index] = place;
  process_at_[place.index] = p;
}

std::uint32_t Orbits::renamed(std::uint32_t choice) {
  const std::optional<ProcessId> to = payee(choice);
  if (!to) return choice;
  if (!done_.placed.contains(*to)) assign(*to, *(peers_[to->index] - done_.filled).begin());
  return 1 + place_of_[to->index].index * amounts_ + (choice - 1) % amounts_;
}

bool Orbits::fill(ProcessId place, std::uint64_t renamings) {
  if (place.index == choices_.size()) return fixing_ += renamings, true;
  if (done_.filled.contains(place)) return compare(place, renamings);
  const auto before = done_;
  for (ProcessSet candidates = peers_[place.index] - done_.placed; !candidates.empty();) {
    // Those that nobody pays, and that make the same choice, lead to the same images.
    const ProcessId p = *candidates.begin();
    ProcessSet twins = ProcessSet::of(p);
    for (const ProcessId q : payees_.contains(p) ? ProcessSet() : candidates - payees_) {
      if (choices_[q.index] == choices_[p.index]) twins.insert(q);
    }
    candidates = candidates - twins;
    assign(p, place);
    if (!compare(place, renamings * twins.size())) return false;
    done_ = before;
  }
  return true;
}

bool Orbits::compare(ProcessId place, std::uint64_t renamings) {
  const std::uint32_t image = renamed(choices_[process_at_[place.index].index]);
  if (image == choices_[place.index]) return fill({place.index + 1}, renamings);
  if (image > choices_[place.index]) return true;
  decisive_ = place.index;
  for (std::size_t read = 0; read <= place.index; ++read)
    decisive_ = std::max<std::size_t>(decisive_, process_at_[read].index);
  return false;
}

std::optional<std::uint64_t> Orbits::size_if_least(const FirstChoices& choices) {
  choices_ = choices;
  payees_ = {};
  for (const std::uint32_t choice : choices) {
    if (const std::optional<ProcessId> to = payee(choice)) payees_.insert(*to);
  }
  fixing_ = 0;
  done_ = {};
  return fill({0}, 1) ? std::optional(renamings_ / fixing_) : std::nullopt;
}

FirstChoices Orbits::least_of(FirstChoices choices) {
  while (!size_if_least(choices)) {
    for (const ProcessId p : ProcessSet::first(choices.size()) - done_.placed)
      assign(p, *(peers_[p.index] - done_.filled).begin());
    for (std::size_t p = 0; p < choices.size(); ++p) choices[place_of_[p].index] = renamed(choices_[p]);
  }
  return choices;
}

}  // namespace mtcheck::detail
