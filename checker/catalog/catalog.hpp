// The ledgers, broadcasts and specifications that a scenario can name.
#pragma once

#include <mtcheck/checker/catalog/erase.hpp>
#include <mtcheck/properties/payment_history.hpp>
#include <mtcheck/properties/specification.hpp>

#include <set>

namespace mtcheck {

class Catalog;

// A condition on one process's state, under the name that reports give it.
template <class State>
struct Condition {
  std::string name;
  std::function<bool(const State&, const Setup&)> test;
};

template <class L>
struct LedgerOptions {
  std::string summary = "your ledger";
  std::vector<Condition<L>> invariants;  // true in every state; each is a property
  std::vector<Condition<L>> goals;       // true in some state; a search that reaches none warns
  bool symmetric = false;                // a promise that it treats no process specially
  bool buffers = false;                  // a promise that a delivery with no effect could as well come later
};

struct BroadcastOptions {
  std::string summary = "your broadcast";
  bool symmetric = false;      // a promise that it treats no process and no value specially
  bool counts_votes = false;   // a promise, beside that one, that only the number of distinct voters matters
  std::size_t resilience = 0;  // it needs n > resilience * t; 0 if that is not known
  bool tolerates_byzantine = true;
};

namespace detail {

struct CatalogEntries {
  std::vector<LedgerKind> ledgers;
  std::vector<BroadcastKind> broadcasts;
  std::vector<Specification> specifications;
  std::vector<HistoryProperty> history_properties;
  std::set<std::string> added;  // "--ledger mine", for each protocol that did not come with mtcheck

  // These throw InputError if the name is taken or could not be typed as a flag's value.
  void add(LedgerKind kind);
  void add(BroadcastKind kind);
  void add(Specification spec);
  void add(HistoryProperty property);
};

void add_built_in_ledgers(Catalog& catalog);
void add_built_in_broadcasts(Catalog& catalog);

template <class L>
std::vector<Predicate> erase_conditions(const std::vector<Condition<L>>& conditions) {
  std::vector<Predicate> erased;
  erased.reserve(conditions.size());
  for (const Condition<L>& condition : conditions) {
    erased.push_back({condition.name, [test = condition.test](const void* ledger, const Setup& setup) {
                        return test(*static_cast<const L*>(ledger), setup);
                      }});
  }
  return erased;
}

}  // namespace detail

// Starts with everything that is built in.
class Catalog {
 public:
  Catalog();

  template <class L>
  Catalog& add_ledger(const std::string& name, const LedgerOptions<L>& options = {}) {
    detail::LedgerKind kind = detail::ledger_kind<L>(name, options.summary);
    kind.invariants = detail::erase_conditions(options.invariants);
    kind.goals = detail::erase_conditions(options.goals);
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
