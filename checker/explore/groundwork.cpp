#include <mtcheck/checker/explore/groundwork.hpp>

#include <mtcheck/checker/promises/promise_tests.hpp>

namespace mtcheck::detail {
namespace {

constexpr double seconds_for_a_hint = 1;

Layering layering_of(const Subject& subject, const ExploreSettings& settings) {
  const bool wanted =
      settings.engine == EngineKind::decoupled && settings.reductions.layers && !settings.count;
  return wanted ? subject.kind->layers(subject, settings.reductions.symmetry) : Layering();
}

Promises promises_of_one_search(const Subject& subject, bool is_lemma, const ExploreSettings& settings,
                                const Budget& budget) {
  const SystemShape shape = make_system(subject, {.driving = Driving::live}, budget)->shape();
  const ModelOptions model = model_options(settings, 1);
  Promises promises;
  if (settings.engine == EngineKind::decoupled && settings.reductions.symmetry) {
    const bool renames = is_lemma || (abilities_of(subject).splits && !Orbits(subject.bounds).are_trivial());
    if (renames) promises = subject.kind->symmetry(subject).value_or(Promises());
  }
  if (model.lazy_receipt && shape.receipt_only_buffers) promises.insert(Promise::buffers);
  if (model.anonymous_votes && shape.has_votes) promises.insert(Promise::counts_votes);
  if (model.alike && shape.alike.size() > 1) promises.insert(Promise::symmetric_broadcast);
  return promises;
}

// It may end early, with a refutation.
Groundwork attempt(const Subject& subject, const ExploreSettings& settings, const Budget& budget,
                   Crew& crew) {
  Groundwork groundwork{subject, layering_of(subject, settings)};
  groundwork.promises = groundwork.layering.promises;
  groundwork.refutations = groundwork.layering.refutations;
  const auto sample = [&](const Subject& searched, const Promises& promises) {
    groundwork.promises.insert(promises.begin(), promises.end());
    if (settings.live_runs == 0 || !groundwork.refutations.empty()) return;
    const auto make_tests = [&](PaymentSystem& system) {
      return make_promise_tests(system, promises, budget);
    };
    groundwork.sampled = prepared_for_sampling(searched, budget);
    groundwork.opinion = take_sample(groundwork.sampled,
                                     {.runs = settings.live_runs, .make_examiner = make_tests}, budget, crew);
    groundwork.refutations = groundwork.opinion.refutations;
  };
  const std::vector<Layering::Layer>& layers = groundwork.layering.layers;
  for (const Layering::Layer& layer : layers) {
    const Promises promises =
        promises_of_one_search(layer.subject, &layer != &layers.back(), settings, budget);
    if (!promises.empty()) sample(layer.subject, promises);
  }
  // If a layer fails, the whole is searched after all.
  sample(subject, promises_of_one_search(subject, false, settings, budget));
  return groundwork;
}

}  // namespace

Groundwork lay_groundwork(const Subject& subject, const ExploreSettings& settings, const Budget& budget,
                          Crew& crew) {
  Subject trusted = subject;
  if (!abilities_of(subject).has_cheap_steps) return {subject};
  for (Refutations all;;) {
    Groundwork groundwork = attempt(trusted, settings, budget, crew);
    for (const auto& [promise, how] : groundwork.refutations) trusted.refuted.insert(promise);
    const std::size_t known = all.size();
    all.merge(groundwork.refutations);
    if (all.size() > known) continue;
    groundwork.refutations = std::move(all);
    return groundwork;
  }
}

Promises promises_that_would_help(const Groundwork& groundwork, const ExploreSettings& settings) {
  Subject hopeful = groundwork.subject;
  hopeful.supposed = {Promise::symmetric_ledger, Promise::buffers, Promise::symmetric_broadcast,
                      Promise::counts_votes};
  const Groundwork better =
      lay_groundwork(hopeful, settings, Budget(seconds_for_a_hint), *make_thread_crew(1));
  Promises helpful;
  if (better.opinion.stopped.empty())
    std::ranges::set_difference(better.promises, groundwork.promises, std::inserter(helpful, helpful.end()));
  return helpful;
}

}  // namespace mtcheck::detail
