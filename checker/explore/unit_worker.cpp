#include <mtcheck/checker/explore/unit_worker.hpp>

#include <malloc.h>

namespace mtcheck::detail {
namespace {

// What large shards leave behind is of little use to later ones. Small ones mostly meet each other's states.
constexpr std::size_t most_cached_states = 1'000'000;
constexpr std::size_t most_cached_states_of_small_shards = 16'000'000;
constexpr std::size_t new_states_of_a_large_shard = 20'000;

}  // namespace

void SearchResult::set_states(Count states) {
  states_high = static_cast<std::uint64_t>(states >> 64U);
  states_low = static_cast<std::uint64_t>(states);
}

void SearchResult::add_effort(const SearchResult& other) {
  nodes += other.nodes;
  local_states += other.local_states;
  shards += other.shards;
  microseconds += other.microseconds;
  longest_shard_microseconds = std::max(longest_shard_microseconds, other.longest_shard_microseconds);
  tally.merge(other.tally);
  overheard.insert(other.overheard.begin(), other.overheard.end());
}

void SearchResult::add(const SearchResult& unit, std::uint64_t orbit) {
  if (!violation) violation = unit.violation;
  if (incomplete.empty()) incomplete = unit.incomplete;
  out_of_memory |= unit.out_of_memory;
  needs_reads |= unit.needs_reads;
  repeats_matter |= unit.repeats_matter;
  histories += unit.histories * orbit;
  violating_histories += unit.violating_histories * orbit;
  add_effort(unit);
  set_states(add_counts(states(), multiply_counts(unit.states(), orbit)));
}

UnitWorker::UnitWorker(SystemFactory make, const SearchOptions& options, const Budget& budget,
                       Progress* progress)
    : make_(std::move(make)), options_(options), budget_(budget), progress_(progress) {}

void UnitWorker::forget() {
  engine_.reset();
  model_.reset();
  system_.reset();
}

void UnitWorker::release_memory() {
  forget();
  malloc_trim(0);
}

void UnitWorker::run(const Unit& unit, SearchResult& result) {
  Endings endings(*model_, options_.endings, unit.shard.choices());
  EngineResult found;
  const auto collect = [&] {
    result.violation = found.violation;
    result.nodes = found.nodes;
  };
  try {
    for (std::uint64_t i = 0; i < unit.adversaries && (!found.violation || options_.endings.keep_going);
         ++i) {
      model_->set_adversary(unit.first_adversary + i);
      engine_->search({options_.endings, endings, found, options_.threads});
      Tally& tally = model_->locals().tally();
      if (model_->adversary_equivocates() && tally.has(Reached::forgery)) tally.note(Reached::equivocation);
    }
  } catch (...) {
    collect();
    throw;
  }
  collect();
  if (options_.endings.count) result.set_states(found.states);
  result.histories = endings.histories();
  result.violating_histories = endings.violating_histories();
  result.incomplete = endings.undecided();
  result.needs_reads = endings.monitor_failed() || model_->locals().aborts_matter();
  result.repeats_matter = model_->repeats_matter();
  result.overheard = system_->overheard();
  // A step that only a higher bound on repeats allows is met again under that bound.
  if (model_->locals().frozen() && (result.violation || !result.repeats_matter))
    result.incomplete = "a handler did not return";
  result.shards = 1;
}

SearchResult UnitWorker::attempt(const Unit& unit, const std::atomic<bool>& cancelled) {
  SearchResult result{};
  const std::size_t known_states = model_ ? model_->locals().size() : 0;
  const double started = budget_.elapsed_seconds();
  try {
    budget_.check();
    if (!model_) {
      system_ = make_();
      model_ = std::make_unique<Model>(*system_, options_.model, budget_, progress_);
      engine_ =
          options_.engine == EngineKind::plain ? make_plain_engine(*model_) : make_decoupled_engine(*model_);
    }
    model_->set_cancellation(cancelled);
    run(unit, result);
  } catch (const Cancelled&) {
    result.incomplete = "cancelled";
  } catch (const Irreducible&) {
    result.incomplete = irreducible;
  } catch (const OutOfBudget& error) {
    result.incomplete = error.what();
    result.out_of_memory = error.cause() == OutOfBudget::Cause::memory;
  } catch (const std::bad_alloc&) {
    engine_.reset();
    result.incomplete = "the system gave no more memory";
    result.out_of_memory = true;
  } catch (const NotDeterministic& error) {
    result.incomplete = std::string("the protocol is not deterministic: ") + error.what();
  }
  if (model_) {
    result.tally = model_->locals().tally();
    result.local_states = model_->locals().size() - known_states;
  }
  result.microseconds = static_cast<std::uint64_t>((budget_.elapsed_seconds() - started) * 1e6);
  result.longest_shard_microseconds = result.microseconds;
  // An exception may have left the tables half updated.
  if (result.shards == 0) release_memory();
  return result;
}

SearchResult UnitWorker::search(const Unit& unit, const std::atomic<bool>& cancelled) {
  if (model_ && budget_.elapsed_seconds() > next_size_check_) {
    next_size_check_ = budget_.elapsed_seconds() + 0.05;
    if (resident_bytes() > budget_.memory_limit() / 2) release_memory();
  }
  const std::size_t most = last_was_large_ ? most_cached_states : most_cached_states_of_small_shards;
  if (model_ && (model_->locals().size() > most || model_->locals().frozen())) forget();
  const bool had_cache = model_ != nullptr;
  SearchResult result = attempt(unit, cancelled);
  last_was_large_ = result.local_states > new_states_of_a_large_shard;
  return result.out_of_memory && had_cache && !result.violation ? attempt(unit, cancelled) : result;
}

}  // namespace mtcheck::detail
