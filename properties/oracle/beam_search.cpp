// Where reads show many accounts, they trace the path of the true order: few sets of transfers lead from one
// to the next. So a run hops from read to read by the smallest such sets. Of the runs that have met equally
// many reads, those that took the fewest transfers are kept. A sweep that sticks is repeated, with a
// reward for the events that it left behind.
#include <mtcheck/properties/oracle/view_search.hpp>

#include <mtcheck/properties/oracle/partial_run.hpp>
#include <mtcheck/properties/oracle/transfer_subsets.hpp>

#include <boost/unordered/unordered_flat_set.hpp>

#include <bit>
#include <map>
#include <random>
#include <set>

namespace mtcheck::detail {
namespace {

class BeamSearch {
 public:
  BeamSearch(const View& view, std::size_t width, Effort& effort)
      : view_(view),
        width_(width),
        effort_(effort),
        run_(view),
        subsets_(view, effort),
        due_(view.events.size(), no_index),
        held_until_(view.events.size(), no_index),
        sought_(view.events.size()),
        jitter_(view.events.size()),
        marks_(view.events.size()),
        met_(view.events.size()) {
    for (auto index = static_cast<EventIndex>(view.events.size()); index-- > 0;) {
      for (const EventIndex earlier : view.predecessors[index]) {
        if (view.events[index].kind == ViewEvent::Kind::milestone) due_[earlier] = index;
      }
    }
  }

  BeamOutcome run() {
    nodes_.push_back({.parent = no_index,
                      .length = run_.length(),
                      .price = reward * static_cast<unsigned>(view_.events.size())});
    for (std::size_t repairs = 0; !sweep(); ++repairs) {
      go_to(furthest_);
      const EventIndex read = most_urgent(run_.ready_observations(), false);
      const bool guessed = std::ranges::any_of(view_.events, &ViewEvent::doubtful);
      if (repairs == 8 + (guessed ? 1000 / width_ : 0))
        return {false, run_.solution().order, read == no_index ? no_index : view_.events[read].id};
      if ((repairs + 1) % repairs_before_starting_anew == 0) {
        std::ranges::fill(held_until_, no_index);
        std::ranges::fill(sought_, 0);
      } else if (!(guessed && hold_back_guesses()) || repairs % 2 == 1) {
        for (const auto* stuck : {&run_.ready_observations(), &run_.ready_transfers()}) {
          if (const EventIndex urgent = most_urgent(*stuck, true); urgent != no_index) sought_[urgent] = 1;
        }
      }
      for (std::uint32_t& each : jitter_) each = random_() % 64;
      go_to(0);
      nodes_.resize(1);
      seen_.clear();
    }
    return {true, run_.solution().order};
  }

 private:
  struct Hop {
    unsigned price = 0;
    std::vector<EventIndex> transfers;  // sorted
    EventIndex read = no_index;
    auto operator<=>(const Hop&) const = default;
  };
  using Hops = std::set<Hop>;
  static constexpr unsigned long_hop = 12;
  static constexpr unsigned reward = 8;  // for an event that stopped an earlier sweep
  static constexpr std::size_t repairs_before_starting_anew = 16;

  [[nodiscard]] EventIndex most_urgent(const std::vector<EventIndex>& events, bool unsought) const {
    EventIndex urgent = no_index;
    for (const EventIndex index : events) {
      if ((!unsought || sought_[index] == 0) && (urgent == no_index || due_[index] < due_[urgent]))
        urgent = index;
    }
    return urgent;
  }

  // Returns whether the run is complete.
  bool sweep() {
    ++sweeps_;
    layers_[run_.observations_left()] = {0};
    while (!layers_.empty()) {
      std::vector<std::uint32_t> layer = std::move(layers_.extract(layers_.begin()).mapped());
      std::ranges::sort(layer, {}, [&](std::uint32_t node) {
        return std::tuple(nodes_[node].price, nodes_[node].lateness, node);
      });
      layer.resize(std::min(layer.size(), width_));
      std::erase_if(layer, [&, best = nodes_[layer[0]].price](std::uint32_t node) {
        return nodes_[node].price > best + 2 * margin() + (thorough() ? 8 * width_ : 0);
      });
      furthest_ = layer.front();
      if (expand(layer)) return true;
    }
    return false;
  }

