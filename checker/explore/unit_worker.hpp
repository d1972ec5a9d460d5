// A unit of work: one shard against a range of adversaries.
#pragma once

#include <mtcheck/checker/explore/engine.hpp>
#include <mtcheck/checker/explore/shards.hpp>

namespace mtcheck::detail {

enum class EngineKind : std::uint8_t { decoupled, plain };

struct SearchOptions {
  EngineKind engine = EngineKind::decoupled;
  ModelOptions model;
  EndingOptions endings;
  std::size_t threads = 1;  // for one unit
};

struct Unit {
  BOOST_HANA_DEFINE_STRUCT(Unit, (Shard, shard), (std::uint64_t, first_adversary),
                           (std::uint64_t, adversaries));
};

// What one unit, or a whole search, found. Journals hold these fields by name.
struct SearchResult {
  BOOST_HANA_DEFINE_STRUCT(SearchResult, (std::optional<FailingRun>, violation),
                           (std::string, incomplete),  // why it cannot say `holds`
                           (bool, out_of_memory), (bool, needs_reads), (bool, repeats_matter),
                           (std::uint64_t, histories), (std::uint64_t, violating_histories),
                           (std::uint64_t, states_high), (std::uint64_t, states_low), (std::uint64_t, nodes),
                           (std::uint64_t, local_states), (std::uint64_t, shards),
                           (std::uint64_t, microseconds), (std::uint64_t, longest_shard_microseconds),
                           (Tally, tally), (Overheard, overheard));

  [[nodiscard]] Count states() const { return Count{states_high} << 64U | states_low; }
  void set_states(Count states);
  // Adds the result of a unit whose shard stands for `orbit` of them.
  void add(const SearchResult& unit, std::uint64_t orbit);
  // Adds what another search did and reached, but not its counts or its verdict.
  void add_effort(const SearchResult& other);
};

// As `incomplete`, for Irreducible.
inline constexpr const char* irreducible = "a reduction does not apply";

class UnitWorker {
 public:
  UnitWorker(SystemFactory make, const SearchOptions& options, const Budget& budget, Progress* progress);
  SearchResult search(const Unit& unit, const std::atomic<bool>& cancelled);

 private:
  SearchResult attempt(const Unit& unit, const std::atomic<bool>& cancelled);
  void run(const Unit& unit, SearchResult& result);
  void forget();
  void release_memory();

  SystemFactory make_;
  SearchOptions options_;
  const Budget& budget_;
  Progress* progress_;
  std::unique_ptr<System> system_;
  std::unique_ptr<Model> model_;
  std::unique_ptr<Engine> engine_;
  bool last_was_large_ = false;
  double next_size_check_ = 0;
};

}  // namespace mtcheck::detail
