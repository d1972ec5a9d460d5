// Best-first search over the sets of events that can start a serialization. Without unknown or forged
// transfers it is depth-first search with a memo. Those two are guesses: they can explain almost anything, so
// a run pays for each, and cheaper runs nearby are tried first. Nothing is ever dropped, so running dry is a
// proof.
#include <mtcheck/properties/oracle/view_search.hpp>

#include <mtcheck/properties/oracle/partial_run.hpp>

#include <boost/unordered/unordered_flat_set.hpp>

#include <algorithm>
#include <queue>
#include <tuple>

namespace mtcheck::detail {
namespace {

class OrderSearch {
 public:
  OrderSearch(const View& view, Effort& effort) : view_(view), effort_(effort), run_(view) {}

  std::optional<ViewSolution> run() {
    if (run_.complete()) return run_.solution();
    visit({.parent = no_index});
    while (!agenda_.empty()) {
      effort_.spend();
      const Task task = agenda_.top();
      agenda_.pop();
      go_to(task.node);
      if (task.move == no_index) {
        schedule(task.moves);
        continue;
      }
      make(task.move);
      if (run_.complete()) return run_.solution();
      visit({.parent = task.node, .move = task.move, .debt = nodes_[task.node].debt + price(task.moves)});
      if (nodes_.size() == furthest_ + nodes_until_stalled) note_obstacle();
    }
    note_obstacle();
    return {};
  }

 private:
  // After the most urgent one, the moves from a node are listed in these batches, each only once the search
  // comes back for it.
  enum class Moves : std::uint8_t { certain, completing_guesses, helpful_guesses, all_guesses };
  // An EventIndex, or past those an index into forgeries_.
  using Move = std::uint32_t;

  struct Node {
    std::uint32_t parent;
    Move move = no_index;
    std::uint32_t debt = 0;
    std::uint32_t depth = 0;
    std::uint32_t length = 0;  // of the run
  };
  struct Task {
    std::int64_t priority;
    std::uint64_t serial;
    std::uint32_t node;
    Move move;  // or no_index, to list the batch
    Moves moves;
    bool operator<(const Task& other) const {
      return std::tie(priority, serial) < std::tie(other.priority, other.serial);
    }
  };

  // In operations of progress. A guess costs more than the operations that are commonly concurrent.
  static std::uint32_t price(Moves moves) {
    constexpr std::uint32_t guess = 16;
    if (moves == Moves::all_guesses) return 4 * guess;
    if (moves == Moves::helpful_guesses) return 3 * guess / 2;
    return moves == Moves::completing_guesses ? guess : 0;
  }

  void make(Move move) {
    effort_.spend(1 + (run_.ready_observations().size() + run_.ready_transfers().size()) / 32);
    if (move < view_.events.size()) {
      run_.take(move);
    } else {
      run_.forge(forgeries_[move - view_.events.size()]);
    }
  }

  void go_to(std::uint32_t node) {
    std::uint32_t common = node;
    for (way_.clear(); common != current_;) {
      if (nodes_[current_].depth > nodes_[common].depth) {
        current_ = nodes_[current_].parent;
      } else {
        way_.push_back(nodes_[common].move);
        common = nodes_[common].parent;
      }
    }
    run_.rewind(nodes_[common].length);
    std::for_each(way_.rbegin(), way_.rend(), [&](Move move) { make(move); });
    current_ = node;
  }

  void visit(Node node) {
    if (!seen_.insert(run_.key()).second) return;
    constexpr std::size_t unwatched_nodes = 1 << 14;
    constexpr std::size_t bytes_per_node = 192;
    if (nodes_.size() >= unwatched_nodes && nodes_.size() == nodes_.capacity()) {
      effort_.budget().reserve(nodes_.size() * bytes_per_node);
    }
    current_ = static_cast<std::uint32_t>(nodes_.size());
    node.depth = node.parent == no_index ? 0 : nodes_[node.parent].depth + 1;
    node.length = static_cast<std::uint32_t>(run_.length());
    if (current_ == 0 || run_.progress() > record_) {
      // Guesses that lead further than ever were probably right, and must not hold the run back for long.
      node.debt = node.debt * 3 / 4;
      record_ = run_.progress();
      furthest_ = current_;
      effort_.note_progress();
    }
    nodes_.push_back(node);
    schedule_most_urgent();
  }