  // After many time-outs, countless sets of unknown transfers explain the next read, and the one chosen may
  // hold some that took effect later. If a stuck run could get on with those, they are saved for here.
  bool hold_back_guesses() {
    const std::vector<std::size_t> held =
        std::exchange(held_until_, std::vector<std::size_t>(view_.events.size(), no_index));
    look_ahead();
    held_until_ = held;
    for (EventIndex index = 0; index < view_.events.size(); ++index) {
      if (view_.events[index].doubtful && run_.has(index)) transfers_.push_back(index);
    }
    constexpr int recent_hops = 8;
    std::uint32_t node = furthest_;
    for (int k = 0; k < recent_hops && node != 0; ++k, node = nodes_[node].parent) {
      if (nodes_[node].hop.size() < long_hop / 2) continue;
      std::ranges::copy_if(nodes_[node].hop, std::back_inserter(transfers_),
                           [&](EventIndex index) { return !view_.events[index].doubtful; });
    }
    subsets_.offer(transfers_, run_.balances());
    for (unsigned allowance = 1; allowance <= 2 * long_hop; ++allowance) {
      for (const auto& [price, hop, read] : list_hops(allowance)) {
        bool any = false;
        for (const EventIndex transfer : hop) {
          if (!run_.has(transfer) && held_until_[transfer] >= run_.observations_left()) continue;
          held_until_[transfer] = run_.observations_left();
          any = true;
        }
        if (any) return true;
      }
    }
    return false;
  }

  struct Node {
    std::uint32_t parent;
    std::vector<EventIndex> hop;
    std::size_t length = 0;  // of the run
    unsigned price = 0;
    std::uint64_t lateness = 0;  // of equal transfers, the one that is due first should go first
  };

  // How much dearer than the cheapest a hop may be.
  [[nodiscard]] unsigned margin() const { return static_cast<unsigned>(std::bit_width(width_)) - 1; }

  // Across a long gap, prices say little about which run is the true one.
  [[nodiscard]] bool thorough() const { return width_ >= 16 && sweeps_ % 2 == 1; }

  // Parents stand before their children.
  void go_to(std::uint32_t node) {
    std::vector<std::uint32_t> way;
    std::uint32_t common = node;
    while (common != current_) {
      if (current_ > common) {
        current_ = nodes_[current_].parent;
      } else {
        way.push_back(std::exchange(common, nodes_[common].parent));
      }
    }
    effort_.spend(way.size());
    run_.rewind(nodes_[common].length);
    for (; !way.empty(); way.pop_back()) {
      for (const EventIndex transfer : nodes_[way.back()].hop) run_.take(transfer);
    }
    current_ = node;
  }

  // Allows the runs dearer and dearer hops, until each has got on or cannot compete with those that have.
  // Returns whether one is complete.
  bool expand(std::vector<std::uint32_t> layer) {
    constexpr unsigned any_price = 1000;
    const unsigned base = nodes_[layer.front()].price;
    unsigned cheapest = no_index;  // of the runs that got on
    for (unsigned allowance = margin(); !layer.empty(); allowance += 1 + allowance / 3) {
      if (allowance > long_hop + 2 * margin()) {
        if (!layers_.empty() && !thorough()) break;
        if (thorough() || allowance > (jitter_[0] % 2 == 0 ? 5 : 2) * long_hop) allowance = any_price;
      }
      std::vector<std::uint32_t> waiting;
      for (const std::uint32_t node : layer) {
        const unsigned behind = nodes_[node].price - base;
        if (hop_from(node, allowance - std::min(allowance - 1, behind / 2))) return true;
        if (cheapest_hop_ == no_index) {
          waiting.push_back(node);
          continue;
        }
        cheapest = std::min(cheapest, nodes_[node].price + cheapest_hop_);
        if (allowance > 2 * long_hop && !thorough()) return false;
      }
      if (allowance == any_price || base + allowance > std::uint64_t{cheapest} + margin()) break;
      layer = std::move(waiting);
    }
    return false;
  }

  // Finds what can happen before any further read: these transfers, and then one of these reads.
  void look_ahead() {
    transfers_ = run_.ready_transfers();
    transfers_.insert(transfers_.end(), run_.ready_doubtful().begin(), run_.ready_doubtful().end());
    reads_ = run_.ready_observations();
    ++mark_;
    for (stack_ = transfers_; !stack_.empty();) {
      const EventIndex index = stack_.back();
      stack_.pop_back();
      for (const EventIndex later : run_.successors(index)) {
        if (std::exchange(marks_[later], mark_) != mark_) met_[later] = 0;
        if (++met_[later] < run_.waiting_for(later)) continue;
        const ViewEvent::Kind kind = view_.events[later].kind;
        (kind == ViewEvent::Kind::observation ? reads_ : stack_).push_back(later);
        if (kind == ViewEvent::Kind::transfer) transfers_.push_back(later);
      }
    }
    std::erase_if(transfers_,
                  [&](EventIndex index) { return held_until_[index] < run_.observations_left(); });
    effort_.spend(4 + transfers_.size() / 2);
    // Of unknown transfers, the oldest are the least likely to be needed later.
    std::ranges::sort(transfers_, {},
                      [&](EventIndex index) { return std::pair(due_[index], index + jitter_[index]); });
    std::ranges::sort(reads_, {}, [&](EventIndex index) { return std::pair(due_[index], index); });
  }

