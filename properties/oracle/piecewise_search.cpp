// Works through a long view in overlapping pieces, so that time and memory stay linear. Within a piece, each
// event is held to a window around its time. A piece that fails is tried again from further back, with wider
// windows. Such a failure proves nothing, so the reads around it are also judged without windows.
#include <mtcheck/properties/oracle/view_search.hpp>

#include <mtcheck/properties/oracle/piece.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>

#include <memory>

namespace mtcheck::detail {
namespace {

class PiecewiseSearch {
 public:
  PiecewiseSearch(const View& view, const std::vector<Span>& spans, Clocks clocks, Effort& effort)
      : view_(view),
        effort_(effort),
        skewed_(clocks == Clocks::skewed),
        piece_(view),
        balances_(view.init),
        done_(view.events.size()) {
    effort_.spend(view.events.size() / 4);
    sequence_ = in_topological_order(view, view.predecessors.reversed(),
                                     [&](EventIndex index) { return spans[index].start; });
    find_dues(spans);
    std::size_t shown = 0;
    std::size_t reads = 0;
    for (const ViewEvent& event : view.events) {
      reads += event.kind == ViewEvent::Kind::observation ? 1 : 0;
      shown += event.kind == ViewEvent::Kind::observation ? event.bound_count : 0;
    }
    by_beam_ = !view.process && shown >= 2 * reads;
    front_ = stride();
  }

  std::optional<ViewSolution> run() {
    const auto required = [&](EventIndex index) { return view_.events[index].required; };
    if (std::ranges::count_if(sequence_, required) <
        std::ranges::count_if(view_.events, &ViewEvent::required))
      return {};
    for (;; front_ += stride()) {
      while (!solve_up_to(front_)) {
        failed_at_ = std::max(failed_at_, front_);
        ++failures_;
        if (refutes_around(front_)) return {};
        if (window_ > 2 * sequence_.size() && failures_ > 8) return search_by_sat(view_, effort_);
        if (!by_beam_) {
          widen(front_);
        } else if (repair(front_)) {
          break;
        }
      }
      if (front_ >= last_due_ + ahead_) return solution();
      if (front_ > furthest_) effort_.note_progress();
      furthest_ = std::max(furthest_, front_);
      if (front_ > failed_at_) relax();
    }
  }

 private:
  static constexpr std::size_t least_window = 16;
  static constexpr std::size_t least_width = 4;

  struct Settled {
    EventIndex event;
    std::uint32_t reach;  // the furthest position so far
  };

  // Windows and pieces are measured in positions of sequence_.
  [[nodiscard]] bool in_real_time() const { return !view_.urgency.empty() && !view_.stale_reads; }
  [[nodiscard]] std::size_t overlap() const { return by_beam_ ? 300 + window_ : 32 + 2 * window_; }
  [[nodiscard]] std::size_t stride() const { return by_beam_ ? 500 : 256 + 2 * window_; }

  // An event is due at the first position that starts after it has ended.
  void find_dues(const std::vector<Span>& spans) {
    std::vector<std::int64_t> reached;
    reached.reserve(sequence_.size());
    std::int64_t time = std::numeric_limits<std::int64_t>::min();
    for (const EventIndex index : sequence_)
      reached.push_back(time =
                            view_.events[index].id == no_index ? time : std::max(time, spans[index].start));
    due_.reserve(sequence_.size());
    position_.resize(view_.events.size());
    for (std::size_t at = 0; at < sequence_.size(); ++at) {
      const ViewEvent& event = view_.events[sequence_[at]];
      position_[sequence_[at]] = static_cast<std::uint32_t>(at);
      const std::int64_t end = event.id == no_index ? reached[at] : spans[sequence_[at]].end;
      std::size_t near = 1;
      while (at + near < reached.size() && reached[at + near] <= end) near *= 4;
      const auto from = reached.begin() + static_cast<std::ptrdiff_t>(at) + 1;
      const auto to = reached.begin() + static_cast<std::ptrdiff_t>(std::min(at + near, reached.size()));
      due_.push_back(static_cast<std::uint32_t>(std::upper_bound(from, to, end) - reached.begin()));
      if (event.required && event.id != no_index) last_due_ = std::max<std::size_t>(last_due_, due_.back());
    }
  }

