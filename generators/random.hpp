#pragma once

#include <mtcheck/src/vocabulary.hpp>

namespace mtcheck::detail {

// SplitMix64. The standard distributions differ between libraries, and one seed must give one result.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }
  std::size_t below(std::size_t bound) {
    return static_cast<std::size_t>((static_cast<unsigned __int128>(next()) * bound) >> 64U);
  }
  bool percent(std::size_t chance) { return below(100) < chance; }

  template <class Items>
  auto one_of(const Items& items) {
    return items[below(items.size())];
  }
  ProcessId member(ProcessSet processes) {
    auto member = processes.begin();
    for (std::size_t skip = below(processes.size()); skip > 0; --skip) ++member;
    return *member;
  }
  ProcessSet subset(ProcessSet processes, std::size_t chance) {
    ProcessSet chosen;
    for (const ProcessId p : processes) {
      if (percent(chance)) chosen.insert(p);
    }
    return chosen;
  }

 private:
  std::uint64_t state_;
};

}  // namespace mtcheck::detail
