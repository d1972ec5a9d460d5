#include <mtcheck/checker/explore/explore.hpp>

#include <mtcheck/checker/explore/groundwork.hpp>
#include <mtcheck/checker/explore/layers.hpp>
#include <mtcheck/checker/guard/guarded.hpp>
#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr double seconds_of_a_slow_search = 2;

ExploreFacts facts_of(const SearchResult& result, EngineKind engine) {
  return {.engine = engine == EngineKind::plain ? "plain" : "decoupled",
          .nodes = result.nodes,
          .local_states = result.local_states,
          .shards = result.shards,
          .work_seconds = static_cast<double>(result.microseconds) / 1e6,
          .longest_shard_seconds = static_cast<double>(result.longest_shard_microseconds) / 1e6};
}

void fill_in_counts(const SearchResult& result, ExploreFacts& facts) {
  facts.histories = result.histories;
  facts.states = fmt::format("{}", result.states());
}

class Exploration {
 public:
  Exploration(const Subject& subject, const ExploreSettings& settings, const Resources& resources)
      : settings_(settings),
        resources_(resources),
        report_(begin_report("explore", subject)),
        groundwork_(lay_groundwork(subject, settings, resources.budget, resources.crew)) {}

  Report run() {
    Explored explored = search();
    heed_second_opinion(explored);
    conclude(explored);
    state_promises();
    return std::move(report_);
  }

 private:
  Explored search() {
    const Subject& subject = groundwork_.subject;
    // Each further meeting with a handler that hangs would cost seconds.
    // And a protocol that keeps what is forged may have more states than any search can meet.
    const bool may_never_end =
        abilities_of(subject).forges_all_at_once && !settings_.count && settings_.engine != EngineKind::plain;
    if (const auto& failure = groundwork_.opinion.failure;
        failure && (failure->property == name_of(Property::handler_returns) || may_never_end))
      return {groundwork_.sampled, {.violation = FailingRun{failure->property, failure->steps}}};
    if (groundwork_.layering.layers.empty()) return explore_in_rounds(subject, settings_, resources_);
    const Explored explored = explore_layers(groundwork_.layering, settings_, resources_);
    return explored.result.violation ? confirm_on_the_whole(subject, explored, settings_, resources_)
                                     : explored;
  }

  void heed_second_opinion(Explored& explored) {
    const Sample& opinion = groundwork_.opinion;
    // The random runs are of the whole, so that a part that counts would lose its counts to another's
    // violation.
    if (explored.result.violation || (settings_.part && settings_.count)) return;
    if (opinion.failure) {
      explored.notes = {explored.holds() ? "the search found nothing, but a random run on live processes "
                                           "did: look for state outside the fields, or a false promise"
                                         : "the search was cut short, but a random run had failed"};
      explored.subject = groundwork_.sampled;
      explored.result.violation = {opinion.failure->property, opinion.failure->steps};
      explored.exact_counts = false;
    } else if (explored.holds() && !(opinion.undecided + opinion.stopped).empty()) {
      explored.result.incomplete =
          "the search found nothing, but random runs on live processes did not bear it out: " +
          (opinion.undecided.empty() ? opinion.stopped : opinion.undecided);
    }
  }

  void conclude(const Explored& explored) {
    const SearchResult& result = explored.result;
    if (!report_.bounds->reads) report_.bounds->reads = explored.subject.bounds.reads;
    report_.notes = explored.notes;
    report_.tally = result.tally;
    ExploreFacts& facts = report_.explored.emplace(facts_of(result, settings_.engine));
    if (settings_.part) facts.part = fmt::format("{}/{}", settings_.part->index, settings_.part->of);
    if (explored.exact_counts) {
      fill_in_counts(result, facts);
      if (settings_.keep_going) facts.violations = result.violating_histories;
    } else if (settings_.count) {
      report_.notes.emplace_back(
          result.violation && !settings_.keep_going
              ? "nothing is counted, since the search stopped at a violation; add --keep-going"
              : "nothing is counted, since no count would be exact; setting reads may help");
    }

    report_.reason = result.incomplete;
    if (result.violation) {
      report_.counterexample =
          make_counterexample(explored.subject, result.violation->property, result.violation->steps,
                              settings_.shrink, resources_.budget);
      report_.reason = "a run violated " + result.violation->property +
                       " but not when it was run again: the protocol is not deterministic, or keeps state "
                       "outside its fields";
    }
    if (result.violation && interrupted())
      report_.reason = "interrupted while a violation was being confirmed";
    if (report_.counterexample) {
      report_.verdict = Verdict::violated;
    } else if (explored.holds()) {
      report_.verdict = Verdict::holds;
    }
    for (const AdversaryAccount& account : explored.accounts) add_account(account, report_);
    if (result.tally.has(Tally::reflection_cut))
      report_.forged_cuts.emplace_back("a message that only makes its receiver send: twice at the most");
    warn_if_vacuous(report_);
  }

