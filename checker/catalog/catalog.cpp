#include <mtcheck/checker/catalog/catalog.hpp>

#include <mtcheck/properties/monitors/tally.hpp>
#include <mtcheck/properties/property.hpp>

#include <fmt/core.h>

namespace mtcheck {
namespace detail {
namespace {

template <class Entries>
void require_new_name(const std::string& name, const Entries& entries) {
  if (name.empty() || name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_") != std::string::npos) {
    throw InputError(fmt::format("'{}' cannot be a name; use lower-case letters, digits, - and _", name));
  }
  for (const auto& entry : entries) {
    if (entry.name == name) throw InputError(fmt::format("the name '{}' is taken; choose another", name));
  }
}

void require_fit_conditions(const PaymentCode& code) {
  for (const std::string& invariant : code.names_of_invariants()) require_new_name(invariant, property_table);
  if (constexpr std::size_t most = Tally::capacity - Tally::first_goal; code.goals.size() > most)
    throw InputError(fmt::format("'{}' has {} goals; give at most {}", code.name, code.goals.size(), most));
}

}  // namespace

std::vector<std::string> PaymentCode::names_of_invariants() const {
  std::vector<std::string> names;
  names.reserve(invariants.size() + joint_invariants.size());
  for (const Predicate& invariant : invariants) names.push_back(invariant.name);
  for (const JointPredicate& invariant : joint_invariants) names.push_back(invariant.name);
  return names;
}

void CatalogEntries::add(ProtocolKind kind) {
  require_new_name(kind.name, protocols);
  require_fit_conditions(kind);
  for (const std::string& name : kind.unclaimed) {
    if (!is_of_views(name)) {
      throw InputError(fmt::format(
          "the protocol '{}' cannot leave '{}' unclaimed; name agreement, conservation or no-overdraft",
          kind.name, name));
    }
  }
  added.insert("--protocol " + kind.name);
  protocols.push_back(std::move(kind));
}

void CatalogEntries::add(LedgerKind kind) {
  require_new_name(kind.name, ledgers);
  require_fit_conditions(kind);
  added.insert("--ledger " + kind.name);
  ledgers.push_back(std::move(kind));
}

void CatalogEntries::add(BroadcastKind kind) {
  require_new_name(kind.name, broadcasts);
  added.insert("--broadcast " + kind.name);
  broadcasts.push_back(std::move(kind));
}

void CatalogEntries::add(HistoryProperty property) {
  require_new_name(property.name, property_table);
  require_new_name(property.name, history_properties);
  history_properties.push_back(std::move(property));
}

void CatalogEntries::add(Specification spec) {
  require_new_name(spec.name, specifications);
  specifications.push_back(std::move(spec));
}

}  // namespace detail

Catalog::Catalog() : entries_{.specifications = detail::built_in_specifications()} {
  detail::add_built_in_ledgers(*this);
  detail::add_built_in_broadcasts(*this);
  detail::add_built_in_protocols(*this);
  entries_.added.clear();
}

}  // namespace mtcheck
