// Reduction: symmetry. If a renaming of processes leaves the scenario as it is, it maps each shard onto
// another with the same verdict and counts. So the least shard of each orbit is searched, and counted once
// for each member. No state is ever renamed, so traces have real names.
//
// The renamings are never listed. One is built place by place, and given up as soon as its image is the
// greater.
#pragma once

#include <mtcheck/checker/explore/model.hpp>

namespace mtcheck::detail {

// Each process's first choice.
using FirstChoices = std::vector<std::uint32_t>;

// The renamings keep balances and bounds as they are, and move no Byzantine process.
class Orbits {
 public:
  explicit Orbits(const Bounds& bounds);

  [[nodiscard]] bool are_trivial() const { return renamings_ == 1; }
  // Nothing if the shard is not the least of its orbit.
  std::optional<std::uint64_t> size_if_least(const FirstChoices& choices);
  // After such a shard: nor is any that agrees with it up to this process.
  [[nodiscard]] std::size_t decisive() const { return decisive_; }
  FirstChoices least_of(FirstChoices choices);

 private:
  // These two return false, and leave the renaming as it stands, once its image is the lesser.
  bool fill(ProcessId place, std::uint64_t renamings);
  bool compare(ProcessId place, std::uint64_t renamings);
  [[nodiscard]] std::optional<ProcessId> payee(std::uint32_t choice) const;
  // Gives the payee the first free place, if it has none.
  std::uint32_t renamed(std::uint32_t choice);
  void assign(ProcessId p, ProcessId place);

  std::uint32_t amounts_;
  std::vector<ProcessSet> peers_;  // those that each process may be renamed to
  std::uint64_t renamings_ = 1;

  // Of the current shard, and of the renaming that is being built.
  FirstChoices choices_;
  ProcessSet payees_;
  std::uint64_t fixing_ = 0;
  std::size_t decisive_ = 0;
  struct {
    ProcessSet placed;
    ProcessSet filled;
  } done_;
  std::vector<ProcessId> place_of_;
  std::vector<ProcessId> process_at_;
};

}  // namespace mtcheck::detail
