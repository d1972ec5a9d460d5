// The code under test at one process: a ledger over a broadcast, a whole-process protocol, or an outside
// node. Its process keeps its disk and its timers for it, by the effects write, set_timer and cancel_timer.
#pragma once

#include <mtcheck/checker/catalog/ports.hpp>
#include <mtcheck/checker/system/system.hpp>

namespace mtcheck::detail {

class Machine {
 public:
  virtual ~Machine() = default;
  virtual void save(Bytes& out) const = 0;
  virtual void load(ByteReader& in) = 0;
  [[nodiscard]] virtual Json state() const = 0;
  [[nodiscard]] virtual bool runs_handlers_here() const { return true; }
  // No crash falls between the receivers of one send.
  [[nodiscard]] virtual bool sends_at_once() const { return false; }
  // What a ledger's message shows.
  [[nodiscard]] virtual MessageSummary summarise(std::string_view /*value*/) const { return {}; }

  // Before anything else, unless it is loaded. It may write and set timers, and nothing more.
  virtual void start(Effects& /*out*/) {}
  virtual void invoke(const Request& request, Effects& out) = 0;
  virtual void receive(ProcessId from, const Bytes& body, Effects& out) = 0;
  virtual void ready(std::vector<TransferId>& /*ids*/) const {}
  virtual void apply(TransferId /*id*/, Effects& /*out*/) {}

  // For a subject whose Abilities say so. The timer is no longer set.
  virtual void timeout(const Bytes& /*timer*/, Effects& /*out*/) {}
  // Likewise. It forgets everything, and recovers from what it last wrote. No timer is set, and no operation
  // is pending.
  virtual void restart(const std::optional<Bytes>& /*disk*/, Effects& /*out*/) {}

  // What it would read for each account now. Made empty if that cannot be known without a step.
  virtual void view(std::vector<Amount>& balances) = 0;
  // What it would read now, if it can read no other account.
  [[nodiscard]] virtual std::optional<Amount> own_balance() const { return {}; }
  // The user's own state, for their conditions, if it is in this program.
  [[nodiscard]] virtual const void* address() const { return nullptr; }
  [[nodiscard]] virtual Json state_for_conditions() const { return state(); }
  // What it has to say of its own state.
  virtual std::optional<Violation> check(const PropertySet& /*properties*/, Tally& /*tally*/) const {
    return {};
  }
};

}  // namespace mtcheck::detail
