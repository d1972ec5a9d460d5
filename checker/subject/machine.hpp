// The code under test at one process: a ledger over a broadcast, or an outside node.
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

  virtual void invoke(const Request& request, Effects& out) = 0;
  virtual void receive(ProcessId from, const Bytes& body, Effects& out) = 0;
  virtual void ready(std::vector<TransferId>& /*ids*/) const {}
  virtual void apply(TransferId /*id*/, Effects& /*out*/) {}

  // What it would read for each account now. Made empty if that cannot be known without a step.
  virtual void view(std::vector<Amount>& balances) = 0;
  // The user's own conditions.
  virtual std::optional<Violation> check(const PropertySet& /*properties*/, Tally& /*tally*/) const {
    return {};
  }
};

}  // namespace mtcheck::detail
