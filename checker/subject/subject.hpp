// What is being checked: bounds, with their names looked up in a catalog.
#pragma once

#include <mtcheck/checker/catalog/catalog.hpp>
#include <mtcheck/checker/system/system.hpp>

namespace mtcheck::detail {

class SubjectKind;

// What the options of a protocol vouch for, and the checker can only test.
enum class Promise : std::uint8_t { symmetric_ledger, buffers, symmetric_broadcast, counts_votes };
using Promises = std::set<Promise>;
using Refutations = std::map<Promise, std::string>;  // what went otherwise
inline const char* to_string(Promise promise) {
  return std::array{"symmetric ledger", "buffers", "symmetric broadcast", "counts_votes"}.at(
      static_cast<std::size_t>(promise));
}

// The catalog must outlive it.
struct Subject {
  Bounds bounds;
  const SubjectKind* kind = nullptr;
  const Catalog* catalog = nullptr;
  const LedgerKind* ledger = nullptr;
  const BroadcastKind* broadcast = nullptr;
  const ProtocolKind* protocol = nullptr;  // if there is one, the two above mean nothing
  Specification spec;

  Promises refuted;   // so not to be relied on
  Promises supposed;  // taken as made, to find out whether they would help

  // How strong the adversary is. The limits of a type break so much that they would hide the telling
  // violations.
  bool forges_limits = true;
  Overheard overheard;
  std::size_t lessons = 0;  // how often it has been made stronger

  // The ideal broadcast stands for a real one, which may lose the message of a sender that crashes.
  bool loses_broadcasts = false;
  bool stands_for_a_partial_broadcast = false;  // or is not total
  // It is one instance of several, whose signatures the adversary may bring along.
  bool has_sibling_instances = false;

  [[nodiscard]] const PaymentCode& code() const {
    return protocol != nullptr ? static_cast<const PaymentCode&>(*protocol) : *ledger;
  }
  [[nodiscard]] bool has_own_reads() const { return protocol != nullptr && protocol->own_reads; }
  [[nodiscard]] bool is_total() const { return broadcast->total && !stands_for_a_partial_broadcast; }
  // The properties that it cannot show, and with those the ones that it does not claim.
  [[nodiscard]] std::vector<std::string> uncheckable() const;
  [[nodiscard]] std::vector<std::string> left_out() const;
  [[nodiscard]] PropertySet properties() const;

  [[nodiscard]] bool relies_on(Promise promise, bool is_made) const {
    return (is_made || supposed.contains(promise)) && !refuted.contains(promise);
  }
  // Tells apart, in a journal, the searches of equal bounds.
  [[nodiscard]] std::string variant_name() const;
  // A user's predicate may name processes, and tie their reads together.
  [[nodiscard]] bool judges_whole_histories() const;
  // The same catalog with other bounds, whose names are known to be in it.
  [[nodiscard]] Subject with(Bounds other) const;
};

// Looks up the names of the bounds. Throws InputError, with the place that `in` knows.
void look_up_names(Subject& subject, const SettingReader& in);
void require_known_properties(const Subject& subject, const SettingReader& in);
void require_possible_steps(const Subject& subject, const SettingReader& in);

}  // namespace mtcheck::detail
