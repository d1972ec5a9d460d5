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

bool Subject::judges_whole_histories() const {
  return bounds.has_accounts() &&
         std::ranges::any_of(catalog->detail_entries().history_properties,
                             [&](const HistoryProperty& property) {
                               return PropertySet(bounds.properties).has(property.name);
                             });
}

std::string Subject::variant_name() const {
  std::string name = loses_broadcasts ? " loses-broadcasts" : "";
  if (!abilities_of(*this).forges) return name;
  return fmt::format("{} limits={} overheard={:x}", name, forges_limits,
                     std::hash<Bytes>()(to_bytes(overheard)));
}

void require_known_properties(const Subject& subject, const SettingReader& in) {
  std::vector<PropertyEntry> properties(property_table.begin(), property_table.end());
  for (const Predicate& invariant : subject.ledger->invariants) properties.push_back({invariant.name, {}});
  for (const HistoryProperty& property : subject.catalog->detail_entries().history_properties)
    properties.push_back({property.name, {}});
  for (const std::string_view key : {"property", "expect-property"}) {
    for (const std::string& item : in.items(key)) {
      const std::string_view name = named(properties, lower_case(item), in, key).name;
      const bool of_broadcast = name.starts_with("broadcast-");
      if (of_broadcast && !abilities_of(subject).shows_broadcasts) {
        in.fail(key, fmt::format("a node shows no broadcast, so {} cannot be checked; choose another", name));
      }
      if (!of_broadcast && !is_always_checked(name) && !subject.bounds.has_accounts()) {
        in.fail(key, fmt::format("{} needs a ledger; choose one, or a broadcast- property", name));
      }
    }
  }
}

}  // namespace mtcheck::detail