  // The transfers among the events and their ancestors.
  std::vector<EventIndex> undone_before(const std::vector<EventIndex>& events) {
    std::vector<EventIndex> transfers;
    ++mark_;
    for (const EventIndex index : events) marks_[index] = mark_;
    for (stack_ = events; !stack_.empty();) {
      const EventIndex index = stack_.back();
      stack_.pop_back();
      if (view_.events[index].kind == ViewEvent::Kind::transfer) transfers.push_back(index);
      for (const EventIndex earlier : view_.predecessors[index]) {
        if (!run_.has(earlier) && std::exchange(marks_[earlier], mark_) != mark_) stack_.push_back(earlier);
      }
    }
    return transfers;
  }

  void add_hops(EventIndex read, const std::vector<EventIndex>& forced, unsigned allowance, Hops& hops) {
    const auto price_of = [&](const std::vector<EventIndex>& transfers) {
      unsigned price = 0;
      for (const EventIndex transfer : transfers) price += TransferSubsets::price_of(view_.events[transfer]);
      return price;
    };
    allowance += sought_[read] * reward;
    if (price_of(forced) > allowance) return;
    std::size_t room = 4 * width_;
    subsets_.list(view_.bounds_of(view_.events[read]), forced, allowance - price_of(forced),
                  std::size_t{4000} * margin(), [&](std::vector<EventIndex> transfers) {
                    std::ranges::sort(transfers);
                    hops.insert({price_of(transfers), std::move(transfers), read});
                    return --room > 0;
                  });
  }

  Hops list_hops(unsigned allowance) {
    Hops hops;
    for (const EventIndex read : reads_) {
      // Which read comes first after a long gap is a guess, so each sweep passes some over.
      if (allowance < 2 * long_hop || thorough() || jitter_[read] < 40)
        add_hops(read, undone_before({read}), allowance, hops);
      for (const EventIndex transfer : transfers_) {
        if (sought_[transfer] != 0 && allowance < long_hop)
          add_hops(read, undone_before({read, transfer}), allowance + reward / 2, hops);
      }
    }
    return hops;
  }

  // A hop that lacks funds or an earlier transfer may do with more transfers, whose effects cancel out.
  void add_longer_hops(const Hop& hop, unsigned allowance, Hops& hops) {
    if (hop.price + 2 > allowance + sought_[hop.read] * reward) return;
    if (const std::vector<EventIndex> closed = undone_before(hop.transfers);
        closed.size() > hop.transfers.size()) {
      add_hops(hop.read, closed, allowance, hops);
      return;
    }
    for (const EventIndex credit : transfers_) {
      if (view_.events[credit].to != starved_ || std::ranges::binary_search(hop.transfers, credit)) continue;
      std::vector<EventIndex> more = hop.transfers;
      more.push_back(credit);
      add_hops(hop.read, more, allowance, hops);
    }
  }

  bool hop_from(std::uint32_t node, unsigned allowance) {
    go_to(node);
    cheapest_hop_ = no_index;
    if (run_.complete()) return true;
    look_ahead();
    if (std::ranges::none_of(reads_, [&](EventIndex read) { return view_.events[read].required; }) &&
        finish())
      return true;
    // Across a long gap, a known transfer fits as well as an unknown one, but is mostly needed after it.
    if (allowance > long_hop + 2 * margin() && sweeps_ % 3 != 1 && !run_.ready_doubtful().empty())
      std::erase_if(transfers_, [&](EventIndex index) {
        return !view_.events[index].doubtful && jitter_[index] % 8 != 0;
      });
    subsets_.offer(transfers_, run_.balances());
    Hops hops = list_hops(allowance);
    std::vector<const std::vector<EventIndex>*> made;
    const auto sought_in = [&](const std::vector<EventIndex>& transfers) {
      return std::ranges::count_if(transfers, [&](EventIndex index) { return sought_[index] != 0; });
    };
    std::size_t lengthened = 0;
    for (const Hop& each : hops) {
      const auto& [price, hop, read] = each;
      // A hop that holds a shorter one would pass a read by.
      if (std::ranges::any_of(made, [&, &longer = hop](const auto* shorter) {
            return std::ranges::includes(longer, *shorter) && sought_in(longer) == sought_in(*shorter);
          }))
        continue;
      const bool fits = try_hop(node, hop);
      if (fits) {
        made.push_back(&hop);
        cheapest_hop_ = std::min(cheapest_hop_, price);
      }
      if (run_.complete()) return true;
      run_.rewind(nodes_[node].length);
      if (!fits && ++lengthened <= 2 * width_) add_longer_hops(each, allowance, hops);
      if (made.size() == 2 * width_) break;
    }
    return false;
  }

