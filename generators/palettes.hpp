// The values that Byzantine processes use in each broadcast instance. The explorer tries every palette.
#pragma once

#include <mtcheck/generators/bounds.hpp>
#include <mtcheck/generators/forgery/domain.hpp>

namespace mtcheck::detail {

// Calls build(choose) once for each series of choices that it can make, or for the first `most`. Throws
// OutOfBudget past a million.
void for_each_choice(const std::function<void(const Choose&)>& build, std::size_t most = ~std::size_t{0});

struct Palette {
  std::map<TransferId, std::vector<Value>> values;
  // On an incomplete network, forge only the flood that the instance's sender would start.
  bool one_flood = false;
};

class Palettes {
 public:
  enum class Extent : std::uint8_t {
    full,       // every choice of `forged-values` values for each instance
    gradual,    // weaker adversaries first, which find most violations far sooner; then the full ones
    one_flood,  // one value at a time, which is all that one flood can meet
  };

  // `alphabet` holds every message of the ledger. Opaque values differ only in how they compare with the
  // honest one, so theirs is that value, `forged-values` above it, and as many below.
  Palettes(const Bounds& bounds, std::vector<TransferId> instances, std::vector<Value> alphabet,
           Extent extent);

  // Saturates at a number that no search reaches.
  [[nodiscard]] std::uint64_t size() const;
  [[nodiscard]] Palette at(std::uint64_t index) const;

 private:
  // Flooding never compares two values for order.
  [[nodiscard]] std::size_t flooded_values() const { return opaque_ ? values_ + 1 : alphabet_.size(); }
  [[nodiscard]] std::uint64_t choices(TransferId instance) const;
  [[nodiscard]] std::vector<Value> choice(std::uint64_t rank) const;

  std::vector<TransferId> instances_;
  std::vector<Value> alphabet_;
  ProcessSet byzantine_;
  bool opaque_;
  std::size_t values_;
  std::uint64_t silent_ = 0;
  std::uint64_t one_flood_ = 0;
  std::uint64_t one_instance_ = 0;
  std::uint64_t full_ = 0;
};

}  // namespace mtcheck::detail
