// Fixing each process's first transfer, or that it makes none, splits a search into shards that share no
// state and no history.
//
// Reduction: symmetry. If a renaming of processes leaves the scenario as it is, it maps each shard onto
// another with the same verdict and counts. So one shard of each orbit is searched, and counted once for each
// member. No state is ever renamed, so traces have real names.
#pragma once

#include <mtcheck/checker/explore/model.hpp>

namespace mtcheck::detail {

// Part `index` of `of`, from 1, as --shard gives it.
struct Part {
  std::uint64_t index = 1;
  std::uint64_t of = 1;
};

struct Shard {
  BOOST_HANA_DEFINE_STRUCT(Shard, (std::vector<std::uint32_t>, first_choices), (std::uint64_t, orbit));
};

using Renaming = std::vector<ProcessId>;
// The renamings that keep balances and bounds as they are, and move no Byzantine process. The first does
// nothing.
std::vector<Renaming> scenario_renamings(const Bounds& bounds);

class Shards {
 public:
  // The whole search as one shard, which belongs to part 1.
  Shards(std::size_t n, Part part);
  Shards(const Bounds& bounds, bool one_per_orbit, Part part);

  std::optional<Shard> next(const Budget& budget);
  // How many shards there are in this part, each member of an orbit counted. Exact only for a whole search.
  [[nodiscard]] double total() const;

 private:
  using Choices = std::vector<std::uint32_t>;
  // The choice of process `p` in the current shard's image under a renaming.
  [[nodiscard]] std::uint32_t image_at(std::size_t renaming, std::size_t p) const;
  // The size of the current shard's orbit, if it is the least member. If not, may skip more that are not.
  std::optional<std::uint64_t> orbit_if_least();
  std::uint64_t number_of_orbit();
  std::optional<Shard> current();
  void advance();

  Part part_;
  bool one_per_orbit_ = false;
  std::size_t amounts_ = 1;
  std::vector<Renaming> renamings_;
  std::vector<Renaming> inverses_;
  std::vector<Choices> options_;  // for each process, ascending
  std::vector<std::size_t> odometer_;
  Choices choices_;
  std::uint64_t orbits_seen_ = 0;
  std::map<Choices, std::uint64_t> orbit_numbers_;
  bool exhausted_ = false;
};

}  // namespace mtcheck::detail
