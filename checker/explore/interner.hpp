// Gives each distinct string of bytes a small number. It compares whole strings, never fingerprints alone.
#pragma once

#include <mtcheck/src/resources/budget.hpp>
#include <mtcheck/src/resources/huge_pages.hpp>

#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace mtcheck::detail {

using Id = std::uint32_t;
using Ids = std::span<const Id>;
inline constexpr Id no_id = ~Id{0};

inline std::uint64_t mix(std::uint64_t a, std::uint64_t b) {
  const auto product = static_cast<unsigned __int128>(a ^ 0x9E3779B97F4A7C15U) * (b ^ 0xD1B54A32D192ED03U);
  return static_cast<std::uint64_t>(product) ^ static_cast<std::uint64_t>(product >> 64U);
}

// Hands out words that never move and are freed all at once.
class Arena {
 public:
  Id* allocate(std::size_t words);

 private:
  std::vector<std::unique_ptr<Id[]>> blocks_;
  std::span<Id> free_;
};

// As a deque, with blocks so large that finding an item touches nothing else.
template <class T>
class StableVector {
 public:
  T& operator[](std::size_t index) { return blocks_[index / block_size][index % block_size]; }
  const T& operator[](std::size_t index) const { return blocks_[index / block_size][index % block_size]; }
  [[nodiscard]] std::size_t size() const { return size_; }
  T& push_back(T item) {
    if (size_ % block_size == 0) {
      std::vector<T>& block = blocks_.emplace_back();
      size_ == 0 ? block.reserve(block_size) : reserve_in_huge_pages(block, block_size);
    }
    ++size_;
    return blocks_.back().emplace_back(std::move(item));
  }

 private:
  static constexpr std::size_t block_size = 1U << 17U;
  std::vector<std::vector<T>> blocks_;
  std::size_t size_ = 0;
};

class Interner {
 public:
  struct Entry {
    Id id;
    bool is_new;
  };

  explicit Interner(const Budget& budget) : budget_(&budget), slots_(64) {}

  Entry intern(std::string_view bytes);
  Entry intern(Ids words) {
    return intern({reinterpret_cast<const char*>(words.data()), words.size_bytes()});
  }

  // no_id if they were never interned.
  [[nodiscard]] Id find(Ids words) const;

  [[nodiscard]] std::string_view bytes(Id id) const {
    return {reinterpret_cast<const char*>(entries_[id] + 1), *entries_[id]};
  }
  [[nodiscard]] Ids words(Id id) const { return {entries_[id] + 1, *entries_[id] / sizeof(Id)}; }
  [[nodiscard]] std::size_t size() const { return entries_.size(); }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    Id id = no_id;
  };
  [[nodiscard]] std::size_t slot_of(std::string_view key, std::uint32_t hash) const;
  void grow();

  const Budget* budget_;
  Arena arena_;
  std::vector<const Id*> entries_;  // each is a length in bytes, then the bytes
  std::vector<Slot> slots_;
};

}  // namespace mtcheck::detail