  // The positions before `front` that are not settled. Old unknown transfers are many, and seldom the reason.
  std::vector<std::uint32_t> open_positions(std::size_t front) {
    while (base_ < sequence_.size() &&
           (done_[sequence_[base_]] != 0 || view_.events[sequence_[base_]].doubtful))
      ++base_;
    const std::size_t memory = (by_beam_ ? 1000 : 4 * window_) << std::min(2 * (failures_ / 3), 24U);
    std::vector<std::uint32_t> positions;
    for (std::size_t at = base_ - std::min(base_, memory); at < std::min(front, sequence_.size()); ++at) {
      if (done_[sequence_[at]] == 0) positions.push_back(static_cast<std::uint32_t>(at));
    }
    effort_.spend(positions.size() / 4);
    return positions;
  }

  const View& cut_piece(std::size_t front) {
    const std::size_t grain = window_ / 8;
    KeyedEvents all_due;
    KeyedEvents all;
    KeyedEvents reads_due;
    KeyedEvents transfers;
    piece_.start(balances_);
    for (const std::uint32_t at : open_positions(front)) {
      const ViewEvent& event = view_.events[sequence_[at]];
      const bool due = due_[at] + ahead_ <= front;
      const bool transfer = event.kind == ViewEvent::Kind::transfer;
      const EventIndex index = piece_.add(sequence_[at], event.required && due && event.id != no_index,
                                          due || transfer || by_beam_);
      if (event.id == no_index || in_real_time()) continue;
      all.emplace_back(at / grain, index);
      if (!event.doubtful) all_due.emplace_back((due_[at] + window_) / grain, index);
      if (transfer) transfers.emplace_back(at, index);
      if (!transfer) reads_due.emplace_back(due_[at] + ahead_ - 1, index);
    }
    piece_.order_by_key(std::move(all_due), std::move(all));
    piece_.order_by_key(std::move(reads_due), std::move(transfers));
    return piece_.finish();
  }

  // Takes the part of a piece's solution that stands before `limit`, and whose reads it had to explain.
  void settle(const std::vector<EventIndex>& order, std::size_t limit, std::size_t front) {
    for (const EventIndex index : order) {
      const std::uint32_t at = position_[index];
      const bool unjudged =
          !by_beam_ && view_.events[index].kind == ViewEvent::Kind::observation && due_[at] + ahead_ > front;
      if (front < last_due_ + ahead_ && (at >= limit || unjudged)) break;
      done_[index] = 1;
      apply_event(view_.events[index], balances_.data());
      order_.push_back({index, std::max(at, order_.empty() ? 0 : order_.back().reach)});
    }
    // A hop must be settled whole.
    if (!by_beam_ || front >= last_due_ + ahead_) return;
    const auto recent = order_.rbegin() + std::min<std::ptrdiff_t>(std::ssize(order_), 100);
    const auto read = std::find_if(order_.rbegin(), recent, [&](const Settled& settled) {
      return view_.events[settled.event].kind == ViewEvent::Kind::observation;
    });
    for (auto more = read == recent ? 0 : read - order_.rbegin(); more > 0; --more) take_back();
  }

  // Until nothing from this far before `position` on is settled.
  void go_back(std::size_t position, std::size_t distance) {
    while (!order_.empty() && order_.back().reach + distance >= position) take_back();
    while (by_beam_ && !order_.empty() && order_.back().reach + 2 * distance >= position &&
           view_.events[order_.back().event].kind != ViewEvent::Kind::observation)
      take_back();
  }

  void take_back() {
    const EventIndex index = order_.back().event;
    balances_[view_.events[index].to] -= view_.events[index].amount;
    balances_[view_.events[index].from] += view_.events[index].amount;
    done_[index] = 0;
    base_ = std::min<std::size_t>(base_, position_[index]);
    order_.pop_back();
  }

  bool solve_up_to(std::size_t front) {
    const std::size_t limit = front - std::min(front, overlap());
    if (!by_beam_) return solve_by_sat(front, limit);
    const BeamOutcome outcome =
        search_by_beam(cut_piece(front), least_width << std::min(failures_, 10U), effort_);
    stalled_at_ =
        outcome.obstacle == no_index ? std::min(front, sequence_.size()) - 1 : position_[outcome.obstacle];
    settle(outcome.order, outcome.complete ? limit : front, front);
    return outcome.complete;
  }

