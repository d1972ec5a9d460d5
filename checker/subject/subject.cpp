#include <mtcheck/checker/subject/subject.hpp>

#include <mtcheck/checker/subject/subject_kind.hpp>
#include <mtcheck/properties/formats/specification_file.hpp>
#include <mtcheck/properties/property.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

template <class Entries>
const auto& named(const Entries& entries, const std::string& name, const SettingReader& in,
                  std::string_view key) {
  std::vector<std::string> known;
  for (const auto& entry : entries) {
    if (entry.name == name) return entry;
    known.emplace_back(entry.name);
  }
  in.fail(key, fmt::format("unknown name '{}'; {}", name, suggest(name, known)));
}

}  // namespace

void look_up_names(Subject& subject, const SettingReader& in) {
  const CatalogEntries& entries = subject.catalog->detail_entries();
  const Bounds& bounds = subject.bounds;
  subject.ledger = &named(entries.ledgers, bounds.ledger, in, "ledger");
  subject.broadcast = &named(entries.broadcasts, bounds.broadcast, in, "broadcast");
  if (!bounds.protocol.empty()) subject.protocol = &named(entries.protocols, bounds.protocol, in, "protocol");
  if (!names_a_file(bounds.spec)) {
    subject.spec = named(entries.specifications, bounds.spec, in, "spec");
  } else {
    subject.spec = bounds.spec_text.empty()
                       ? read_specification(bounds.spec, entries.specifications)
                       : parse_specification(bounds.spec_text, bounds.spec, entries.specifications);
    subject.bounds.spec_text = to_toml(subject.spec);
  }
  subject.spec.justified_aborts |= bounds.justified_aborts;
}

Subject Subject::with(Bounds other) const {
  Subject subject = *this;
  subject.bounds = std::move(other);
  look_up_names(subject, SettingReader(Scenario()));
  // What was overheard of one protocol means nothing in another.
  if (subject.ledger != ledger || subject.broadcast != broadcast) subject.overheard.clear();
  return subject;
}

std::vector<std::string> Subject::uncheckable() const {
  if (protocol == nullptr || (protocol->has_balance && !protocol->own_reads)) return {};
  if (protocol->has_balance) return {name_of(Property::conservation)};
  return {name_of(Property::agreement), name_of(Property::conservation), name_of(Property::no_overdraft)};
}

std::vector<std::string> Subject::left_out() const {
  std::vector<std::string> names = uncheckable();
  if (!is_total()) names.push_back(name_of(Property::broadcast_termination_2));
  for (const std::string& name : protocol != nullptr ? protocol->unclaimed : std::vector<std::string>()) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

// Totality implies consistency.
PropertySet Subject::properties() const {
  std::vector<std::string> unchecked = left_out();
  if (is_total()) unchecked.push_back(name_of(Property::broadcast_consistency));
  return PropertySet(bounds.properties, std::move(unchecked));
}

bool Subject::judges_whole_histories() const {
  return bounds.has_accounts() &&
         std::ranges::any_of(catalog->detail_entries().history_properties,
                             [&](const HistoryProperty& property) {
                               return PropertySet(bounds.properties).has(property.name);
                             });
}

std::string Subject::variant_name() const {
  std::string name = loses_broadcasts ? " loses-broadcasts" : "";
  if (stands_for_a_partial_broadcast) name += " not-total";
  if (!abilities_of(*this).forges) return name;
  if (has_sibling_instances) name += " with-siblings";
  return fmt::format("{} limits={} overheard={:x}", name, forges_limits,
                     std::hash<Bytes>()(to_bytes(overheard)));
}

void require_known_properties(const Subject& subject, const SettingReader& in) {
  std::vector<PropertyEntry> properties(property_table.begin(), property_table.end());
  const std::vector<std::string> invariants = subject.code().names_of_invariants();
  for (const std::string& invariant : invariants) properties.push_back({invariant, {}});
  for (const HistoryProperty& property : subject.catalog->detail_entries().history_properties)
    properties.push_back({property.name, {}});
  for (const std::string_view key : {"property", "expect-property"}) {
    for (const std::string& item : in.items(key)) {
      const std::string_view name = named(properties, lower_case(item), in, key).name;
      const bool of_broadcast = name.starts_with("broadcast-");
      if (of_broadcast && !abilities_of(subject).shows_broadcasts) {
        in.fail(key, fmt::format("a {} shows no broadcast, so {} cannot be checked; choose another",
                                 subject.protocol != nullptr ? "protocol" : "node", name));
      }
      if (std::ranges::count(subject.uncheckable(), name) > 0) {
        in.fail(key, fmt::format("{} needs a balance() that shows {}; choose another property", name,
                                 name == name_of(Property::conservation) ? "every account" : "an account"));
      }
      if (!of_broadcast && !is_always_checked(name) && !subject.bounds.has_accounts()) {
        in.fail(key, fmt::format("{} needs a ledger; choose one, or a broadcast- property", name));
      }
    }
  }
}

void require_possible_steps(const Subject& subject, const SettingReader& in) {
  const Abilities abilities = abilities_of(subject);
  const Bounds& bounds = subject.bounds;
  const auto require = [&](bool is_able, const char* key, std::uint32_t count, const char* why) {
    if (!is_able && count > 0) in.fail(key, why);
  };
  const char* const loses_nothing =
      "the ideal broadcast loses and repeats nothing; choose a real one, such as relay, or a protocol";
  require(abilities.has_network, "drops", bounds.faults.drops, loses_nothing);
  require(abilities.has_network, "duplicates", bounds.faults.duplicates, loses_nothing);
  require(
      abilities.has_timers, "timeouts", bounds.faults.timeouts,
      "only a whole-process protocol or a node has timers; choose one such as durable, or remove this key");
  require(abilities.recovers, "restarts", bounds.faults.restarts,
          "only a whole-process protocol or a node has a disk; choose one such as durable, or use crashes");
  if (!bounds.script || !subject.has_own_reads()) return;
  for (const ProcessId p : bounds.clients()) {
    for (const Request& request : (*bounds.script)[p]) {
      if (request.kind == Request::Kind::read && request.account != p)
        in.fail("script", fmt::format("a client of {0} reads only its own account; write '{1} reads {1}'",
                                      bounds.protocol, to_string(p)));
    }
  }
}

}  // namespace mtcheck::detail
