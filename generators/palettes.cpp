#include <mtcheck/generators/palettes.hpp>

#include <mtcheck/src/resources/budget.hpp>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t beyond_reach = std::uint64_t{1} << 60U;
constexpr std::size_t largest_alphabet = 1'000'000;

std::uint64_t saturated(unsigned __int128 number) {
  return number < beyond_reach ? static_cast<std::uint64_t>(number) : beyond_reach;
}

std::uint64_t binomial(std::size_t n, std::size_t k) {
  if (k > n) return 0;
  std::uint64_t result = 1;
  for (std::size_t i = 1; i <= k && result < beyond_reach; ++i) {
    result = saturated(static_cast<unsigned __int128>(result) * (n - k + i) / i);
  }
  return result;
}

}  // namespace

void for_each_choice(const std::function<void(const Choose&)>& build, std::size_t most) {
  struct Digit {
    std::size_t chosen;
    std::size_t options;
  };
  std::vector<Digit> odometer;
  for (std::size_t built = 0; built < largest_alphabet; ++built) {
    std::size_t position = 0;
    build([&](std::size_t options) {
      if (position == odometer.size()) odometer.push_back({0, options});
      return odometer[position++].chosen;
    });
    while (!odometer.empty() && ++odometer.back().chosen >= odometer.back().options) odometer.pop_back();
    if (odometer.empty() || built + 1 == most) return;
  }
  throw OutOfBudget(OutOfBudget::Cause::size,
                    "a Byzantine process could forge over a million messages; use fuzz");
}

Palettes::Palettes(const Bounds& bounds, std::vector<TransferId> instances, std::vector<Value> alphabet,
                   Extent extent)
    : instances_(std::move(instances)),
      alphabet_(std::move(alphabet)),
      byzantine_(bounds.byzantine),
      opaque_(!bounds.has_accounts()),
      values_(std::min(bounds.forged_values, alphabet_.size())) {
  if (instances_.empty() || byzantine_.empty() || values_ == 0) {
    silent_ = 1;
    return;
  }
  if (extent != Extent::full) silent_ = 1;
  if (extent != Extent::full && bounds.links) one_flood_ = instances_.size() * flooded_values();
  if (extent == Extent::one_flood) return;
  full_ = 1;
  for (const TransferId instance : instances_) {
    full_ = saturated(static_cast<unsigned __int128>(full_) * choices(instance));
    if (extent == Extent::gradual && instances_.size() > 1)
      one_instance_ = saturated(one_instance_ + choices(instance));
  }
}

std::uint64_t Palettes::size() const { return silent_ + one_flood_ + one_instance_ + full_; }

std::uint64_t Palettes::choices(TransferId instance) const {
  if (opaque_) return byzantine_.contains(instance.sender) ? 1 : 2 * values_ + 1;
  return binomial(alphabet_.size(), values_);
}

std::vector<Value> Palettes::choice(std::uint64_t rank) const {
  std::vector<Value> chosen;
  if (opaque_) {
    // With the honest value and without it in turn, and ever more of the rest below it.
    const bool has_honest = rank % 2 == 0 && rank < 2 * values_;
    if (has_honest) chosen.push_back(alphabet_.front());
    for (std::size_t i = 0; i < rank / 2; ++i) chosen.push_back(alphabet_.at(values_ + 1 + i));
    for (std::size_t i = 1; chosen.size() < values_; ++i) chosen.push_back(alphabet_.at(i));
  }
  for (std::size_t next = 0; chosen.size() < values_; ++next) {
    const std::uint64_t with_next = binomial(alphabet_.size() - next - 1, values_ - chosen.size() - 1);
    if (rank < with_next) {
      chosen.push_back(alphabet_[next]);
    } else {
      rank -= with_next;
    }
  }
  return chosen;
}

Palette Palettes::at(std::uint64_t index) const {
  if (index < silent_) return {};
  index -= silent_;
  if (index < one_flood_) {
    return {{{instances_[index / flooded_values()], {alphabet_[index % flooded_values()]}}}, true};
  }
  index -= one_flood_;
  if (index < one_instance_) {
    for (const TransferId instance : instances_) {
      if (index < choices(instance)) return {{{instance, choice(index)}}, false};
      index -= choices(instance);
    }
  }
  index -= one_instance_;
  Palette palette;
  for (const TransferId instance : instances_) {
    palette.values[instance] = choice(index % choices(instance));
    index /= choices(instance);
  }
  return palette;
}

}  // namespace mtcheck::detail
