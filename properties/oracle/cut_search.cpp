// In a monotone view the balances depend only on the cut (how many events of each process are in), and any
// cut that can be reached can be reached from every smaller one. So after each of the process's own
// operations only the minimal cuts matter. The search keeps a few promising ones, and goes back for more
// when they lead nowhere.
#include <mtcheck/properties/oracle/view_search.hpp>

#include <mtcheck/properties/oracle/cut_table.hpp>
#include <mtcheck/properties/oracle/lookahead.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>

#include <boost/unordered/unordered_flat_set.hpp>

#include <algorithm>
#include <array>
#include <cassert>
#include <functional>
#include <numeric>

namespace mtcheck::detail {
namespace {

class CutSearch {
 public:
  CutSearch(const View& view, Effort& effort)
      : view_(view),
        effort_(effort),
        processes_(static_cast<std::uint32_t>(view.init.size())),
        own_(view.process->index),
        kept_(processes_, effort.budget()),
        candidates_(processes_, effort.budget()),
        proposed_(0, {&candidates_}, {&candidates_}) {
    index_events();
  }

  std::optional<ViewSolution> run() {
    if (!all_transfers_fit()) return {};
    const auto own_events = chains_[own_];
    std::size_t levels = own_events.size();
    while (levels > 0 && !view_.events[own_events[levels - 1]].required) --levels;
    start_cut(kept_);
    lookahead_.emplace(view_, own_events);
    level_starts_ = {0, 1};

    std::size_t complete = 0;  // up to this level, every minimal cut was kept
    std::size_t obstacle = 0;  // the furthest level that had no way on
    unsigned retries = 0;
    for (std::size_t level = 0; level < levels;) {
      const bool exhausted = extend_level(level, breadth_after(retries));
      const bool exact = exhausted && complete == level;
      if (kept_.size() > level_starts_.back()) {
        level_starts_.push_back(kept_.size());
        if (exact) ++complete;
        if (++level > obstacle) retries = 0;
        if (level > obstacle || exact) effort_.note_progress();
        continue;
      }
      obstacle = std::max(obstacle, level);
      effort_.note_obstacle(view_.events[own_events[obstacle]].id);
      if (exact) return {};
      if (++retries == retries_before_refuting && refute(view_, own_events[obstacle], effort_)) return {};
      level = std::max(complete, level - std::min(level, breadth_after(retries).levels_back));
      level_starts_.resize(level + 2);
      kept_.truncate(level_starts_.back());
    }
    return retrace(levels);
  }

 private:
  using Row = CutTable::Row;
  static constexpr unsigned retries_before_refuting = 8;

  struct Breadth {
    std::size_t cuts;             // kept for each level
    std::size_t tries_for_first;  // candidates tried until one is kept
    std::size_t tries_for_more;
    std::size_t levels_back;
    Lookahead::Emphasis emphasis;
  };
  // A search that is lost is more often saved by other priorities than by more breadth, so each breadth is
  // tried with several. It grows without bound, so the search is exact in the end.
  static Breadth breadth_after(unsigned retries) {
    constexpr std::array<Lookahead::Emphasis, 4> emphases{{{1, 1}, {6, 1}, {1, 0.2}, {6, 4}}};
    const std::size_t scale = std::size_t{1} << std::min(retries / 4, 50U);
    const std::size_t cuts = (retries == 0 ? 4 : 12) * scale;
    return {cuts, 1000 * scale, 16 * cuts, (4 + 4 * (retries % 4)) * scale, emphases[retries % 4]};
  }

  void index_events() {
    Adjacency::Edges edges;
    edges.reserve(view_.events.size());
    // An Adjacency lists its edges last to first.
    for (auto index = static_cast<EventIndex>(view_.events.size()); index-- > 0;) {
      edges.emplace_back(view_.events[index].process, index);
    }
    chains_ = Adjacency(processes_, edges);
    edges.clear();
    position_.resize(view_.events.size());
    for (std::uint32_t process = processes_; process-- > 0;) {
      const auto chain = chains_[process];
      for (auto position = static_cast<std::uint32_t>(chain.size()); position-- > 0;) {
        position_[chain[position]] = position;
        const ViewEvent& event = view_.events[chain[position]];
        if (event.amount > 0 && process != own_ && process != event.to)
          edges.emplace_back(event.to, chain[position]);
      }
    }
    credits_ = Adjacency(processes_, edges);
  }

  Row start_cut(CutTable& table) const {
    table.truncate(0);
    const Row cut = table[table.add()];
    cut.origin = 0;
    std::fill_n(cut.target, processes_, 0);
    std::fill_n(cut.reached, processes_, 0);
    std::ranges::copy(view_.init, cut.balances);
    return cut;
  }

  [[nodiscard]] EventIndex missing_predecessor(EventIndex index, const std::int64_t* cut) const {
    for (const EventIndex earlier : view_.predecessors[index]) {
      if (position_[earlier] >= cut[view_.events[earlier].process]) return earlier;
    }
    return no_index;
  }