  void add_task(Move move, Moves moves) {
    const std::int64_t priority =
        static_cast<std::int64_t>(run_.progress()) - nodes_[current_].debt - price(moves);
    agenda_.push({priority, ++serial_, current_, move, moves});
  }

  [[nodiscard]] auto less_urgent() const {
    return [this](EventIndex a, EventIndex b) {
      if (view_.urgency.empty()) return a > b;
      return std::tie(view_.urgency[a], a) > std::tie(view_.urgency[b], b);
    };
  }

  void schedule_most_urgent() {
    list_affordable(run_.ready_transfers());
    // With no read left to disturb, a transfer that stays affordable may as well go now.
    const bool forced = view_.monotone && run_.observations_left() == 0 && !batch_.empty();
    if (!forced && (batch_.size() > 1 || can_guess())) add_task(no_index, Moves::certain);
    if (!batch_.empty()) add_task(*std::ranges::max_element(batch_, less_urgent()), Moves::certain);
  }

  void schedule(Moves moves) {
    if (moves != Moves::all_guesses && can_guess())
      add_task(no_index, static_cast<Moves>(static_cast<int>(moves) + 1));
    if (moves == Moves::certain) {
      list_affordable(run_.ready_transfers());
      if (!batch_.empty()) batch_.erase(std::ranges::max_element(batch_, less_urgent()));
    } else {
      schedule_forgeries(moves);
      list_guesses(moves);
    }
    drop_interchangeable();
    std::ranges::sort(batch_, less_urgent());
    for (const EventIndex transfer : batch_) add_task(transfer, moves);
  }

  [[nodiscard]] bool can_guess() const { return !run_.ready_doubtful().empty() || !view_.forgers.empty(); }

  void list_affordable(const std::vector<EventIndex>& transfers) {
    effort_.spend(transfers.size() / 32);
    batch_.clear();
    for (const EventIndex transfer : transfers) {
      if (run_.admits(transfer)) batch_.push_back(transfer);
    }
  }

  // Of equal transfers that nothing waits for, it does not matter which goes first.
  void drop_interchangeable() {
    if (batch_.size() < 2) return;
    const auto likeness = [&](EventIndex index) {
      const ViewEvent& event = view_.events[index];
      const bool awaited = !run_.successors(index).empty() ||
                           std::ranges::count(view_.forgers, index, &View::Forger::after) > 0;
      return std::tuple(awaited ? index : no_index, event.from, event.to, event.amount, event.required);
    };
    std::ranges::sort(batch_, [&](EventIndex a, EventIndex b) {
      return std::pair(likeness(a), a) < std::pair(likeness(b), b);
    });
    batch_.erase(std::ranges::unique(batch_, {}, likeness).begin(), batch_.end());
  }

  // Calls `use(event)` for each ready event that the balances do not admit.
  template <class Use>
  void for_each_obstacle(Use use) const {
    for (const EventIndex observation : run_.ready_observations()) use(observation);
    for (const EventIndex transfer : run_.ready_transfers()) {
      if (!run_.admits(transfer)) use(transfer);
    }
  }

  // How many bounds of `obstacle` fail after `guess`, or no_index if it brings no failing one nearer.
  [[nodiscard]] std::uint32_t misses_after(const ViewEvent& guess, const ViewEvent& obstacle) const {
    std::uint32_t misses = 0;
    bool nearer = false;
    for (const BalanceBound& bound : view_.bounds_of(obstacle)) {
      const WideSum before = run_.balance(bound.account);
      const WideSum after = before + (guess.to == bound.account ? guess.amount : 0) -
                            (guess.from == bound.account ? guess.amount : 0);
      nearer |= (before < bound.low && after > before) || (before > bound.high && after < before);
      if (!bound.admits(after)) ++misses;
    }
    return nearer ? misses : no_index;
  }

