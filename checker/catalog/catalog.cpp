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

}  // namespace

void CatalogEntries::add(LedgerKind kind) {
  require_new_name(kind.name, ledgers);
  for (const Predicate& invariant : kind.invariants) require_new_name(invariant.name, property_table);
  if (constexpr std::size_t most = Tally::capacity - Tally::first_goal; kind.goals.size() > most) {
    throw InputError(
        fmt::format("the ledger '{}' has {} goals; give at most {}", kind.name, kind.goals.size(), most));
  }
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
  entries_.added.clear();
}

}  // namespace mtcheck