  // Moves greedily toward the target, heedless of what reads returned. Returns whether it got there.
  bool advance(const Row& cut, std::vector<OperationId>* order = nullptr) {
    for (bool moved = true; moved;) {
      moved = false;
      bool arrived = true;
      for (std::uint32_t process = 0; process < processes_; ++process) {
        for (std::int64_t& at = cut.reached[process]; at < cut.target[process]; ++at) {
          const EventIndex index = chains_[process][at];
          const ViewEvent& event = view_.events[index];
          const bool funded = event.kind != ViewEvent::Kind::transfer || view_.admits(event, cut.balances);
          if (!funded || missing_predecessor(index, cut.reached) != no_index) {
            arrived = false;
            break;
          }
          effort_.spend();
          apply_event(event, cut.balances);
          if (order != nullptr) order->push_back(event.id);
          moved = true;
        }
      }
      if (arrived) return true;
    }
    return false;
  }

  void advance_to_the_end(const Row& cut, std::vector<OperationId>* order) {
    for (std::uint32_t process = 0; process < processes_; ++process)
      cut.target[process] = std::ssize(chains_[process]);
    advance(cut, order);
  }

  // The greedy run ends at the same cut wherever it starts, so this need be asked only once.
  bool all_transfers_fit() {
    const Row cut = start_cut(candidates_);
    advance_to_the_end(cut, nullptr);
    for (EventIndex index = 0; index < view_.events.size(); ++index) {
      const ViewEvent& event = view_.events[index];
      if (event.required && position_[index] >= cut.reached[event.process]) return false;
    }
    return true;
  }

  // Queues the newest candidate, whose target is `jump` events beyond the one that it grew from.
  void enqueue(std::size_t row, std::int64_t jump) {
    constexpr std::int64_t longest_walk = 256;  // a longer one can wait until the candidate's turn comes
    const Row cut = candidates_[row];
    if (jump <= longest_walk && !proposed_.contains(row)) advance(cut);
    if (lookahead_->rules_out(cut.balances) || !proposed_.insert(row).second) {
      candidates_.remove(row);
      return;
    }
    const std::int64_t size = std::accumulate(cut.target, cut.target + processes_, std::int64_t{0});
    double cost = static_cast<double>(size) + lookahead_->penalty(cut.balances);
    for (std::uint32_t process = 0; process < processes_; ++process) {
      const std::int64_t held_up = cut.target[process] - cut.reached[process];
      if (held_up == 0) continue;
      const ViewEvent& first = view_.events[chains_[process][cut.reached[process]]];
      cost += lookahead_->penalty_for_waiting(held_up, WideSum{first.amount} - cut.balances[process]);
    }
    queue_.emplace_back(cost, row);
    std::ranges::push_heap(queue_, std::greater());
  }

  void propose(std::size_t row, EventIndex through) {
    const std::uint32_t process = view_.events[through].process;
    if (process == own_) return;
    effort_.spend();
    const std::size_t added = candidates_.add_copy(candidates_, row);
    const std::int64_t target = position_[through] + 1;
    enqueue(added, target - std::exchange(candidates_[added].target[process], target));
  }

  // Proposes the next payment to `account` of each process that is not itself held up.
  void propose_credits(std::size_t row, std::uint32_t account) {
    const auto credits = credits_[account];
    for (std::uint32_t payer = 0; payer < processes_; ++payer) {
      const Row cut = candidates_[row];
      if (payer == own_ || payer == account || cut.reached[payer] < cut.target[payer]) continue;
      const auto next = std::ranges::partition_point(credits, [&](EventIndex credit) {
        const std::uint32_t process = view_.events[credit].process;
        return process != payer ? process < payer : position_[credit] < cut.target[payer];
      });
      if (next != credits.end() && view_.events[*next].process == payer) propose(row, *next);
    }
  }

  // Of the transfers that are held up, one must go first, and only something beyond the target can free it.
  void propose_ways_to_unblock(std::size_t row) {
    const auto held_up = [&](std::uint32_t process) {
      const Row cut = candidates_[row];
      return cut.reached[process] < cut.target[process] ? chains_[process][cut.reached[process]] : no_index;
    };
    for (std::uint32_t process = 0; process < processes_; ++process) {
      if (held_up(process) == no_index) continue;
      const EventIndex missing = missing_predecessor(held_up(process), candidates_[row].target);
      if (missing == no_index) continue;
      propose(row, missing);
      return;
    }
    for (std::uint32_t process = 0; process < processes_; ++process) {
      if (held_up(process) != no_index &&
          missing_predecessor(held_up(process), candidates_[row].reached) == no_index) {
        propose_credits(row, process);
      }
    }
  }