  bool solve_by_sat(std::size_t front, std::size_t limit) {
    const View& piece = cut_piece(front);
    const std::uint64_t steps = (200'000 + 200 * piece.events.size()) << std::min(failures_, 20U);
    const auto found =
        effort_.at_most(steps, std::optional<ViewSolution>(), [&] { return search_by_sat(piece, effort_); });
    if (found) settle(found->order, limit, front);
    return found.has_value();
  }

  // Where the beam stalls, the SAT solver gets a short piece, or else a wider beam starts from further back.
  bool repair(std::size_t& front) {
    const std::size_t reach = std::size_t{40} << std::min(failures_ / 2, 20U);
    if (reach > sequence_.size() || !in_real_time()) window_ += window_ / 2;
    if (failures_ > 2) {
      go_back(stalled_at_, reach);
      const std::size_t limit = due_[stalled_at_] + reach / 2;
      std::size_t past = limit + reach / 2;
      for (std::size_t at = base_; at < std::min(limit, due_.size()); ++at) {
        if (view_.events[sequence_[at]].kind == ViewEvent::Kind::observation)
          past = std::max<std::size_t>(past, due_[at]);
      }
      if (solve_by_sat(past, limit)) {
        front = past;
        return true;
      }
    }
    go_back(stalled_at_, 4 * reach);
    return false;
  }

  // Tries the reads around the one that stalled, or else those of the piece.
  bool refutes_around(std::size_t front) {
    const std::size_t reach = std::size_t{8} << std::min(failures_, 20U);
    const std::size_t first =
        by_beam_ ? stalled_at_ - std::min(stalled_at_, reach) : base_ - std::min(base_, overlap());
    const std::size_t last = std::min(by_beam_ ? stalled_at_ + reach : front, sequence_.size());
    std::vector<EventIndex> reads;
    for (std::size_t at = first; at < last; ++at) {
      if (view_.events[sequence_[at]].kind == ViewEvent::Kind::observation) reads.push_back(sequence_[at]);
    }
    if (reads.empty()) return false;
    effort_.note_obstacle(view_.events[reads[reads.size() / 2]].id);
    if (!view_.timed || failures_ < 2) return false;
    return (!by_beam_ && failures_ > 2 && refutes_a_few_of(reads)) || refutes(reads);
  }

  // A piece grows with each failure, while its conflict stays small and near its end.
  bool refutes_a_few_of(std::span<const EventIndex> reads) {
    constexpr std::size_t few = 16;
    for (unsigned tries = 0; tries < failures_ && reads.size() > few; ++tries) {
      if (refutes(reads.last(few))) {
        effort_.note_obstacle(view_.events[reads.back()].id);
        return true;
      }
      reads = reads.first(reads.size() - few / 2);
    }
    return false;
  }

  bool refutes(std::span<const EventIndex> reads) {
    return effort_.at_most((10'000 + view_.events.size() / 2) << std::min(failures_, 20U), false,
                           [&] { return refute_locally(view_, reads, effort_); });
  }

  void widen(std::size_t front) {
    successes_ = 0;
    window_ += in_real_time() ? window_ : window_ / 2;
    if (skewed_) ahead_ = window_;
    go_back(front, overlap() + stride() * (failures_ + 1) / 2);
  }

  // One slow spell must not make the rest of the history dear.
  void relax() {
    constexpr unsigned calm = 16;
    failures_ = 0;
    if (++successes_ % calm != 0) return;
    window_ = std::max(least_window, window_ - window_ / 3);
    ahead_ = std::min(ahead_, window_);
  }

  [[nodiscard]] ViewSolution solution() const {
    ViewSolution solution;
    solution.order.reserve(order_.size());
    for (const Settled& settled : order_) {
      if (const OperationId id = view_.events[settled.event].id; id != no_index) solution.order.push_back(id);
    }
    return solution;
  }

  const View& view_;
  Effort& effort_;
  bool skewed_;
  Piece piece_;
  std::vector<EventIndex> sequence_;     // by time, as far as the view's order allows
  std::vector<std::uint32_t> due_;       // by position
  std::vector<std::uint32_t> position_;  // by event
  std::size_t last_due_ = 0;
  bool by_beam_ = false;  // many clients read many accounts at once, so each read shows the way to the next

  std::vector<std::int64_t> balances_;
  std::vector<char> done_;
  std::vector<Settled> order_;
  std::size_t base_ = 0;  // before it, only unknown transfers are open

  std::size_t window_ = least_window;  // how late an event may take effect
  std::size_t ahead_ = 0;              // how early a read may see a transfer
  std::size_t front_ = 0;              // where the present piece ends
  std::size_t furthest_ = 0;
  unsigned failures_ = 0;
  unsigned successes_ = 0;
  std::size_t failed_at_ = 0;
  std::size_t stalled_at_ = 0;
};

}  // namespace

Resumable piecewise_search(const View& view, const std::vector<Span>& spans, Clocks clocks, Effort& effort) {
  return [search = std::make_shared<PiecewiseSearch>(view, spans, clocks, effort)] { return search->run(); };
}

}  // namespace mtcheck::detail
