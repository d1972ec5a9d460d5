#include <mtcheck/checker/explore/layers.hpp>

#include <mtcheck/checker/random_run/sample.hpp>
#include <mtcheck/generators/bounds_json.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::uint64_t runs_to_confirm_a_layer = 3'000;

}  // namespace

Explored explore_layers(const Layering& layering, const ExploreSettings& settings,
                        const Resources& resources) {
  ExploreSettings of_lemmas = settings;
  of_lemmas.part.reset();
  Explored all{layering.layers.back().subject};
  for (const Layering::Layer& layer : layering.layers) {
    const bool is_lemma = &layer != &layering.layers.back();
    Explored explored =
        explore_in_rounds(layer.subject, is_lemma ? of_lemmas : settings, resources, layer.adversaries);
    explored.result.add_effort(all.result);
    explored.accounts.insert(explored.accounts.begin(), all.accounts.begin(), all.accounts.end());
    all = std::move(explored);
    if (is_lemma && !all.holds()) return all;
  }
  all.notes.insert(all.notes.begin(), layering.notes.begin(), layering.notes.end());
  all.result.tally.messages = 0;  // no layer saw a whole run
  return all;
}

Explored confirm_on_the_whole(const Subject& whole, const Explored& layer, const ExploreSettings& settings,
                              const Resources& resources) {
  Explored explored{prepared_for_sampling(whole, resources.budget)};
  const Sample sample =
      take_sample(explored.subject, {.runs = runs_to_confirm_a_layer}, resources.budget, resources.crew);
  if (sample.failure) {
    explored.result.add_effort(layer.result);
    explored.result.violation = {sample.failure->property, sample.failure->steps};
    return explored;
  }
  // Other parts may have held by their layers, whose shards are not these, so this part searches everything.
  ExploreSettings undivided = settings;
  undivided.part.reset();
  Bounds narrowed = whole.bounds;
  narrowed.transfers = layer.subject.bounds.transfers;
  bool is_narrower = !narrowed.script && narrowed.transfers != whole.bounds.transfers;
  for (const ProcessId p : narrowed.everyone())
    is_narrower = is_narrower && narrowed.transfers[p] <= whole.bounds.transfers[p];
  if (is_narrower) explored = explore_in_rounds(whole.with(std::move(narrowed)), undivided, resources);
  if (!explored.result.violation) explored = explore_in_rounds(whole, undivided, resources);
  if (!explored.result.violation) {
    explored.notes.push_back(fmt::format("checked apart, this layer violates {}: {}",
                                         layer.result.violation->property,
                                         bounds_text(layer.subject.bounds)));
  }
  return explored;
}

}  // namespace mtcheck::detail
