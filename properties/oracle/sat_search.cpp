// A variable says that one event stands before another, and exists only once some balance depends on it. The
// reads are encoded at the start. Funds and transitivity are added lazily: each model is run greedily, and
// where the run sticks, it shows a transfer whose funds need encoding, or a cycle to forbid.
#include <mtcheck/properties/oracle/view_search.hpp>

#include <mtcheck/properties/oracle/sum_diagram.hpp>

#include <boost/unordered/unordered_flat_map.hpp>

#include <deque>
#include <queue>

namespace mtcheck::detail {
namespace {

class SatSearch {
 public:
  SatSearch(const View& view, Effort& effort)
      : view_(view),
        effort_(effort),
        end_(static_cast<EventIndex>(view.events.size())),
        words_(end_ / 64 + 1),
        successors_(view.predecessors.reversed()),
        touching_(view.init.size()),
        encoded_(end_),
        solver_(effort) {}

  std::optional<ViewSolution> run() {
    if (!find_ancestors()) return {};
    std::size_t next_try = 4;
    for (const EventIndex index : sorted_) {
      if (view_.events[index].kind != ViewEvent::Kind::observation || !precedes(index, end_)) continue;
      encode_read(index);
      // A conflict among the first reads saves encoding the rest.
      if (reads_.size() < next_try || pairs_.size() < many_pairs) continue;
      next_try = 2 * reads_.size();
      if (!solver_.satisfiable()) return {};
    }
    while (solver_.satisfiable()) {
      if (std::optional<ViewSolution> found = run_model()) return found;
    }
    return {};
  }

 private:
  static constexpr std::size_t many_pairs = 500;

  struct Pair {
    EventIndex first;
    EventIndex second;
    Literal literal;
  };
  struct Arc {
    EventIndex other;
    Literal literal;
  };

  [[nodiscard]] bool precedes(EventIndex a, EventIndex b) const {
    return (ancestors_[b * words_ + a / 64] >> a % 64 & 1) != 0;
  }
  void inherit(EventIndex event, EventIndex earlier) {
    std::uint64_t* row = &ancestors_[event * words_];
    std::transform(row, row + words_, &ancestors_[earlier * words_], row, std::bit_or());
    row[earlier / 64] |= std::uint64_t{1} << earlier % 64;
  }

  // What is left out of the serialization stands after `end_`. Returns false if a required event has no
  // place.
  bool find_ancestors() {
    effort_.spend(end_ + end_ * words_ / 64);
    ancestors_.resize((end_ + 1) * words_);
    sorted_ = in_topological_order(view_, successors_, [&](EventIndex index) {
      return view_.urgency.empty() || index >= view_.urgency.size() ? index : view_.urgency[index];
    });
    rank_.assign(end_ + 1, no_index);
    for (std::uint32_t k = 0; k < sorted_.size(); ++k) {
      const ViewEvent& event = view_.events[sorted_[k]];
      rank_[sorted_[k]] = k;
      for (const EventIndex earlier : view_.predecessors[sorted_[k]]) inherit(sorted_[k], earlier);
      if (event.kind != ViewEvent::Kind::transfer || event.amount == 0 || event.from == event.to) continue;
      touching_[event.from].push_back(sorted_[k]);
      touching_[event.to].push_back(sorted_[k]);
    }
    for (EventIndex index = end_; index-- > 0;) {
      if (!view_.events[index].required) continue;
      if (rank_[index] == no_index) return false;
      if (!precedes(index, end_)) inherit(end_, index);
    }
    return true;
  }

  // 0 if there is none yet.
  [[nodiscard]] Literal known_before(EventIndex a, EventIndex b) const {
    if (precedes(a, b)) return SatSolver::yes;
    if (a == b || precedes(b, a)) return SatSolver::no;
    const auto found = literals_.find(std::uint64_t{std::min(a, b)} << 32 | std::max(a, b));
    return found == literals_.end() ? 0 : a < b ? found->second : -found->second;
  }

  Literal before(EventIndex a, EventIndex b) {
    if (const Literal known = known_before(a, b)) return known;
    const bool likely = rank_[a] < rank_[b] && b != end_ && !view_.events[a].doubtful;
    const Pair pair{a, b, likely ? solver_.fresh() : -solver_.fresh()};
    literals_[std::uint64_t{std::min(a, b)} << 32 | std::max(a, b)] = a < b ? pair.literal : -pair.literal;
    pairs_.push_back(pair);
    return pair.literal;
  }

