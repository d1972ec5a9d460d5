// What one serialization must satisfy, as a graph of events. The searches see nothing else of a
// specification.
#pragma once

#include <mtcheck/properties/history/history.hpp>
#include <mtcheck/properties/relations/breaches.hpp>
#include <mtcheck/properties/specification.hpp>

#include <cstdint>
#include <limits>
#include <optional>
#include <queue>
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
  OperationId horizon = no_index;  // from here on, a serialization may leave transfers out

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
  bool certain = true;    // in every whole serialization, even if it lies past the horizon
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
  std::int64_t credit = 0;
  bool pooled = false;
  std::optional<ProcessId> process;
  // Only its owner debits an account, and the events of each process are totally ordered. So a transfer that
  // is affordable stays so.
  bool monotone = true;
  bool timed = false;        // real time orders some events
  bool stale_reads = false;  // but lets reads take effect before they start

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

using KeyedEvents = std::vector<std::pair<WideSum, EventIndex>>;

// Puts each of `earlier` before each of `later` that has a greater key. A chain of milestones stands for the
// quadratically many pairs. An edge runs from an event to a predecessor.
void order_by_key(View& view, Adjacency::Edges& edges, KeyedEvents earlier, KeyedEvents later);

// Milestones go first, and then lower keys. Leaves out the events that a cycle holds up.
template <class Key>
std::vector<EventIndex> in_topological_order(const View& view, const Adjacency& successors, Key key) {
  using Entry = std::pair<std::int64_t, EventIndex>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> ready;
  const auto enter = [&](EventIndex index) {
    const bool milestone = view.events[index].id == no_index;
    ready.emplace(milestone ? std::numeric_limits<std::int64_t>::min() : key(index), index);
  };
  std::vector<std::uint32_t> waiting_for(view.events.size());
  for (EventIndex index = 0; index < view.events.size(); ++index) {
    waiting_for[index] = static_cast<std::uint32_t>(view.predecessors[index].size());
    if (waiting_for[index] == 0) enter(index);
  }
  std::vector<EventIndex> order;
  order.reserve(view.events.size());
  while (!ready.empty()) {
    order.push_back(ready.top().second);
    ready.pop();
    for (const EventIndex later : successors[order.back()]) {
      if (--waiting_for[later] == 0) enter(later);
    }
  }
  return order;
}

enum class Fault : std::uint8_t { none, crashed, byzantine };
std::vector<Fault> faults_of(const History& history);

inline bool is_unknown(const Operation& op) {
  return op.kind == OperationKind::transfer && op.result == TransferResult::unknown;
}
inline bool is_observation(const Operation& op, const Specification& spec) {
  return op.kind != OperationKind::transfer ? judges_read(spec, op)
                                            : op.result == TransferResult::abort && spec.justified_aborts;
}

// The serializations that `spec` asks for.
std::vector<Viewpoint> viewpoints_of(const History& history, const Specification& spec);

// The view keeps those pairs of the specification's relations that have a simple form, and the `learnt` ones.
View build_view(const History& history, const Specification& spec, const Viewpoint& viewpoint,
                const Choices& choices, const std::vector<Breach>& learnt = {});

}  // namespace mtcheck::detail