  void state_promises() {
    for (const Promise promise : groundwork_.promises) report_.promises.emplace_back(to_string(promise));
    for (const auto& [promise, how] : groundwork_.refutations) {
      const bool of_symmetry =
          promise == Promise::symmetric_ledger || promise == Promise::symmetric_broadcast;
      report_.warnings.push_back(
          of_symmetry ? "the protocol is declared symmetric, but " + how + "; symmetry was not used"
                      : fmt::format("the protocol promises {}, but {}; the promise was not used",
                                    to_string(promise), how));
    }
    const bool was_slow =
        resources_.budget.elapsed_seconds() > seconds_of_a_slow_search || report_.verdict == Verdict::unknown;
    if (!was_slow || report_.counterexample || !abilities_of(groundwork_.subject).has_foreign_handlers)
      return;
    std::vector<std::string> names;
    for (const Promise promise : promises_that_would_help(groundwork_, settings_))
      names.emplace_back(to_string(promise));
    if (!names.empty())
      report_.notes.push_back(
          "random runs refute none of these promises, which would speed the search up; make them in the "
          "protocol's options if they are true: " +
          join(names));
  }

  const ExploreSettings& settings_;
  const Resources& resources_;
  Report report_;
  Groundwork groundwork_;
};

void report_on(const Journal& journal, const std::string& path, Report& report) {
  if (journal.resumed() > 0)
    report.notes.push_back(
        fmt::format("{} came from {}", counted(journal.resumed(), "finished shard"), path));
  if (journal.foreign() > 0)
    report.notes.push_back(fmt::format("{} has {} from another build of the program, which did not count",
                                       path, counted(journal.foreign(), "shard")));
  if (journal.unnamed() > 0)
    report.warnings.push_back(
        fmt::format("{} has {} from an earlier release, which cannot be trusted and did not count; delete it "
                    "once the search is done",
                    path, counted(journal.unnamed(), "shard")));
  if (!journal.failure().empty()) report.warnings.push_back(journal.failure());
}

}  // namespace

Report explore(const Subject& subject, const ExploreSettings& settings, const Budget& budget, Crew& crew,
               Progress* progress) {
  const ReplicaNames names(subject.bounds.replica_set());
  const Abilities abilities = abilities_of(subject);
  const auto drive = [&](const Budget& allowed, Crew& workers, Pass pass) {
    std::optional<Journal> journal;
    if (!settings.resume.empty() && workers.leads() && pass == Pass::final) {
      const bool is_judged_as_ever = !abilities.has_foreign_handlers && subject.bounds.byzantine.empty() &&
                                     subject.bounds.properties.empty();
      journal.emplace(settings.resume,
                      Json{{"scenario", bounds_to_json(subject.bounds)},
                           {"count", settings.count},
                           {"keep-going", settings.keep_going}},
                      is_judged_as_ever);
    }
    const Resources resources{allowed, workers, pass == Pass::final ? progress : nullptr,
                              journal ? &*journal : nullptr};
    Report report = Exploration(subject, settings, resources).run();
    if (journal) report_on(*journal, settings.resume, report);
    return report;
  };
  Report report = guard_driver(abilities.has_foreign_handlers, budget, crew, drive);
  state_assumption(subject, budget, report);
  report.seconds = budget.elapsed_seconds();
  return report;
}

Report explore_system(const SystemFactory& make, bool count, const Budget& budget) {
  const auto drive = [&](const Budget& allowed, Crew& alone, Pass /*pass*/) {
    const Search search{.make_system = make,
                        .make_shards = [n = make()->shape().n] { return Shards(n, {}); },
                        .options = {.endings = {.count = count, .per_process = false}}};
    const SearchResult found = run_search(search, {allowed, alone});
    Report report{.command = "explore",
                  .reason = found.incomplete,
                  .tally = found.tally,
                  .explored = facts_of(found, EngineKind::decoupled)};
    if (found.violation) {
      report.counterexample =
          make_counterexample(make(), found.violation->property, found.violation->steps, allowed);
      report.reason = "a violation did not recur: the replica is not deterministic";
      if (report.counterexample) report.verdict = Verdict::violated;
    } else if (found.incomplete.empty()) {
      report.verdict = Verdict::holds;
      if (count) fill_in_counts(found, *report.explored);
    }
    return report;
  };
  Report report = guard_driver(true, budget, *make_thread_crew(1), drive);
  report.seconds = budget.elapsed_seconds();
  return report;
}

}  // namespace mtcheck::detail