  // Returns the transfers whose place matters to the event.
  std::vector<EventIndex> encode_bounds(EventIndex index) {
    encoded_[index] = 1;
    std::vector<EventIndex> open;
    for (const BalanceBound& bound : view_.bounds_of(view_.events[index])) {
      WideSum settled = view_.init[bound.account];
      std::vector<SummandChain> chains;
      std::vector<EventIndex> tails;
      effort_.spend(touching_[bound.account].size() / 16);
      for (const EventIndex transfer : touching_[bound.account]) {
        const ViewEvent& event = view_.events[transfer];
        const std::int64_t change = event.to == bound.account ? event.amount : -event.amount;
        const Literal counts = before(transfer, index);
        if (counts == SatSolver::yes) settled += change;
        if (counts == SatSolver::yes || counts == SatSolver::no) continue;
        open.push_back(transfer);
        const auto chain = static_cast<std::size_t>(
            std::ranges::find_if(tails, [&](EventIndex tail) { return precedes(tail, transfer); }) -
            tails.begin());
        if (chain == chains.size()) {
          chains.emplace_back();
          tails.emplace_back();
        } else {
          solver_.add({-counts, chains[chain].back().counts});
        }
        chains[chain].push_back({counts, change});
        tails[chain] = transfer;
      }
      solver_.add({-before(index, end_),
                   sum_within(chains, bound.low - settled, bound.high - settled, solver_, effort_)});
    }
    return open;
  }

  // Of two reads, one has seen all that the other has.
  void encode_read(EventIndex read) {
    std::vector<EventIndex> open = encode_bounds(read);
    std::ranges::sort(open);
    open.erase(std::ranges::unique(open).begin(), open.end());
    effort_.spend(reads_.size() / 32);
    for (const auto& [other, other_open] : reads_) {
      if (known_before(other, read) != 0) continue;
      std::vector<EventIndex> either;
      std::ranges::set_union(open, other_open, std::back_inserter(either));
      const Literal other_first = before(other, read);
      for (const EventIndex transfer : either) {
        const Literal here = known_before(transfer, read);
        const Literal there = known_before(transfer, other);
        if (here == 0 || there == 0) continue;
        solver_.add({-other_first, -there, here});
        solver_.add({other_first, there, -here});
      }
    }
    reads_.emplace_back(read, std::move(open));
  }

  // Calls `use(earlier, literal)` for each event that must come before this one in the model.
  template <class Use>
  void for_each_earlier(EventIndex index, Use use) const {
    if (index == end_) {
      for (const EventIndex earlier : sorted_) {
        if (view_.events[earlier].required) use(earlier, SatSolver::yes);
      }
    } else {
      for (const EventIndex earlier : view_.predecessors[index]) use(earlier, SatSolver::yes);
    }
    for (const EventIndex k : chosen_into_[index]) use(pairs_[k].first, pairs_[k].literal);
  }

  // Turns each pair the way that the model has it, and counts what each event that the end needs waits for.
  void read_model() {
    effort_.spend(end_ + pairs_.size());
    Adjacency::Edges edges;
    for (std::uint32_t k = 0; k < pairs_.size(); ++k) {
      Pair& pair = pairs_[k];
      if (!solver_.is_true(pair.literal)) pair = {pair.second, pair.first, -pair.literal};
      edges.emplace_back(pair.second, k);
    }
    chosen_into_ = Adjacency(end_ + 1, edges);
    edges.clear();
    pending_.assign(end_ + 1, 0);
    waiting_for_.assign(end_ + 1, 0);
    pending_[end_] = 1;
    for (std::vector<EventIndex> stack{end_}; !stack.empty();) {
      const EventIndex index = stack.back();
      stack.pop_back();
      for_each_earlier(index, [&](EventIndex earlier, Literal) {
        ++waiting_for_[index];
        edges.emplace_back(earlier, index);
        if (std::exchange(pending_[earlier], 1) == 0) stack.push_back(earlier);
      });
    }
    waiters_ = Adjacency(end_ + 1, edges);
  }