  bool finish() {
    const std::size_t length = run_.length();
    std::vector<EventIndex> rest = transfers_;
    std::erase_if(rest, [&](EventIndex transfer) { return !view_.events[transfer].required; });
    std::size_t tries = rest.size() * (8 + width_);
    if (take_all(rest, 0, tries) && run_.complete()) return true;
    run_.rewind(length);
    return false;
  }

  // Puts the transfers from `first` on in an order that has the funds, and takes them.
  bool take_all(std::vector<EventIndex>& transfers, std::size_t first, std::size_t& tries) {
    const std::size_t length = run_.length();
    const auto at = [&](std::size_t k) { return transfers.begin() + static_cast<std::ptrdiff_t>(k); };
    effort_.spend();
    for (std::size_t k = first; k < transfers.size() && tries > 0; ++k) {
      if (run_.waiting_for(transfers[k]) > 0 || !run_.admits(transfers[k])) continue;
      --tries;
      run_.take(transfers[k]);
      std::rotate(at(first), at(k), at(k + 1));
      if (take_all(transfers, first + 1, tries)) return true;
      std::rotate(at(first), at(first + 1), at(k + 1));
      run_.rewind(length);
    }
    if (first < transfers.size() && first >= longest_) {
      longest_ = first;
      starved_ = view_.events[transfers[first]].from;
    }
    return first == transfers.size();
  }

  bool try_hop(std::uint32_t parent, std::vector<EventIndex> transfers) {
    const std::size_t reads_left = run_.observations_left();
    std::ranges::sort(transfers, {},
                      [&](EventIndex index) { return std::pair(view_.events[index].doubtful, index); });
    std::size_t tries = transfers.size() * (thorough() ? 4 * transfers.size() : 4);
    longest_ = 0;
    if (!take_all(transfers, 0, tries) || run_.observations_left() == reads_left) return false;
    if (!seen_.insert(run_.key()).second) return true;
    Node node{parent, std::move(transfers), run_.length(), nodes_[parent].price, nodes_[parent].lateness};
    for (const EventIndex transfer : node.hop) {
      node.price += TransferSubsets::price_of(view_.events[transfer]);
      node.price -= sought_[transfer] * reward;
      node.lateness += std::min<std::size_t>(due_[transfer], due_.size());
    }
    for (const EventIndex read : reads_) node.price -= run_.has(read) ? sought_[read] * reward : 0;
    layers_[run_.observations_left()].push_back(static_cast<std::uint32_t>(nodes_.size()));
    nodes_.push_back(std::move(node));
    return true;
  }

  const View& view_;
  std::size_t width_;
  Effort& effort_;
  PartialRun run_;
  TransferSubsets subsets_;
  std::vector<EventIndex> due_;          // by event, the first milestone that waits for it
  std::vector<std::size_t> held_until_;  // by event, how many reads may be left when it is taken
  std::vector<std::uint8_t> sought_;
  std::vector<std::uint32_t> jitter_;
  std::minstd_rand random_;
  std::vector<Node> nodes_;
  std::size_t sweeps_ = 0;
  std::uint32_t furthest_ = 0;
  std::uint32_t current_ = 0;
  std::map<std::size_t, std::vector<std::uint32_t>, std::greater<>> layers_;  // by the reads still to meet
  boost::unordered_flat_set<PartialRun::Key, PartialRun::KeyHash> seen_;

  std::size_t longest_ = 0;           // how far take_all() got,
  std::uint32_t starved_ = 0;         // and the account that then lacked funds
  unsigned cheapest_hop_ = no_index;  // that hop_from() made
  std::vector<EventIndex> transfers_;
  std::vector<EventIndex> reads_;
  std::vector<EventIndex> stack_;
  std::vector<std::uint32_t> marks_;
  std::uint32_t mark_ = 0;
  std::vector<std::uint32_t> met_;
};

}  // namespace

BeamOutcome search_by_beam(const View& view, std::size_t width, Effort& effort) {
  return BeamSearch(view, width, effort).run();
}

}  // namespace mtcheck::detail
