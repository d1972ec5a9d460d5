#include <mtcheck/checker/explore/coordinator.hpp>

#include <set>

namespace mtcheck::detail {
namespace {

class Coordinator {
 public:
  Coordinator(const Search& search, const Resources& resources)
      : search_(search), resources_(resources), shards_(search.make_shards()) {}

  // Goes on where an earlier call stopped.
  SearchResult share(bool one_at_a_time) {
    total_.incomplete.clear();
    total_.out_of_memory = false;
    unfinished_ = started_;
    started_.clear();
    // A worker that finds nothing left goes home, and a shard may be split after that.
    do {
      resources_.crew.share({[this] { return next(); },
                             [this](const Bytes& task, const Bytes& result) { return collect(task, result); },
                             [this] { return make_worker(); }, one_at_a_time});
    } while (from_bytes<bool>(resources_.crew.agree(to_bytes(has_pieces_to_search()))));
    started_.merge(unfinished_);
    // Whatever the crew did, only a search whose every unit came back is complete.
    if (total_.incomplete.empty() && !(exhausted_ && started_.empty() && pieces_.empty()))
      total_.incomplete = "stopped early";
    if (total_.incomplete.empty()) total_.incomplete = undecided_;
    return from_bytes<SearchResult>(resources_.crew.agree(to_bytes(total_)));
  }

 private:
  [[nodiscard]] bool has_pieces_to_search() const {
    return !pieces_.empty() && total_.incomplete.empty() &&
           (!total_.violation || search_.options.endings.keep_going);
  }

  // Histories recur under several adversaries, so to count them one unit must see all of those.
  std::optional<Unit> next_unit() {
    const std::uint64_t together = search_.options.endings.count ? search_.adversaries : 1;
    if (!pieces_.empty()) {
      Unit piece = std::move(pieces_.back());
      pieces_.pop_back();
      return piece;
    }
    while (adversary_ < search_.adversaries) {
      if (std::optional<Shard> shard = shards_.next(resources_.budget))
        return Unit{*shard, adversary_, together};
      resources_.budget.check();
      shards_ = search_.make_shards();
      adversary_ += together;
    }
    exhausted_ = true;
    return {};
  }

  // Returns whether it could.
  bool split(const Unit& unit) {
    const std::vector<Shard> shards = shards_.split(unit.shard);
    const double weight = weight_of(unit.shard);
    for (const Shard& shard : shards) {
      pieces_.push_back({shard, unit.first_adversary, unit.adversaries});
      weights_[to_bytes(shard)] = weight / static_cast<double>(shards.size());
    }
    return !shards.empty();
  }

  [[nodiscard]] double weight_of(const Shard& shard) const {
    return shard.second_choices.empty() ? static_cast<double>(shard.orbit) : weights_.at(to_bytes(shard));
  }

  std::optional<Bytes> next() {
    if (!unfinished_.empty()) return *started_.insert(unfinished_.extract(unfinished_.begin())).position;
    try {
      while (const std::optional<Unit> unit = next_unit()) {
        const SearchResult* known =
            resources_.journal != nullptr ? resources_.journal->find(search_.name, *unit) : nullptr;
        if (known == nullptr) return *started_.insert(to_bytes(*unit)).first;
        if (!known->out_of_memory) {
          add(*unit, *known);
        } else if (!split(*unit)) {
          return *started_.insert(to_bytes(*unit)).first;
        }
      }
    } catch (const OutOfBudget& error) {
      total_.incomplete = error.what();
    }
    return {};
  }

  void add(const Unit& unit, const SearchResult& result) {
    total_.add(result, unit.shard.orbit);
    done_ += weight_of(unit.shard) * static_cast<double>(unit.adversaries);
    if (resources_.progress == nullptr) return;
    resources_.progress->share =
        std::min(1.0, done_ / shards_.total() / static_cast<double>(search_.adversaries));
  }

  Work::Flow collect(const Bytes& task, const Bytes& bytes) {
    const auto unit = from_bytes<Unit>(task);
    auto result = from_bytes<SearchResult>(bytes);
    if (result.out_of_memory && !result.violation && split(unit)) {
      started_.erase(task);
      total_.add_effort(result);
      if (resources_.journal != nullptr) resources_.journal->add(search_.name, unit, result);
      return Work::Flow::go_on;
    }
    if (result.shards == 0) {
      total_.add(result, 0);
      return Work::Flow::cancel;
    }
    started_.erase(task);
    if (!result.incomplete.empty()) {
      undecided_ = std::exchange(result.incomplete, {});  // another unit may yet show a violation
    } else if (resources_.journal != nullptr && !result.violation) {
      resources_.journal->add(search_.name, unit, result);
    }
    try {
      add(unit, result);
    } catch (const OutOfBudget& error) {
      total_.incomplete = error.what();
      return Work::Flow::cancel;
    }
    return result.violation && !search_.options.endings.keep_going ? Work::Flow::cancel : Work::Flow::go_on;
  }

  [[nodiscard]] Work::Worker make_worker() const {
    return [worker = std::make_shared<UnitWorker>(search_.make_system, search_.options, resources_.budget,
                                                  resources_.progress)](const Bytes& task,
                                                                        const auto& cancelled) {
      return to_bytes(worker->search(from_bytes<Unit>(task), cancelled));
    };
  }

  const Search& search_;
  const Resources& resources_;
  Shards shards_;
  std::uint64_t adversary_ = 0;
  bool exhausted_ = false;
  std::set<Bytes> started_;
  std::set<Bytes> unfinished_;
  std::vector<Unit> pieces_;         // of shards that were too large
  std::map<Bytes, double> weights_;  // of those, for the progress line
  double done_ = 0;
  SearchResult total_{};
  std::string undecided_;
};

}  // namespace

SearchResult run_search(const Search& search, const Resources& resources) {
  if (resources.progress != nullptr) resources.progress->share = 0;
  Coordinator coordinator(search, resources);
  SearchResult result = coordinator.share(false);
  // Shards that do not fit side by side may fit one at a time.
  const bool had_company = resources.crew.workers() > 1 && search.make_shards().total() > 1;
  return result.out_of_memory && had_company && !result.violation ? coordinator.share(true) : result;
}

}  // namespace mtcheck::detail