  // Whether `goal` can happen at the row's target. If not, proposes larger targets, one of which lies within
  // any larger cut where it can.
  bool fits_or_propose(std::size_t row, EventIndex goal) {
    const Row cut = candidates_[row];
    if (!advance(cut)) {
      propose_ways_to_unblock(row);
      return false;
    }
    if (const EventIndex missing = missing_predecessor(goal, cut.target); missing != no_index) {
      propose(row, missing);
      return false;
    }
    const auto bounds = view_.bounds_of(view_.events[goal]);
    for (const BalanceBound& bound : bounds) {
      if (cut.balances[bound.account] <= bound.high) continue;
      const auto debits = chains_[bound.account];
      if (cut.target[bound.account] < std::ssize(debits)) propose(row, debits[cut.target[bound.account]]);
      return false;
    }
    for (const BalanceBound& bound : bounds) {
      if (cut.balances[bound.account] >= bound.low) continue;
      propose_credits(row, bound.account);
      return false;
    }
    return true;
  }

  [[nodiscard]] bool contains(const Row& larger, const Row& smaller) const {
    for (std::uint32_t process = 0; process < processes_; ++process) {
      if (process != own_ && smaller.target[process] > larger.target[process]) return false;
    }
    return true;
  }

  bool contains_a_kept_cut(const Row& cut) {
    effort_.spend(1 + (kept_.size() - level_starts_.back()) / 16);
    for (std::size_t row = level_starts_.back(); row < kept_.size(); ++row) {
      if (contains(cut, kept_[row])) return true;
    }
    return false;
  }

  void keep(std::size_t candidate, EventIndex goal) {
    for (std::size_t row = kept_.size(); row-- > level_starts_.back();) {
      if (contains(kept_[row], candidates_[candidate])) kept_.remove(row);
    }
    const Row kept = kept_[kept_.add_copy(candidates_, candidate)];
    kept.reached[own_] = ++kept.target[own_];
    apply_event(view_.events[goal], kept.balances);
  }

  // Keeps some cuts just after own operation number `level`. Returns whether every minimal one that can
  // lead anywhere is among them.
  bool extend_level(std::size_t level, const Breadth& breadth) {
    const EventIndex goal = chains_[own_][level];
    lookahead_->move_to(level, breadth.emphasis);
    candidates_.truncate(0);
    queue_.clear();
    const bool oversized = proposed_.bucket_count() > 16 * (proposed_.size() + 64);
    proposed_.clear();
    if (oversized) proposed_.rehash(0);  // or each clear() would cost as much as the largest level did
    for (std::size_t row = level_starts_[level]; row < level_starts_[level + 1]; ++row) {
      const std::size_t added = candidates_.add_copy(kept_, row);
      candidates_[added].origin = static_cast<std::int64_t>(row);
      enqueue(added, 0);
    }
    for (std::size_t tried = 0; !queue_.empty();) {
      std::ranges::pop_heap(queue_, std::greater());
      const std::size_t row = queue_.back().second;
      queue_.pop_back();
      if (contains_a_kept_cut(candidates_[row])) continue;
      const std::size_t kept = kept_.size() - level_starts_.back();
      if (kept == breadth.cuts || ++tried > (kept == 0 ? breadth.tries_for_first : breadth.tries_for_more))
        return false;
      if (fits_or_propose(row, goal)) keep(row, goal);
    }
    return true;
  }

  ViewSolution retrace(std::size_t levels) {
    std::vector<std::size_t> path(levels);
    for (std::size_t level = levels, row = level_starts_[levels]; level-- > 0; row = kept_[row].origin)
      path[level] = row;
    ViewSolution solution;
    solution.order.reserve(view_.events.size());
    const Row cut = start_cut(candidates_);
    for (const std::size_t row : path) {
      std::copy_n(kept_[row].target, processes_, cut.target);
      --cut.target[own_];
      advance(cut, &solution.order);
      ++cut.target[own_];
      [[maybe_unused]] const bool arrived = advance(cut, &solution.order);
      assert(arrived);
    }
    advance_to_the_end(cut, &solution.order);
    return solution;
  }

  const View& view_;
  Effort& effort_;
  std::uint32_t processes_;
  std::uint32_t own_;
  Adjacency chains_;                     // by process, its events in order
  Adjacency credits_;                    // by account, others' payments to it, by payer and then in order
  std::vector<std::uint32_t> position_;  // of each event in its chain
  CutTable kept_;
  std::vector<std::size_t> level_starts_;  // in kept_; level k holds cuts with k own operations
  CutTable candidates_;
  boost::unordered_flat_set<std::size_t, CutTable::ByTarget, CutTable::ByTarget> proposed_;
  std::vector<std::pair<double, std::size_t>> queue_;  // a heap of candidates, the most promising first
  std::optional<Lookahead> lookahead_;
};

}  // namespace

std::optional<ViewSolution> search_cuts(const View& view, Effort& effort) {
  return CutSearch(view, effort).run();
}

}  // namespace mtcheck::detail
