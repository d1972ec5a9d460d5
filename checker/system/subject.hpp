// What is being checked: bounds, with their names looked up in a catalog.
#pragma once

#include <mtcheck/checker/system/catalog.hpp>
#include <mtcheck/checker/system/system.hpp>

namespace mtcheck::detail {

// The catalog must outlive it.
struct Subject {
  Bounds bounds;
  const Catalog* catalog = nullptr;
  const LedgerKind* ledger = nullptr;
  const BroadcastKind* broadcast = nullptr;
  Specification spec;
  // How strong the adversary is. The limits of a type break so much that they would hide the telling
  // violations.
  bool forges_limits = true;
  Overheard overheard;
  std::size_t lessons = 0;  // how often it has been made stronger

  [[nodiscard]] bool outside() const { return !bounds.node.empty(); }
  [[nodiscard]] bool ideal() const { return !outside() && bounds.broadcast == std::string_view("ideal"); }
  // Our ledgers report what they apply, and their aborts change nothing. A user's need do neither.
  [[nodiscard]] bool own_ledger() const { return !outside() && ledger->built_in; }
  // Whether the protocols are configured for more faults than they are made for.
  [[nodiscard]] bool past_resilience() const { return bounds.n() <= broadcast->resilience * bounds.t; }
  [[nodiscard]] bool forges() const {
    return !outside() && !bounds.byzantine.empty() && bounds.forged_values > 0;
  }
  // Whether renaming its non-Byzantine processes turns each run into a run.
  [[nodiscard]] bool symmetric() const;
  // Whether the clients choose their transfers, by which a search can be split.
  [[nodiscard]] bool has_free_clients() const {
    return bounds.has_accounts() && !bounds.script && !outside();
  }
  // Tells apart, in a journal, the searches whose adversaries had overheard different things.
  [[nodiscard]] std::string vocabulary_name() const;
  // The same catalog with other bounds, whose names are known to be in it.
  [[nodiscard]] Subject with(Bounds other) const;
};

// Throws InputError.
Subject make_subject(const Scenario& scenario, const Catalog& catalog);

// What the user should know before they read the verdict.
std::vector<std::string> scenario_warnings(const Subject& subject);

}  // namespace mtcheck::detail
