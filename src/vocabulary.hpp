// The paper's terms as strong types.
#pragma once

#include <bit>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <limits>
#include <stdexcept>
#include <string>
#include <vector>

namespace mtcheck {

// A process, and the account that it owns. p1 has index 0.
struct ProcessId {
  std::uint32_t index = 0;
  auto operator<=>(const ProcessId&) const = default;
};

// Sums saturate, so that no forged amount can overflow in protocol code.
struct Amount {
  std::int64_t value = 0;
  auto operator<=>(const Amount&) const = default;

  static constexpr Amount largest() { return {std::numeric_limits<std::int64_t>::max()}; }
  static constexpr Amount smallest() { return {std::numeric_limits<std::int64_t>::min()}; }

  friend constexpr Amount operator+(Amount a, Amount b) {
    std::int64_t sum = 0;
    if (!__builtin_add_overflow(a.value, b.value, &sum)) return {sum};
    return b.value > 0 ? largest() : smallest();
  }
  friend constexpr Amount operator-(Amount a, Amount b) {
    std::int64_t difference = 0;
    if (!__builtin_sub_overflow(a.value, b.value, &difference)) return {difference};
    return b.value < 0 ? largest() : smallest();
  }
  constexpr Amount& operator+=(Amount other) { return *this = *this + other; }
  constexpr Amount& operator-=(Amount other) { return *this = *this - other; }
};

// A process's first broadcast has sequence number 1.
struct SeqNo {
  std::uint32_t value = 0;
  auto operator<=>(const SeqNo&) const = default;
  [[nodiscard]] constexpr SeqNo next() const { return {value + 1}; }
};

namespace detail {
[[noreturn]] void throw_no_entry(ProcessId p, std::size_t size);
}  // namespace detail

// One T for each process. Unlike a plain vector, it follows a renaming of the processes.
template <class T>
class PerProcess {
 public:
  PerProcess() = default;
  explicit PerProcess(std::size_t n, const T& each = T{}) : items_(n, each) {}
  auto operator<=>(const PerProcess&) const = default;

  decltype(auto) operator[](ProcessId p) { return items_[checked(p)]; }
  decltype(auto) operator[](ProcessId p) const { return items_[checked(p)]; }
  [[nodiscard]] bool has(ProcessId p) const { return p.index < items_.size(); }
  [[nodiscard]] std::size_t size() const { return items_.size(); }
  void resize(std::size_t n) { items_.resize(n); }
  auto begin() { return items_.begin(); }
  auto end() { return items_.end(); }
  [[nodiscard]] auto begin() const { return items_.begin(); }
  [[nodiscard]] auto end() const { return items_.end(); }

 private:
  [[nodiscard]] std::size_t checked(ProcessId p) const {
    if (!has(p)) detail::throw_no_entry(p, size());
    return p.index;
  }

  // A vector<bool> has no references to give.
  std::conditional_t<std::is_same_v<T, bool>, std::deque<T>, std::vector<T>> items_;
};

// A set of the processes of a scenario, which has at most `capacity` of them.
class ProcessSet {
 public:
  static constexpr std::uint32_t capacity = 63;

  class Iterator {
   public:
    constexpr explicit Iterator(std::uint64_t rest) : rest_(rest) {}
    bool operator==(const Iterator&) const = default;
    constexpr ProcessId operator*() const { return {static_cast<std::uint32_t>(std::countr_zero(rest_))}; }
    constexpr Iterator& operator++() {
      rest_ &= rest_ - 1;
      return *this;
    }

   private:
    std::uint64_t rest_;
  };

  constexpr ProcessSet() = default;
  static constexpr ProcessSet from_bits(std::uint64_t bits) { return ProcessSet(bits); }
  static constexpr ProcessSet first(std::size_t n) { return ProcessSet((std::uint64_t{1} << n) - 1); }
  static constexpr ProcessSet of(ProcessId p) {
    // One id past the capacity is left for the unknown payee.
    if (p.index > capacity) throw std::out_of_range("a ProcessSet holds only the processes of a scenario");
    return ProcessSet(std::uint64_t{1} << p.index);
  }
  auto operator<=>(const ProcessSet&) const = default;

  [[nodiscard]] constexpr bool contains(ProcessId p) const {
    return p.index <= capacity && ((bits_ >> p.index) & 1U) != 0;
  }
  [[nodiscard]] constexpr bool includes(ProcessSet other) const { return (other.bits_ & ~bits_) == 0; }
  [[nodiscard]] constexpr std::size_t size() const { return static_cast<std::size_t>(std::popcount(bits_)); }
  [[nodiscard]] constexpr bool empty() const { return bits_ == 0; }
  [[nodiscard]] constexpr std::uint64_t bits() const { return bits_; }
  constexpr void insert(ProcessId p) { bits_ |= of(p).bits_; }
  constexpr void erase(ProcessId p) { bits_ &= ~of(p).bits_; }
  [[nodiscard]] constexpr Iterator begin() const { return Iterator(bits_); }
  [[nodiscard]] constexpr Iterator end() const { return Iterator(0); }

  friend constexpr ProcessSet operator|(ProcessSet a, ProcessSet b) { return ProcessSet(a.bits_ | b.bits_); }
  friend constexpr ProcessSet operator&(ProcessSet a, ProcessSet b) { return ProcessSet(a.bits_ & b.bits_); }
  friend constexpr ProcessSet operator-(ProcessSet a, ProcessSet b) { return ProcessSet(a.bits_ & ~b.bits_); }

 private:
  constexpr explicit ProcessSet(std::uint64_t bits) : bits_(bits) {}
  std::uint64_t bits_ = 0;
};

// What a broadcast carries: a ledger's message, which the broadcast may copy and compare but not read.
struct Value {
  std::string bytes;
  auto operator<=>(const Value&) const = default;
};

// "p1", or while a scenario with replicas is being checked, "r1" for the first of those.
std::string to_string(ProcessId p);

namespace detail {

// While it lives, these processes are r1, r2 and so on in all that this thread writes and reads. A ProcessId
// is printed from deep inside users' types, where no scenario is at hand.
class ReplicaNames {
 public:
  explicit ReplicaNames(ProcessSet replicas);
  ReplicaNames(const ReplicaNames&) = delete;
  ReplicaNames& operator=(const ReplicaNames&) = delete;
  ~ReplicaNames();

  static ProcessSet current();

 private:
  ProcessSet outer_;
};

}  // namespace detail

// Bad usage or input. The message gives the place, the cause and the mend; the exit code is 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

enum class Verdict { holds, passed, violated, unknown };

constexpr const char* to_string(Verdict verdict) {
  switch (verdict) {
    case Verdict::holds:
      return "holds";
    case Verdict::passed:
      return "passed";
    case Verdict::violated:
      return "violated";
    case Verdict::unknown:
      break;
  }
  return "unknown";
}

}  // namespace mtcheck

template <>
struct std::hash<mtcheck::ProcessId> {
  std::size_t operator()(mtcheck::ProcessId p) const noexcept { return p.index; }
};

template <>
struct std::hash<mtcheck::SeqNo> {
  std::size_t operator()(mtcheck::SeqNo sn) const noexcept { return sn.value; }
};