  // Where it sticks, it learns why and pushes on, so that one model teaches many lessons.
  std::optional<ViewSolution> run_model() {
    constexpr int most_lessons = 64;
    read_model();
    std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> ready;  // ranks
    for (const EventIndex index : sorted_) {
      if (pending_[index] != 0 && waiting_for_[index] == 0) ready.push(rank_[index]);
    }
    std::vector<std::int64_t> balances = view_.init;
    std::vector<EventIndex> unfunded;
    ViewSolution solution;
    int lessons = 0;
    while (waiting_for_[end_] > 0 && lessons < most_lessons) {
      EventIndex next = no_index;
      if (!ready.empty()) {
        next = sorted_[ready.top()];
        ready.pop();
        if (!view_.admits(view_.events[next], balances.data())) {
          unfunded.push_back(next);
          continue;
        }
      } else if (++lessons; unfunded.empty()) {
        next = forbid_a_cycle();
      } else {
        next = unfunded.front();
        unfunded.erase(unfunded.begin());
        if (encoded_[next] == 0) encode_bounds(next);
      }
      if (next == end_) break;
      const ViewEvent& event = view_.events[next];
      if (event.amount != 0) {
        balances[event.from] = (Amount{balances[event.from]} - Amount{event.amount}).value;
        balances[event.to] = (Amount{balances[event.to]} + Amount{event.amount}).value;
      }
      if (event.id != no_index) solution.order.push_back(event.id);
      pending_[next] = 0;
      for (const EventIndex later : waiters_[next]) {
        if (--waiting_for_[later] == 0 && later != end_ && pending_[later] != 0) ready.push(rank_[later]);
      }
      std::erase_if(unfunded, [&](EventIndex index) {
        if (!view_.admits(view_.events[index], balances.data())) return false;
        ready.push(rank_[index]);
        return true;
      });
    }
    if (lessons > 0) return {};
    return solution;
  }

  // Every pending event waits for another. Returns one on a cycle, and forbids the cycle through it that has
  // the fewest variables.
  EventIndex forbid_a_cycle() {
    effort_.spend(end_ / 8);
    EventIndex start = *std::ranges::find_if(sorted_, [&](EventIndex index) { return pending_[index] != 0; });
    for (std::vector<char> seen(end_ + 1); std::exchange(seen[start], 1) == 0;) {
      EventIndex first = no_index;
      for_each_earlier(start, [&](EventIndex earlier, Literal) {
        if (pending_[earlier] != 0 && (first == no_index || rank_[earlier] < rank_[first])) first = earlier;
      });
      start = first;
    }
    std::vector<Arc> reached_from(end_ + 1, {no_index, 0});
    for (std::deque<std::pair<EventIndex, Arc>> queue{{start, {no_index, 0}}};;) {
      effort_.spend();
      const auto [index, arc] = queue.front();
      queue.pop_front();
      if (reached_from[index].other != no_index) continue;
      reached_from[index] = arc;
      if (index == start && arc.other != no_index) break;
      for_each_earlier(index, [&, later = index](EventIndex earlier, Literal literal) {
        if (pending_[earlier] == 0) return;
        queue.insert(literal == SatSolver::yes ? queue.begin() : queue.end(), {earlier, {later, literal}});
      });
    }
    std::vector<Literal> clause;
    for (EventIndex index = start; clause.empty() || index != start; index = reached_from[index].other)
      clause.push_back(-reached_from[index].literal);
    solver_.add(clause);
    return start;
  }

  const View& view_;
  Effort& effort_;
  EventIndex end_;
  std::size_t words_;
  Adjacency successors_;
  std::vector<std::uint64_t> ancestors_;  // a row of bits for each event
  std::vector<EventIndex> sorted_;
  std::vector<std::uint32_t> rank_;                // in sorted_
  std::vector<std::vector<EventIndex>> touching_;  // by account
  std::vector<char> encoded_;
  std::vector<std::pair<EventIndex, std::vector<EventIndex>>> reads_;
  SatSolver solver_;
  std::vector<Pair> pairs_;
  boost::unordered_flat_map<std::uint64_t, Literal> literals_;

  // Of the latest model.
  Adjacency chosen_into_;  // indices into pairs_
  Adjacency waiters_;
  std::vector<char> pending_;
  std::vector<std::uint32_t> waiting_for_;
};

}  // namespace

std::optional<ViewSolution> search_by_sat(const View& view, Effort& effort) {
  if (view.events.size() > most_events_for_sat) throw OutOfEffort();
  return SatSearch(view, effort).run();
}

}  // namespace mtcheck::detail
