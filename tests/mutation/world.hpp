// The bounds of a judgement, in a form that both the checker and the simulator can be given.
#pragma once

#include <mtcheck/protocol.hpp>

#include <optional>
#include <random>
#include <string>
#include <vector>

namespace mutation {

using mtcheck::Amount;
using mtcheck::PerProcess;
using mtcheck::ProcessId;
using mtcheck::ProcessSet;
using mtcheck::SeqNo;
using mtcheck::Setup;
using mtcheck::TransferId;
using mtcheck::Value;

struct World {
  std::string name;
  std::vector<std::int64_t> transfers;  // of each process
  std::vector<std::int64_t> init;       // empty for a broadcast alone
  std::vector<std::int64_t> amounts;
  std::vector<std::int64_t> forged_amounts;  // these two are left to the checker if empty
  std::vector<std::int64_t> reads;
  std::size_t crashes = 0;
  std::optional<ProcessId> byzantine;
  bool lossy = false;
  bool too_large_to_explore = false;

  [[nodiscard]] std::size_t n() const { return transfers.size(); }
  [[nodiscard]] bool is_byzantine(ProcessId p) const { return byzantine == p; }

  [[nodiscard]] Setup setup(ProcessId self) const {
    Setup setup{.self = self, .n = n(), .t = crashes + (byzantine ? 1 : 0), .init = PerProcess<Amount>(n())};
    for (ProcessId p; p.index < init.size(); ++p.index) setup.init[p] = {init[p.index]};
    return setup;
  }
};

class Dice {
 public:
  explicit Dice(std::uint32_t seed) : engine_(seed) {}
  std::uint32_t below(std::size_t bound) { return static_cast<std::uint32_t>(engine_() % bound); }
  bool one_in(std::size_t odds) { return below(odds) == 0; }
  template <class T>
  T any_of(const std::vector<T>& items) {
    return items[below(items.size())];
  }
  template <class T>
  T take_from(std::vector<T>& items) {
    std::swap(items[below(items.size())], items.back());
    T item = std::move(items.back());
    items.pop_back();
    return item;
  }

 private:
  std::mt19937 engine_;
};

// What the simulator's Byzantine process wants to say. Each ledger puts it in its own words, in forge().
struct Lie {
  std::size_t n = 0;
  TransferId id;
  ProcessId to;
  std::int64_t amount = 0;
};

// The simulator throws this, with the name of the property.
struct Broken : std::runtime_error {
  using std::runtime_error::runtime_error;
};

inline void require(bool condition, const char* property) {
  if (!condition) throw Broken(property);
}

inline std::uint64_t fnv_hash(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

}  // namespace mutation
