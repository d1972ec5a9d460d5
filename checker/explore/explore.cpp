#include <mtcheck/checker/explore/explore.hpp>

#include <mtcheck/checker/explore/layers.hpp>
#include <mtcheck/checker/explore/symmetry_check.hpp>
#include <mtcheck/checker/fuzz/fuzz.hpp>
#include <mtcheck/generators/bounds_json.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t runs_to_confirm_a_layer = 3'000;

class Exploration {
 public:
  Exploration(const Subject& subject, ExploreSettings settings, const Resources& resources)
      : subject_(subject),
        settings_(std::move(settings)),
        resources_(resources),
        report_(begin_report("explore", subject)) {}

  Report run() {
    test_promised_symmetry();
    const bool in_layers = settings_.engine == EngineKind::decoupled && settings_.reductions.layers &&
                           !settings_.count && has_layers(subject_);
    Explored explored = (in_layers ? explore_layers(subject_, settings_, resources_)
                                   : explore_directly(subject_, settings_, resources_));
    if (in_layers && explored.result.violation) explored = confirm(explored);
    conclude(explored);
    return std::move(report_);
  }

 private:
  void test_promised_symmetry() {
    const auto promised = [](const auto& kind) { return kind.symmetric && !kind.built_in; };
    if (!promised(*subject_.ledger) && !promised(*subject_.broadcast)) return;
    std::optional<std::string> asymmetry;
    try {
      asymmetry = find_asymmetry(subject_, resources_.budget);
    } catch (const OutOfBudget& error) {
      asymmetry = error.what();
    }
    asymmetry = from_bytes<std::optional<std::string>>(resources_.crew.agree(to_bytes(asymmetry)));
    if (!asymmetry) return;
    settings_.reductions.symmetry = settings_.reductions.layers = false;
    report_.warnings.push_back("the protocol is declared symmetric, but " + *asymmetry +
                               "; symmetry was not used");
  }

  // A layer failed. Whether the whole does is decided on the whole, by the cheapest means that shows it.
  Explored confirm(const Explored& layer) {
    Explored whole{subject_};
    whole.result.add_effort(layer.result);
    const FuzzSettings sampling{.seed = 1, .runs = runs_to_confirm_a_layer, .shrink = settings_.shrink};
    if (Report sampled = fuzz(subject_, sampling, resources_.budget, resources_.crew);
        sampled.counterexample && !sampled.counterexample->flaky()) {
      report_.counterexample = std::move(sampled.counterexample);
      return whole;
    }
    // Other parts may have held by their layers, whose shards are not these, so this part searches
    // everything.
    ExploreSettings settings = settings_;
    settings.part.reset();
    Bounds narrowed = subject_.bounds;
    narrowed.transfers = layer.subject.bounds.transfers;
    const auto within = [&](ProcessId p) { return narrowed.transfers[p] <= subject_.bounds.transfers[p]; };
    bool is_narrower = !narrowed.script && narrowed.transfers != subject_.bounds.transfers;
    for (const ProcessId p : narrowed.everyone()) is_narrower = is_narrower && within(p);
    if (is_narrower) whole = explore_directly(subject_.with(std::move(narrowed)), settings, resources_);
    if (!whole.result.violation) whole = explore_directly(subject_, settings, resources_);
    if (!whole.result.violation) {
      whole.notes.push_back(fmt::format("checked apart, this layer violates {}: {}",
                                        layer.result.violation->property, bounds_text(layer.subject.bounds)));
    }
    return whole;
  }

  void conclude(const Explored& explored) {
    const SearchResult& result = explored.result;
    report_.bounds->reads = subject_.bounds.reads ? subject_.bounds.reads : explored.subject.bounds.reads;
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
    warn_if_vacuous(report_);
  }

  const Subject& subject_;
  ExploreSettings settings_;
  const Resources& resources_;
  Report report_;
};

}  // namespace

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

Report explore(const Subject& subject, const ExploreSettings& settings, const Budget& budget, Crew& crew,
               Progress* progress) {
  std::optional<Journal> journal;
  if (!settings.resume.empty() && crew.leads()) {
    journal.emplace(settings.resume, Json{{"scenario", bounds_to_json(subject.bounds)},
                                          {"count", settings.count},
                                          {"keep-going", settings.keep_going}});
  }
  const Resources resources{budget, crew, progress, journal ? &*journal : nullptr};
  Report report = Exploration(subject, settings, resources).run();
  if (journal && journal->resumed() > 0) {
    report.notes.push_back(
        fmt::format("{} came from {}", counted(journal->resumed(), "finished shard"), settings.resume));
  }
  if (journal && !journal->failure().empty()) report.warnings.push_back(journal->failure());
  report.seconds = budget.elapsed_seconds();
  return report;
}

}  // namespace mtcheck::detail
