#include <mtcheck/checker/explore/rounds.hpp>

#include <mtcheck/properties/monitors/compliance.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::uint32_t fallback_reads = 2;

class Rounds {
 public:
  Rounds(ExploreSettings settings, const Resources& resources, Palettes::Extent adversaries)
      : settings_(std::move(settings)),
        resources_(resources),
        adversaries_(settings_.count ? Palettes::Extent::full : adversaries) {}

  // What honest processes sent in one search, the adversary may forge in the next.
  Explored settle_adversary(Subject subject) {
    subject.forges_limits = settings_.count;
    const bool is_part = settings_.part.has_value();
    for (SearchResult earlier{};;) {
      Explored explored = settle_reads(subject);
      SearchResult& result = explored.result;
      result.add_effort(earlier);
      const bool goes_on = result.incomplete.empty() && (!result.violation || settings_.keep_going);
      std::optional<Subject> stronger =
          goes_on ? subject.kind->with_stronger_adversary(subject, result.overheard) : std::nullopt;
      if (!stronger) {
        explored.accounts = {subject.kind->account_for_adversary(subject, result.overheard)};
        if (is_part && !settings_.part) explored.exact_counts = false;
        return explored;
      }
      // The other parts have not heard what this one has, so it must search theirs too.
      if (!stronger->overheard.empty()) settings_.part.reset();
      subject = std::move(*stronger);
      earlier = std::move(result);
    }
  }

 private:
  Explored settle_reads(const Subject& subject) {
    const Bounds& bounds = subject.bounds;
    if (bounds.reads || !bounds.has_accounts()) return settle_repeats(subject);

    const bool judges_compliance = PropertySet(bounds.properties).has(Property::compliance);
    const bool reports = abilities_of(subject).reports_transfers;
    std::string why = reports ? "no monitor proves " + bounds.spec : "no monitor can answer for its reads";
    Explored explored{subject};
    if (subject.judges_whole_histories()) why = "a property asks for whole histories";
    const bool tries_monitor =
        reports && !subject.judges_whole_histories() && (is_per_process(subject.spec) || !judges_compliance);
    if (tries_monitor) {
      explored = settle_repeats(subject);
      if (!explored.holds() || !explored.result.needs_reads) return explored;
      why = "the monitor could not answer for every read and abort";
    }
    // Most violations need one read for each process, and are found far sooner so.
    const bool at_once = settings_.count || abilities_of(subject).forges_all_at_once;
    for (std::uint32_t reads = at_once ? fallback_reads : 1; reads <= fallback_reads && explored.holds();
         ++reads) {
      Bounds with_reads = bounds;
      with_reads.reads = bounds.for_each_client(reads);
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
    explored.exact_counts =
        settings_.count && result.incomplete.empty() && !result.repeats_matter &&
        (!result.violation || settings_.keep_going) &&
        !(settings_.part && abilities_of(subject).splits && result.tally.has(Reached::late_abort));
    return explored;
  }

  ExploreSettings settings_;
  const Resources& resources_;
  Palettes::Extent adversaries_;
};

}  // namespace

Explored explore_in_rounds(const Subject& subject, const ExploreSettings& settings,
                           const Resources& resources, Palettes::Extent adversaries) {
  if (has_gap(subject.spec)) {
    throw InputError(
        fmt::format("{}: real-time has a gap, but explore has no clock; write real-time without one, or use "
                    "check on a recording",
                    subject.bounds.spec));
  }
  const std::unique_ptr<SharedAnswers> answers = subject.kind->share_in_search(subject, resources.budget);
  if (!answers) return Rounds(settings, resources, adversaries).settle_adversary(subject);

  // A result that rests on shared answers counts only after their audit. So it stays in this process, and out
  // of the journal.
  const std::unique_ptr<Crew> alone = make_thread_crew(1);
  const Resources here{resources.budget, *alone, resources.progress, nullptr};
  Explored explored = Rounds(settings, here, Palettes::Extent::full).settle_adversary(subject);
  try {
    answers->audit();
  } catch (const OutOfBudget& error) {
    explored.result.incomplete = error.what();
    explored.exact_counts = false;
  }
  return explored;
}

}  // namespace mtcheck::detail
