// Fixing each process's first transfer, or that it makes none, splits a search into shards that share no
// state and no history. Fixing a second transfer splits a shard in the same way.
#pragma once

#include <mtcheck/checker/explore/orbits.hpp>

namespace mtcheck::detail {

// Part `index` of `of`, from 1, as --shard gives it.
struct Part {
  std::uint64_t index = 1;
  std::uint64_t of = 1;
};

struct Shard {
  // `second_choices` is for the first few processes only, and empty until the shard is split.
  BOOST_HANA_DEFINE_STRUCT(Shard, (FirstChoices, first_choices), (std::uint64_t, orbit),
                           (std::vector<std::uint32_t>, second_choices));

  [[nodiscard]] std::vector<Choices> choices() const;
};

class Shards {
 public:
  // The whole search as one shard, which belongs to part 1.
  Shards(std::size_t n, Part part);
  Shards(const Bounds& bounds, bool one_per_orbit, Part part);

  std::optional<Shard> next(const Budget& budget);
  // By one more process's second transfer. Empty if there is none left.
  [[nodiscard]] std::vector<Shard> split(Shard shard) const;
  // How many shards there are in this part, each member of an orbit counted. Exact only for a whole search.
  [[nodiscard]] double total() const;

 private:
  std::uint64_t number_of_orbit();
  std::optional<Shard> current();
  void advance();

  Part part_;
  bool one_per_orbit_ = false;
  std::optional<Orbits> orbits_;
  std::vector<std::vector<std::uint32_t>> options_;  // for each process, ascending
  ProcessSet pay_twice_;
  std::vector<std::size_t> odometer_;
  FirstChoices choices_;
  std::uint64_t orbits_seen_ = 0;
  std::map<FirstChoices, std::uint64_t> orbit_numbers_;
  bool exhausted_ = false;
};

}  // namespace mtcheck::detail
