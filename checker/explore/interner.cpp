#include <mtcheck/checker/explore/interner.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

std::uint32_t hash_bytes(std::string_view bytes) {
  std::uint64_t hash = bytes.size();
  std::uint64_t word = 0;
  if (bytes.size() < sizeof word) {
    for (const char byte : bytes) word = word << 8U | static_cast<unsigned char>(byte);
    return static_cast<std::uint32_t>(mix(hash, word));
  }
  for (std::size_t at = 0; at < bytes.size(); at += sizeof word) {
    std::memcpy(&word, bytes.data() + std::min(at, bytes.size() - sizeof word), sizeof word);
    hash = mix(hash, word);
  }
  return static_cast<std::uint32_t>(hash);
}

}  // namespace

Id* Arena::allocate(std::size_t words) {
  if (words > free_.size()) {
    const std::size_t size = std::max(words, std::size_t{256} << std::min<std::size_t>(blocks_.size(), 13));
    blocks_.push_back(std::make_unique_for_overwrite<Id[]>(size));
    if (size * sizeof(Id) > 2 * huge_page) prefer_huge_pages(blocks_.back().get(), size * sizeof(Id));
    free_ = {blocks_.back().get(), size};
  }
  Id* const start = free_.data();
  free_ = free_.subspan(words);
  return start;
}

inline std::size_t Interner::slot_of(std::string_view key, std::uint32_t hash) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t at = hash & mask;
  while (slots_[at].id != no_id && (slots_[at].hash != hash || bytes(slots_[at].id) != key))
    at = (at + 1) & mask;
  return at;
}

Id Interner::find(Ids words) const {
  const std::string_view key(reinterpret_cast<const char*>(words.data()), words.size_bytes());
  return slots_[slot_of(key, hash_bytes(key))].id;
}

Interner::Entry Interner::intern(std::string_view key) {
  const std::uint32_t hash = hash_bytes(key);
  const std::size_t at = slot_of(key, hash);
  if (slots_[at].id != no_id) return {slots_[at].id, false};
  Id* const entry = arena_.allocate(1 + (key.size() + sizeof(Id) - 1) / sizeof(Id));
  *entry = static_cast<Id>(key.size());
  std::copy(key.begin(), key.end(), reinterpret_cast<char*>(entry + 1));
  const auto id = static_cast<Id>(entries_.size());
  entries_.push_back(entry);
  slots_[at] = {hash, id};
  if (entries_.size() * 2 >= slots_.size()) grow();
  return {id, true};
}

void Interner::grow() {
  if (slots_.size() >= std::size_t{1} << 31U)
    throw OutOfBudget(OutOfBudget::Cause::memory, "a table is full");
  if (slots_.size() > 1U << 16U) budget_->reserve(slots_.size() * 3 * sizeof(Slot));
  std::vector<Slot> larger;
  reserve_in_huge_pages(larger, slots_.size() * 2);
  larger.resize(slots_.size() * 2);
  const std::size_t mask = larger.size() - 1;
  for (const Slot slot : slots_) {
    if (slot.id == no_id) continue;
    std::size_t at = slot.hash & mask;
    while (larger[at].id != no_id) at = (at + 1) & mask;
    larger[at] = slot;
  }
  slots_.swap(larger);
}

}  // namespace mtcheck::detail
