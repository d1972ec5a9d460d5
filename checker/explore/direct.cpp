#include <mtcheck/checker/explore/direct.hpp>

#include <mtcheck/checker/node/node_system.hpp>
#include <mtcheck/properties/monitors/compliance.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::uint32_t fallback_reads = 2;

class DirectSearches {
 public:
  DirectSearches(const ExploreSettings& settings, const Resources& resources, Palettes::Extent adversaries)
      : settings_(settings),
        resources_(resources),
        adversaries_(settings.count ? Palettes::Extent::full : adversaries) {}

  Explored settle_reads(const Subject& subject) {
    const Bounds& bounds = subject.bounds;
    if (bounds.reads || !bounds.has_accounts()) return settle_repeats(subject);

    const bool judges_compliance = PropertySet(bounds.properties).has(Property::compliance);
    std::string why =
        subject.outside() ? "a node reports no applied transfers" : "no monitor proves " + bounds.spec;
    Explored explored{subject};
    const bool tries_monitor = !subject.outside() && (is_per_process(subject.spec) || !judges_compliance);
    if (tries_monitor) {
      explored = settle_repeats(subject);
      if (!explored.holds() || !explored.result.needs_reads) return explored;
      why = "the monitor could not answer for every read and abort";
    }
    // Most violations need one read for each process, and are found far sooner so.
    for (std::uint32_t reads = settings_.count ? fallback_reads : 1;
         reads <= fallback_reads && explored.holds(); ++reads) {
      Bounds with_reads = bounds;
      with_reads.reads.emplace(bounds.n(), reads);
      const SearchResult earlier = explored.result;
      explored = settle_repeats(subject.with(std::move(with_reads)));
      explored.result.add_effort(earlier);
      explored.notes.push_back(
          fmt::format("{}, so histories with reads = {} were searched; set reads to choose", why, reads));
    }
    // In another part the monitor may have answered, and then other histories were counted there.
    if (tries_monitor && settings_.part) explored.exact_counts = false;
    return explored;
  }

 private:
  // A protocol that counts a repeated message may have no end of states. Bounding the repeats, and raising
  // the bound for as long as it held something back, finds its violations first.
  Explored settle_repeats(const Subject& subject) {
    Explored explored{subject};
    for (std::uint32_t repeats = 1;;
         repeats = repeats > subject.bounds.n() ? unlimited_repeats : repeats + 1) {
      const SearchResult earlier = explored.result;
      explored.result = search_once(subject, repeats, adversaries_, settings_, resources_);
      explored.result.add_effort(earlier);
      if (!explored.holds() || !explored.result.repeats_matter) break;
    }
    const SearchResult& result = explored.result;
    // A transfer that may abort both at once and later has one history in two shards.
    explored.exact_counts = settings_.count && result.incomplete.empty() && !result.repeats_matter &&
                            (!result.violation || settings_.keep_going) &&
                            !(settings_.part && can_shard(subject) && result.tally.has(Reached::late_abort));
    return explored;
  }

  const ExploreSettings& settings_;
  const Resources& resources_;
  Palettes::Extent adversaries_;
};

// The search of a node is one unit, whose result counts only after the audit. So it stays in this process,
// and out of the journal.
Explored explore_nodes(const Subject& subject, const ExploreSettings& settings, const Resources& resources) {
  const NodeMemory memory(subject, resources.budget);
  const std::unique_ptr<Crew> alone = make_thread_crew(1);
  const Resources here{resources.budget, *alone, resources.progress, nullptr};
  Explored explored = DirectSearches(settings, here, Palettes::Extent::full).settle_reads(subject);
  try {
    memory.audit();
  } catch (const OutOfBudget& error) {
    explored.result.incomplete = error.what();
    explored.exact_counts = false;
  }
  return explored;
}

}  // namespace

Explored explore_directly(const Subject& subject, const ExploreSettings& settings, const Resources& resources,
                          Palettes::Extent adversaries) {
  if (subject.outside()) return explore_nodes(subject, settings, resources);
  return DirectSearches(settings, resources, adversaries).settle_reads(subject);
}

}  // namespace mtcheck::detail
