#include <mtcheck/checker/explore/search_setup.hpp>

#include <mtcheck/checker/explore/real_voters.hpp>
#include <mtcheck/generators/bounds_json.hpp>

#include <fmt/core.h>
#include <boost/json/serialize.hpp>

namespace mtcheck::detail {
namespace {

class OneSearch {
 public:
  OneSearch(const ExploreSettings& settings, const Resources& resources, Palettes::Extent adversaries)
      : settings_(settings), resources_(resources), adversaries_(adversaries) {}

  SearchResult search(const Subject& subject, std::uint32_t repeats) {
    const bool plain = settings_.engine == EngineKind::plain;
    const bool wants_shards = settings_.reductions.shards && (!plain || resources_.crew.workers() > 1);
    const bool can_shard = abilities_of(subject).splits;
    const bool sharded = can_shard && (wants_shards || settings_.part || !settings_.resume.empty());
    SearchResult result = search(subject, repeats, sharded, settings_.keep_going);
    if (settings_.part || !can_shard) return result;

    if (!sharded) {
      const bool too_large = result.out_of_memory && !result.violation && settings_.reductions.shards;
      return too_large ? search(subject, repeats, true, settings_.keep_going) : result;
    }
    if (settings_.count && result.tally.has(Reached::late_abort))
      return search(subject, repeats, false, settings_.keep_going);
    if (plain && result.violation) {
      // The shortest trace of one shard need not be the shortest of all.
      if (const SearchResult whole = search(subject, repeats, false, false); whole.violation)
        result.violation = whole.violation;
    }
    return result;
  }

 private:
  SearchResult search(const Subject& subject, std::uint32_t repeats, bool sharded, bool keep_going) {
    const ModelOptions model = model_options(settings_, repeats);
    SearchResult result = search(subject, model, sharded, keep_going);
    bool is_real = result.incomplete != irreducible;
    if (result.violation && model.anonymous_votes) {
      try {
        const auto live = make_system(subject, {.driving = Driving::live}, resources_.budget);
        if (live->shape().has_votes)
          result.violation = with_real_voters(*live, *result.violation, resources_.budget);
      } catch (const OutOfBudget&) {
        result.violation.reset();
      }
      is_real = result.violation.has_value();
    }
    if (from_bytes<bool>(resources_.crew.agree(to_bytes(is_real || result.violation))))
      return from_bytes<SearchResult>(resources_.crew.agree(to_bytes(result)));
    SearchResult exact = search(subject, ModelOptions{.repeats = repeats}, sharded, keep_going);
    exact.add_effort(result);
    return exact;
  }

  SearchResult search(const Subject& subject, const ModelOptions& model, bool sharded, bool keep_going) {
    const Reductions& reductions = settings_.reductions;
    const bool reduces = settings_.engine == EngineKind::decoupled;
    const bool one_per_orbit = sharded && reduces && reductions.symmetry && subject.kind->symmetry(subject);
    const SystemOptions options{.adversaries = adversaries_, .trust_monitor = reductions.monitor};
    const Part part = settings_.part.value_or(Part{});

    Search search{.name = fmt::format("{} adversaries={} repeats={}{}",
                                      boost::json::serialize(bounds_to_json(subject.bounds)),
                                      static_cast<int>(adversaries_), model.repeats, subject.variant_name()),
                  .make_system = [&] { return make_system(subject, options, resources_.budget); },
                  .make_shards =
                      [&] {
                        return sharded ? Shards(subject.bounds, one_per_orbit, part)
                                       : Shards(subject.bounds.n(), part);
                      },
                  .options = {settings_.engine,
                              model,
                              {settings_.count, keep_going, reduces && reductions.per_process}}};
    try {
      search.adversaries = search.make_system()->adversaries();
    } catch (const OutOfBudget& error) {
      SearchResult too_large{};
      too_large.incomplete = error.what();
      return too_large;
    }
    // Too few units leave cores idle. Of several adversaries the first is often a silent one, and soon done.
    if (!sharded && (settings_.count || search.adversaries <= resources_.crew.cores_here() + 1))
      search.options.threads = resources_.crew.cores_here();
    return run_search(search, resources_);
  }

  const ExploreSettings& settings_;
  const Resources& resources_;
  Palettes::Extent adversaries_;
};

}  // namespace

ModelOptions model_options(const ExploreSettings& settings, std::uint32_t repeats) {
  if (settings.engine == EngineKind::plain || settings.count) return {.repeats = repeats};
  const Reductions& reductions = settings.reductions;
  return {reductions.lazy_receipt, reductions.anonymous_votes,
          reductions.anonymous_votes && reductions.symmetry, repeats, reductions.lazy_receipt};
}

SearchResult search_once(const Subject& subject, std::uint32_t repeats, Palettes::Extent adversaries,
                         const ExploreSettings& settings, const Resources& resources) {
  return OneSearch(settings, resources, adversaries).search(subject, repeats);
}

}  // namespace mtcheck::detail
