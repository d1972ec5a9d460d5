// The ledgers, broadcasts, protocols and specifications that a scenario can name.
#pragma once

#include <mtcheck/checker/catalog/conditions.hpp>
#include <mtcheck/checker/catalog/erase_protocol.hpp>
#include <mtcheck/properties/payment_history.hpp>
#include <mtcheck/properties/specification.hpp>

#include <set>

namespace mtcheck {

class Catalog;

template <class L>
struct LedgerOptions {
  std::string summary = "your ledger";
  std::vector<Condition<L>> invariants;  // true in every state; each is a property
  std::vector<Condition<L>> goals;       // true in some state; a search that reaches none warns
  bool symmetric = false;                // a promise that it treats no process specially
  bool buffers = false;                  // a promise that a delivery with no effect could as well come later
  std::vector<JointCondition<L>> joint_invariants;
};

template <class P>
struct ProtocolOptions {
  std::string summary = "your protocol";
  std::vector<Condition<P>> invariants;  // these three as for a ledger
  std::vector<JointCondition<P>> joint_invariants;
  std::vector<Condition<P>> goals;
  bool own_reads = false;              // a client can read only its own account
  std::vector<std::string> unclaimed;  // properties of views that are checked only when named
  std::size_t resilience = 0;          // as for a broadcast, and of the replicas if there are any
};

struct BroadcastOptions {
  std::string summary = "your broadcast";
  bool symmetric = false;      // a promise that it treats no process and no value specially
  bool counts_votes = false;   // a promise, beside that one, that only the number of distinct voters matters
  std::size_t resilience = 0;  // it needs n > resilience * t; 0 if that is not known
  bool tolerates_byzantine = true;
  bool total = true;  // if not, what a faulty sender broadcasts may reach only some correct processes
};

namespace detail {

struct CatalogEntries {
  std::vector<LedgerKind> ledgers;
  std::vector<BroadcastKind> broadcasts;
  std::vector<ProtocolKind> protocols;
  std::vector<Specification> specifications;
  std::vector<HistoryProperty> history_properties;
  std::set<std::string> added;  // "--ledger mine", for each protocol that did not come with mtcheck

  // These throw InputError if the name is taken or could not be typed as a flag's value.
  void add(LedgerKind kind);
  void add(BroadcastKind kind);
  void add(ProtocolKind kind);
  void add(Specification spec);
  void add(HistoryProperty property);
};

void add_built_in_ledgers(Catalog& catalog);
void add_built_in_broadcasts(Catalog& catalog);
void add_built_in_protocols(Catalog& catalog);

}  // namespace detail

// Starts with everything that is built in.
class Catalog {
 public:
  Catalog();

  template <class L>
  Catalog& add_ledger(const std::string& name, const LedgerOptions<L>& options = {}) {
    detail::LedgerKind kind = detail::ledger_kind<L>(name, options.summary);
    detail::erase_conditions(options, kind);
    kind.symmetric = options.symmetric;
    kind.buffers = options.buffers;
    entries_.add(std::move(kind));
    return *this;
  }

  template <class B>
  Catalog& add_broadcast(const std::string& name, const BroadcastOptions& options = {}) {
    detail::BroadcastKind kind = detail::broadcast_kind<B>(name, options.summary);
    kind.symmetric = options.symmetric;
    kind.counts_votes = options.counts_votes;
    kind.resilience = options.resilience;
    kind.tolerates_byzantine = options.tolerates_byzantine;
    kind.total = options.total;
    entries_.add(std::move(kind));
    return *this;
  }

  template <class P>
  Catalog& add_protocol(const std::string& name, const ProtocolOptions<P>& options = {}) {
    detail::ProtocolKind kind = detail::protocol_kind<P>(name, options.summary);
    detail::erase_conditions(options, kind);
    kind.own_reads = options.own_reads;
    kind.unclaimed = options.unclaimed;
    kind.resilience = options.resilience;
    entries_.add(std::move(kind));
    return *this;
  }

  Catalog& add_specification(Specification spec) {
    entries_.add(std::move(spec));
    return *this;
  }

  // A property for what relations cannot say. `explore` and `fuzz` test it on the history of each quiescent
  // run.
  Catalog& add_history_property(std::string name, std::function<bool(const PaymentHistory&)> test) {
    entries_.add(detail::HistoryProperty{std::move(name), std::move(test)});
    return *this;
  }

  [[nodiscard]] const detail::CatalogEntries& detail_entries() const { return entries_; }

 private:
  detail::CatalogEntries entries_;
};

}  // namespace mtcheck
