// What the checker records of one process: its local history L_i, what it broadcast, delivered and applied,
// and the S_i monitor.
#pragma once

#include <mtcheck/properties/monitors/tally.hpp>
#include <mtcheck/src/protocol.hpp>

#include <optional>
#include <span>
#include <vector>

namespace mtcheck::detail {

// How many operations each process had completed when an operation began. Empty if real time is not kept.
using Clock = std::span<const std::uint32_t>;

struct Request {
  enum class Kind : std::uint8_t { transfer, read, broadcast };
  BOOST_HANA_DEFINE_STRUCT(Request, (Kind, kind), (ProcessId, account), (Amount, amount));
  bool operator==(const Request&) const = default;
};
// "transfer(p2, 1)".
std::string call_text(const Request& request);

struct Recorded {
  enum class Status : std::uint8_t {
    pending,
    done,
    aborted,
    refused,
    unknown,
    lost,  // as unknown, but the process did not have it when it had recovered
  };
  // `counts` says that it used up one of the scenario's `transfers`, and not one of its `reads`.
  BOOST_HANA_DEFINE_STRUCT(Recorded, (Request, request), (Status, status), (bool, counts), (Amount, result),
                           (std::vector<std::uint32_t>, clock));

  // A transfer that moved money, or still may.
  [[nodiscard]] bool issued() const {
    return request.kind != Request::Kind::read && status != Status::aborted && status != Status::refused;
  }
};

struct Applied {
  BOOST_HANA_DEFINE_STRUCT(Applied, (SeqNo, sn), (ProcessId, to), (Amount, amount));
  auto operator<=>(const Applied&) const = default;
};

struct Carried {
  BOOST_HANA_DEFINE_STRUCT(Carried, (SeqNo, sn), (Value, value));
  auto operator<=>(const Carried&) const = default;
};

// The lists are sorted, so that states which differ only in the order of arrival are one state.
struct Observer {
  BOOST_HANA_DEFINE_STRUCT(Observer, (std::vector<Recorded>, history),
                           (PerProcess<std::vector<Applied>>, applied),
                           (PerProcess<std::vector<Carried>>, delivered), (std::vector<Carried>, broadcasts),
                           (PerProcess<Amount>, balances),  // at the end of S_i
                           (std::uint32_t, transfers),      // those that did not abort at once
                           (std::uint32_t, lost),           // of those
                           (std::optional<TransferId>, delivered_twice), (bool, monitor_failed),
                           (bool,
                            reports_belied));  // a view has differed from the balances that the reports give

  void start(const Setup& setup);
  [[nodiscard]] bool pending() const {
    return !history.empty() && history.back().status == Recorded::Status::pending;
  }

  void invoke(const Request& request, Clock clock, bool aborts_at_once);
  void observe(const Effect& effect, ProcessId self, bool justified_aborts, Tally& tally);
  // Whether the effect only repeats an earlier report.
  [[nodiscard]] bool has_applied(const Effect& effect) const;
  // The monitor's check of what any read would return now.
  void compare(const std::vector<Amount>& view);

 private:
  void on_applied(const Effect& effect, ProcessId self, Tally& tally);
  void on_cut_off(ProcessId self);
  Recorded& finish(Recorded::Status status);
};

// One process's share of the order in which transfers were applied. Only live runs keep it, as the oracle's
// hint.
struct AppliedEvent {
  ProcessId from;
  Applied transfer;
  std::size_t operations_before = 0;
};

}  // namespace mtcheck::detail
