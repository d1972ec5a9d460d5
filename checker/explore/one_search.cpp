#include <mtcheck/checker/explore/one_search.hpp>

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
    const bool sharded = can_shard(subject) && (wants_shards || settings_.part || !settings_.resume.empty());
    SearchResult result = search(subject, repeats, sharded, settings_.keep_going);
    if (settings_.part || !can_shard(subject)) return result;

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
    const Reductions& reductions = settings_.reductions;
    const bool reduces = settings_.engine == EngineKind::decoupled;
    const bool may_skip_states = reduces && !settings_.count;
    const SystemOptions options{.adversaries = adversaries_, .trust_monitor = reductions.monitor};
    const Part part = settings_.part.value_or(Part{});

    Search search{.name = fmt::format("{} adversaries={} repeats={}{}",
                                      boost::json::serialize(bounds_to_json(subject.bounds)),
                                      static_cast<int>(adversaries_), repeats, subject.vocabulary_name()),
                  .make_system = [&] { return make_system(subject, options, resources_.budget); },
                  .make_shards =
                      [&] {
                        return sharded ? Shards(subject.bounds,
                                                reduces && reductions.symmetry && subject.symmetric(), part)
                                       : Shards(subject.bounds.n(), part);
                      },
                  .options = {settings_.engine,
                              {may_skip_states && reductions.lazy_receipt,
                               may_skip_states && reductions.anonymous_votes, repeats},
                              {settings_.count, keep_going, reduces && reductions.per_process}}};
    try {
      search.adversaries = search.make_system()->adversaries();
    } catch (const OutOfBudget& error) {
      SearchResult too_large{};
      too_large.incomplete = error.what();
      return too_large;
    }
    return run_search(search, resources_);
  }

  const ExploreSettings& settings_;
  const Resources& resources_;
  Palettes::Extent adversaries_;
};

}  // namespace

bool can_shard(const Subject& subject) { return subject.has_free_clients(); }

SearchResult search_once(const Subject& subject, std::uint32_t repeats, Palettes::Extent adversaries,
                         const ExploreSettings& settings, const Resources& resources) {
  return OneSearch(settings, resources, adversaries).search(subject, repeats);
}

}  // namespace mtcheck::detail
