// What one serialization must satisfy, as a graph of events. The searches see nothing else of a
// specification.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/specification.hpp>

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace mtcheck::detail {

// An index into History::operations that counts on into the mock transfers.
using OperationId = std::uint32_t;
using EventIndex = std::uint32_t;
inline constexpr std::uint32_t no_index = std::numeric_limits<std::uint32_t>::max();

// Holds any sum or difference of amounts.
using WideSum = __int128;

// Whose serialization is sought.
struct Viewpoint {
  enum class Scope { process, transfers, everything };
  // With `stale_reads`, a read may take effect before it starts.
  enum class RealTime { ignored, stale_reads, respected };

  Scope scope = Scope::process;
  ProcessId process;
  RealTime real_time = RealTime::ignored;
};

// What all serializations of one witness must agree on, as far as it is decided.
struct Choices {
  enum class Fate : std::uint8_t { open, took_effect, lost };
  struct Precedence {
    OperationId before;
    OperationId after;
    std::optional<ProcessId> only_for;
  };
  // Whether the prefixes that a crashed process sees hold a transfer.
  struct Membership {
    ProcessId process;
    OperationId transfer;
    bool member;
  };

  std::vector<Fate> fates;  // of unknown transfers, by OperationId; empty while all are open
  std::vector<Operation> mock;
  std::vector<ProcessId> open_mocks;  // Byzantine processes whose mock history may go on
  bool pooled = false;                // each view may move money among Byzantine accounts as it likes
  std::vector<Precedence> precedences;
  std::vector<Membership> memberships;

  [[nodiscard]] Fate fate(OperationId id) const { return id < fates.size() ? fates[id] : Fate::open; }
};

// An event may happen only while the account's balance lies in this range.
struct BalanceBound {
  std::uint32_t account = 0;
  std::int64_t low = std::numeric_limits<std::int64_t>::min();
  std::int64_t high = std::numeric_limits<std::int64_t>::max();

  [[nodiscard]] bool admits(WideSum balance) const { return low <= balance && balance <= high; }
};

struct ViewEvent {
  // An observation is a read or a justified abort. A milestone is an instant of real time.
  enum class Kind : std::uint8_t { transfer, observation, milestone };

  Kind kind = Kind::milestone;
  bool required = true;
  bool doubtful = false;  // an unknown transfer whose fate is open
  OperationId id = no_index;
  std::uint32_t process = 0;
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  std::uint32_t first_bound = 0;
  std::uint32_t bound_count = 0;
  std::int64_t amount = 0;
};

// For each event, a list of events.
class Adjacency {
 public:
  using Edges = std::vector<std::pair<EventIndex, EventIndex>>;

  Adjacency() = default;
  Adjacency(std::size_t events, const Edges& edges);
  [[nodiscard]] Adjacency reversed() const;
  std::span<const EventIndex> operator[](EventIndex event) const {
    return {targets_.data() + starts_[event], targets_.data() + starts_[event + 1]};
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<EventIndex> targets_;
};

struct View {
  // A Byzantine account from which the search may make up transfers.
  struct Forger {
    std::uint32_t account;
    bool open;         // if not, only pooled transfers are left to it
    EventIndex after;  // the end of its mock history so far, or no_index
  };

  std::vector<std::int64_t> init;
  std::vector<ViewEvent> events;  // those of one process stand in process order
  std::vector<BalanceBound> bounds;
  Adjacency predecessors;
  std::vector<EventIndex> event_of;   // by OperationId, or no_index
  std::vector<std::int64_t> urgency;  // by event, under real time: lower ones are best tried first
  std::vector<Forger> forgers;
  bool pooled = false;
  std::optional<ProcessId> process;
  // Only its owner debits an account, and the events of each process are totally ordered. So a transfer that
  // is affordable stays so.
  bool monotone = true;

  [[nodiscard]] std::span<const BalanceBound> bounds_of(const ViewEvent& event) const {
    return {bounds.data() + event.first_bound, event.bound_count};
  }
  [[nodiscard]] bool admits(const ViewEvent& event, const std::int64_t* balances) const {
    for (const BalanceBound& bound : bounds_of(event)) {
      if (!bound.admits(balances[bound.account])) return false;
    }
    return true;
  }
};

inline void apply_event(const ViewEvent& event, std::int64_t* balances) {
  balances[event.from] -= event.amount;
  balances[event.to] += event.amount;
}

enum class Fault : std::uint8_t { none, crashed, byzantine };
std::vector<Fault> faults_of(const History& history);

inline bool moves_money(const Operation& op) {
  return op.kind == OperationKind::transfer && op.result != TransferResult::abort;
}
inline bool is_unknown(const Operation& op) {
  return op.kind == OperationKind::transfer && op.result == TransferResult::unknown;
}
inline bool is_observation(const Operation& op, const Specification& spec) {
  return op.kind != OperationKind::transfer || (op.result == TransferResult::abort && spec.justified_aborts);
}

// The serializations that `spec` asks for.
std::vector<Viewpoint> viewpoints_of(const History& history, const Specification& spec);

View build_view(const History& history, const Specification& spec, const Viewpoint& viewpoint,
                const Choices& choices);

}  // namespace mtcheck::detail
