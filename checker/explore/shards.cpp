#include <mtcheck/checker/explore/shards.hpp>

#include <mtcheck/checker/system/payment_process.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

// Past this, further processes stay fixed. What is left is still a group.
constexpr std::size_t most_renamings = 5040;

bool alike(const Bounds& bounds, ProcessId a, ProcessId b) {
  return bounds.init[a] == bounds.init[b] && bounds.transfers[a] == bounds.transfers[b] &&
         (!bounds.reads || (*bounds.reads)[a] == (*bounds.reads)[b]);
}

}  // namespace

std::vector<Renaming> scenario_renamings(const Bounds& bounds) {
  std::vector<Renaming> renamings(1);
  for (const ProcessId p : bounds.everyone()) renamings.front().push_back(p);
  // The permutations of k+1 processes are those of k, each followed by a swap of the new one with any of
  // them.
  for (const ProcessId added : bounds.honest()) {
    std::vector<Renaming> larger = renamings;
    for (const ProcessId earlier : bounds.honest() & ProcessSet::first(added.index)) {
      if (!alike(bounds, earlier, added)) continue;
      for (Renaming renaming : renamings) {
        std::swap(renaming[earlier.index], renaming[added.index]);
        larger.push_back(std::move(renaming));
      }
    }
    if (larger.size() > most_renamings) break;
    renamings = std::move(larger);
  }
  return renamings;
}

Shards::Shards(std::size_t n, Part part)
    : part_(part), options_(n, {any_first_choice}), odometer_(n), choices_(n, any_first_choice) {}

Shards::Shards(const Bounds& bounds, bool one_per_orbit, Part part) : Shards(bounds.n(), part) {
  one_per_orbit_ = one_per_orbit;
  amounts_ = bounds.amounts.size();
  // Parts are dealt by orbit even when every shard is searched, so that a part is the same for every engine.
  if (one_per_orbit || part.of > 1) renamings_ = scenario_renamings(bounds);
  for (const Renaming& renaming : renamings_) {
    Renaming& inverse = inverses_.emplace_back(renaming.size());
    for (const ProcessId p : bounds.everyone()) inverse[renaming[p.index].index] = p;
  }
  for (const ProcessId p : bounds.honest()) {
    options_[p.index] = {0};
    choices_[p.index] = 0;
    for (const ProcessId payee : bounds.transfers[p] > 0 ? bounds.setup(p).others() : ProcessSet()) {
      for (std::size_t i = 0; i < amounts_; ++i)
        options_[p.index].push_back(first_choice_number(bounds, payee, i));
    }
  }
}

double Shards::total() const {
  double shards = 1;
  for (const Choices& options : options_) shards *= static_cast<double>(options.size());
  return std::max(1.0, shards / static_cast<double>(part_.of));
}

std::uint32_t Shards::image_at(std::size_t renaming, std::size_t p) const {
  const std::uint32_t choice = choices_[inverses_[renaming][p].index];
  if (choice == 0 || choice == any_first_choice) return choice;
  const ProcessId payee = renamings_[renaming][(choice - 1) / amounts_];
  return static_cast<std::uint32_t>(1 + payee.index * amounts_ + (choice - 1) % amounts_);
}

std::optional<std::uint64_t> Shards::orbit_if_least() {
  std::uint64_t fixing = 0;
  for (std::size_t renaming = 0; renaming < renamings_.size(); ++renaming) {
    std::size_t p = 0;
    while (p < choices_.size() && image_at(renaming, p) == choices_[p]) ++p;
    if (p == choices_.size()) {
      ++fixing;
    } else if (image_at(renaming, p) < choices_[p]) {
      // The comparison read no choice past `decisive`, so it rules out every shard that starts as this does.
      std::size_t decisive = p;
      for (std::size_t read = 0; read <= p; ++read)
        decisive = std::max<std::size_t>(decisive, inverses_[renaming][read].index);
      while (++decisive < choices_.size()) odometer_[decisive] = options_[decisive].size() - 1;
      return {};
    }
  }
  return renamings_.size() / fixing;
}

// Shards come in ascending order, so the least member of an orbit comes before the others.
std::uint64_t Shards::number_of_orbit() {
  Choices least = choices_;
  Choices image(choices_.size());
  for (std::size_t renaming = 0; renaming < renamings_.size(); ++renaming) {
    for (std::size_t p = 0; p < image.size(); ++p) image[p] = image_at(renaming, p);
    if (image < least) least = image;
  }
  if (least != choices_) return orbit_numbers_.at(least);
  if (!renamings_.empty()) orbit_numbers_[least] = orbits_seen_;
  return orbits_seen_++;
}

std::optional<Shard> Shards::current() {
  const std::optional<std::uint64_t> orbit = one_per_orbit_ ? orbit_if_least() : 1;
  if (!orbit) return {};
  const std::uint64_t number = one_per_orbit_ ? orbits_seen_++ : number_of_orbit();
  if (number % part_.of != part_.index - 1) return {};
  return Shard{choices_, *orbit};
}

void Shards::advance() {
  for (std::size_t p = choices_.size(); p-- > 0;) {
    odometer_[p] = (odometer_[p] + 1) % options_[p].size();
    choices_[p] = options_[p][odometer_[p]];
    if (odometer_[p] != 0) return;
  }
  exhausted_ = true;
}

std::optional<Shard> Shards::next(const Budget& budget) {
  for (std::size_t skipped = 1; !exhausted_; ++skipped) {
    if (skipped % 1024 == 0) budget.check();
    std::optional<Shard> shard = current();
    advance();
    if (shard) return shard;
  }
  return {};
}

}  // namespace mtcheck::detail
