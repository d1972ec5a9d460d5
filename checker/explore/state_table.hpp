// The global states of the plain engine, in the order found: its visited set and its queue in one.
#pragma once

#include <mtcheck/checker/explore/interner.hpp>

#include <algorithm>

namespace mtcheck::detail {

// A state costs its n words, and from 5 to 10 bytes of index.
class StateTable {
 public:
  StateTable(std::size_t width, const Budget& budget) : width_(width), budget_(budget), slots_(1024) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Ids operator[](std::size_t index) const { return {address(index), width_}; }

  // Adds each state of a flat list that is new. Fetching their slots together hides the memory's latency.
  void insert_all(Ids states) {
    while ((size_ + states.size() / width_) * 5 > slots_.size() * 4) grow();
    hashes_.clear();
    for (std::size_t at = 0; at < states.size(); at += width_) {
      hashes_.push_back(hash(states.subspan(at, width_)));
      __builtin_prefetch(&slots_[hashes_.back() & mask()]);
    }
    for (std::size_t i = 0; i < hashes_.size(); ++i) insert(states.subspan(i * width_, width_), hashes_[i]);
  }

 private:
  static constexpr std::size_t block_states = 1U << 12U;

  static std::uint64_t hash(Ids state) {
    std::uint64_t hashed = 0;
    for (const Id local : state) hashed = mix(hashed, local);
    return hashed;
  }
  // A slot is 0, or an index plus one. The bits that no index needs hold more of the hash.
  [[nodiscard]] Id mask() const { return static_cast<Id>(slots_.size() - 1); }
  [[nodiscard]] Id tag(std::uint64_t hashed) const { return static_cast<Id>(hashed >> 32U) & ~mask(); }
  [[nodiscard]] Id* address(std::size_t index) const {
    return blocks_[index / block_states].get() + index % block_states * width_;
  }

  void insert(Ids state, std::uint64_t hashed) {
    std::size_t at = hashed & mask();
    for (; slots_[at] != 0; at = (at + 1) & mask()) {
      if ((slots_[at] & ~mask()) != tag(hashed)) continue;
      const Id* known = address((slots_[at] & mask()) - 1);
      if (std::equal(state.begin(), state.end(), known, std::equal_to<>())) return;
    }
    if (size_ % block_states == 0)
      blocks_.push_back(std::make_unique_for_overwrite<Id[]>(block_states * width_));
    std::copy(state.begin(), state.end(), address(size_));
    slots_[at] = tag(hashed) | static_cast<Id>(++size_);
  }

  // The old index is freed first, and the new one is rebuilt from the states.
  void grow() {
    const std::size_t slots = slots_.size() * 2;
    if (slots > std::size_t{1} << 32U)
      throw OutOfBudget(OutOfBudget::Cause::memory, "the table of states is full");
    slots_ = std::vector<Id>();
    budget_.reserve(slots * sizeof(Id));
    slots_.resize(slots);
    constexpr std::size_t ahead = 16;
    for (std::size_t index = 0; index < size_; ++index) {
      if (index + ahead < size_) __builtin_prefetch(&slots_[hash((*this)[index + ahead]) & mask()]);
      const std::uint64_t hashed = hash((*this)[index]);
      std::size_t at = hashed & mask();
      while (slots_[at] != 0) at = (at + 1) & mask();
      slots_[at] = tag(hashed) | static_cast<Id>(index + 1);
    }
  }

  std::size_t width_;
  const Budget& budget_;
  std::size_t size_ = 0;
  std::vector<std::unique_ptr<Id[]>> blocks_;
  std::vector<Id> slots_;
  std::vector<std::uint64_t> hashes_;
};

}  // namespace mtcheck::detail
