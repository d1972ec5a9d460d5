#include <mtcheck/checker/system/subject.hpp>

#include <mtcheck/checker/system/eavesdropper.hpp>
#include <mtcheck/generators/connectivity.hpp>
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

Subject look_up(Bounds bounds, const Catalog& catalog, const SettingReader& in) {
  const CatalogEntries& entries = catalog.detail_entries();
  Subject subject{.catalog = &catalog,
                  .ledger = &named(entries.ledgers, bounds.ledger, in, "ledger"),
                  .broadcast = &named(entries.broadcasts, bounds.broadcast, in, "broadcast"),
                  .spec = named(entries.specifications, bounds.spec, in, "spec")};
  subject.spec.justified_aborts |= bounds.justified_aborts;
  subject.bounds = std::move(bounds);
  return subject;
}

}  // namespace

Subject Subject::with(Bounds other) const {
  Subject subject = look_up(std::move(other), *catalog, SettingReader(Scenario()));
  subject.forges_limits = forges_limits;
  subject.lessons = lessons;
  // What was overheard of one protocol means nothing in another.
  for (const Bytes& item : overheard) {
    const bool of_ledger = from_bytes<Intelligence>(item).layer == Layer::ledger;
    if (of_ledger ? subject.ledger == ledger : subject.broadcast == broadcast) subject.overheard.insert(item);
  }
  return subject;
}

bool Subject::symmetric() const {
  // Sends go out from p1 upward, so a crash among them tells the processes apart.
  return !outside() && ledger->symmetric && broadcast->symmetric && !bounds.links &&
         (bounds.crashes == 0 || ideal()) && overheard.empty() &&
         !account_for_adversary(*this, {}).favours_processes;
}

std::string Subject::vocabulary_name() const {
  return forges() ? fmt::format(" limits={} overheard={:x}", forges_limits,
                                std::hash<Bytes>()(to_bytes(overheard)))
                  : "";
}

Subject make_subject(const Scenario& scenario, const Catalog& catalog) {
  const SettingReader in(scenario);
  Subject subject = look_up(resolve(scenario), catalog, in);

  std::vector<PropertyEntry> properties(property_table.begin(), property_table.end());
  for (const Predicate& invariant : subject.ledger->invariants) properties.push_back({invariant.name, {}});
  for (const std::string_view key : {"property", "expect-property"}) {
    for (const std::string& item : in.items(key)) {
      const std::string_view name = named(properties, lower_case(item), in, key).name;
      const bool of_broadcast = name.starts_with("broadcast-");
      if (of_broadcast && subject.outside()) {
        in.fail(key, fmt::format("a node shows no broadcast, so {} cannot be checked; choose another", name));
      }
      if (!of_broadcast && !is_always_checked(name) && !subject.bounds.has_accounts()) {
        in.fail(key, fmt::format("{} needs a ledger; choose one, or a broadcast- property", name));
      }
    }
  }
  return subject;
}

std::vector<std::string> scenario_warnings(const Subject& subject) {
  const Bounds& bounds = subject.bounds;
  std::vector<std::string> warnings;
  if (subject.outside()) return warnings;
  if (const std::string flag = subject.catalog->detail_entries().flag_for_user_protocol();
      !flag.empty() && subject.ledger->built_in && subject.broadcast->built_in) {
    warnings.push_back("only built-in protocols were checked; " + flag + " checks yours");
  }
  if (subject.past_resilience()) {
    const std::size_t divisor = subject.broadcast->resilience;
    warnings.push_back(fmt::format("{} needs t < n{}, but t = {} and n = {}", bounds.broadcast,
                                   divisor > 1 ? fmt::format("/{}", divisor) : "", bounds.t, bounds.n()));
  }
  if (!bounds.byzantine.empty() && !subject.broadcast->tolerates_byzantine) {
    warnings.push_back(fmt::format("{} is not made for Byzantine faults", bounds.broadcast));
  }
  if (const std::size_t faults = bounds.crashes + bounds.byzantine.size(); faults > bounds.t) {
    warnings.push_back(
        fmt::format("{} may fail, but t = {}", counted(faults, "process", "processes"), bounds.t));
  }
  if (bounds.links && connectivity(*bounds.links) < 2 * bounds.t + 1) {
    warnings.push_back(fmt::format("the network is {}-connected, but path flooding needs 2t+1 = {}",
                                   connectivity(*bounds.links), 2 * bounds.t + 1));
  }
  if (subject.ideal() && !bounds.links && bounds.channels == Channels::lossy) {
    warnings.emplace_back("the ideal broadcast loses nothing, even on lossy channels");
  }
  return warnings;
}

}  // namespace mtcheck::detail