  void list_guesses(Moves moves) {
    if (moves == Moves::all_guesses) {
      list_affordable(run_.ready_doubtful());
      return;
    }
    batch_.clear();
    for_each_obstacle([&](EventIndex index) {
      const ViewEvent& obstacle = view_.events[index];
      const auto misses = static_cast<std::uint32_t>(std::ranges::count_if(
          view_.bounds_of(obstacle),
          [&](const BalanceBound& bound) { return !bound.admits(run_.balance(bound.account)); }));
      const std::uint32_t allowed = moves == Moves::completing_guesses ? 0 : std::max(misses, 3U) - 1;
      if (misses > allowed + 2) return;
      effort_.spend(run_.ready_doubtful().size() / 32);
      for (const EventIndex guess : run_.ready_doubtful()) {
        if (run_.admits(guess) && misses_after(view_.events[guess], obstacle) <= allowed)
          batch_.push_back(guess);
      }
    });
  }

  void add_forgery(const View::Forger& forger, std::uint32_t payee, WideSum wanted, Moves moves) {
    const bool pooled = view_.pooled && std::ranges::count(view_.forgers, payee, &View::Forger::account) > 0;
    const bool in_turn = forger.open && (forger.after == no_index || run_.has(forger.after));
    const auto amount = static_cast<std::int64_t>(
        std::min<WideSum>(wanted, WideSum{run_.balance(forger.account)} + view_.credit));
    if (payee == forger.account || amount <= 0 || !(pooled || in_turn)) return;
    effort_.spend();
    add_task(static_cast<Move>(view_.events.size() + forgeries_.size()), moves);
    forgeries_.push_back({forger.account, payee, amount});
  }

  // Any transfer splits into transfers of 1, so those are enough. Paying just what is missing is quicker.
  void schedule_forgeries(Moves moves) {
    for (const View::Forger& forger : view_.forgers) {
      const auto pay_anyone = [&](WideSum amount) {
        for (std::uint32_t payee = 0; payee < view_.init.size(); ++payee)
          add_forgery(forger, payee, amount, moves);
      };
      if (moves == Moves::all_guesses) pay_anyone(1);
      if (moves != Moves::completing_guesses) continue;
      for_each_obstacle([&](EventIndex obstacle) {
        for (const BalanceBound& bound : view_.bounds_of(view_.events[obstacle])) {
          const WideSum balance = run_.balance(bound.account);
          if (balance < bound.low) add_forgery(forger, bound.account, bound.low - balance, moves);
          if (balance > bound.high && bound.account == forger.account) pay_anyone(balance - bound.high);
        }
      });
    }
  }

  // What stops the furthest run.
  void note_obstacle() {
    go_to(furthest_);
    OperationId first = no_index;
    for_each_obstacle([&](EventIndex obstacle) { first = std::min(first, view_.events[obstacle].id); });
    if (first != no_index) effort_.note_obstacle(first);
  }

  static constexpr std::size_t nodes_until_stalled = 64;

  const View& view_;
  Effort& effort_;
  PartialRun run_;
  std::vector<Node> nodes_;
  std::uint32_t current_ = 0;  // run_ is at this node, or one move past it
  std::priority_queue<Task> agenda_;
  std::uint64_t serial_ = 0;
  boost::unordered_flat_set<PartialRun::Key, PartialRun::KeyHash> seen_;
  std::vector<ForgedTransfer> forgeries_;
  std::vector<EventIndex> batch_;
  std::vector<Move> way_;
  std::size_t record_ = 0;
  std::uint32_t furthest_ = 0;
};

}  // namespace

std::optional<ViewSolution> search_orders(const View& view, Effort& effort) {
  return OrderSearch(view, effort).run();
}

}  // namespace mtcheck::detail
