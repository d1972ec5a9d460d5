#include <mtcheck/checker/explore/shards.hpp>

#include <mtcheck/checker/subject/payment_process.hpp>

#include <algorithm>

namespace mtcheck::detail {

std::vector<Choices> Shard::choices() const {
  std::vector<Choices> all;
  for (const std::uint32_t first : first_choices)
    all.push_back({first, all.size() < second_choices.size() ? second_choices[all.size()] : any_choice});
  return all;
}

Shards::Shards(std::size_t n, Part part)
    : part_(part), options_(n, {any_choice}), odometer_(n), choices_(n, any_choice) {}

Shards::Shards(const Bounds& bounds, bool one_per_orbit, Part part) : Shards(bounds.n(), part) {
  one_per_orbit_ = one_per_orbit;
  // Parts are dealt by orbit even when every shard is searched, so that a part is the same for every engine.
  if (one_per_orbit || part.of > 1) orbits_.emplace(bounds);
  for (const ProcessId p : bounds.honest()) {
    options_[p.index] = {0};
    choices_[p.index] = 0;
    if (bounds.transfers[p] > 1) pay_twice_.insert(p);
    for (const ProcessId payee : bounds.transfers[p] > 0 ? bounds.payees_of(p) : ProcessSet()) {
      for (std::size_t i = 0; i < bounds.amounts.size(); ++i)
        options_[p.index].push_back(choice_number(bounds, payee, i));
    }
  }
}

std::vector<Shard> Shards::split(Shard shard) const {
  std::vector<Shard> parts;
  for (const ProcessId p : pay_twice_ - ProcessSet::first(shard.second_choices.size())) {
    if (shard.first_choices[p.index] == 0) continue;
    shard.second_choices.resize(p.index + 1, any_choice);
    for (const std::uint32_t choice : options_[p.index])
      parts.emplace_back(shard).second_choices.back() = choice;
    break;
  }
  return parts;
}

double Shards::total() const {
  double shards = 1;
  for (const auto& options : options_) shards *= static_cast<double>(options.size());
  return std::max(1.0, shards / static_cast<double>(part_.of));
}

// Shards come in ascending order, so the least member of an orbit comes before the others.
std::uint64_t Shards::number_of_orbit() {
  if (one_per_orbit_ || !orbits_) return orbits_seen_++;
  const auto [entry, is_new] = orbit_numbers_.try_emplace(orbits_->least_of(choices_), orbits_seen_);
  return is_new ? orbits_seen_++ : entry->second;
}

std::optional<Shard> Shards::current() {
  const std::optional<std::uint64_t> orbit = one_per_orbit_ ? orbits_->size_if_least(choices_) : 1;
  if (!orbit) {
    for (std::size_t p = orbits_->decisive() + 1; p < choices_.size(); ++p)
      odometer_[p] = options_[p].size() - 1;
    return {};
  }
  if (number_of_orbit() % part_.of != part_.index - 1) return {};
  return Shard{choices_, *orbit, {}};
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
