// What precedes all of a few reads only adds to the initial balances, and what follows them all cannot
// matter. Under real time little else is left, and if that has no serialization, the view has none.
#include <mtcheck/properties/oracle/refutation.hpp>

#include <mtcheck/properties/oracle/piece.hpp>
#include <mtcheck/properties/oracle/view_search.hpp>

namespace mtcheck::detail {
namespace {

// By event, how many of the reads lead to it. The reads go 64 at a time, as bits.
std::vector<std::uint32_t> count_reaching(std::span<const EventIndex> reads, const Adjacency& edges,
                                          const auto& in_order, std::size_t events, Effort& effort) {
  std::vector<std::uint32_t> counts(events);
  for (std::size_t first = 0; first < reads.size(); first += 64) {
    effort.spend(events / 8);
    std::vector<std::uint64_t> own(events);
    std::vector<std::uint64_t> reached(events);
    for (std::size_t k = first; k < std::min(first + 64, reads.size()); ++k)
      own[reads[k]] = 1ULL << (k - first);
    for (const EventIndex index : in_order) {
      for (const EventIndex next : edges[index]) reached[next] |= reached[index] | own[index];
      counts[index] += std::popcount(reached[index]);
    }
  }
  return counts;
}

}  // namespace

bool refute_locally(const View& view, std::span<const EventIndex> reads, Effort& effort) {
  if (!view.forgers.empty() || reads.empty()) return false;
  const Adjacency successors = view.predecessors.reversed();
  const std::vector<EventIndex> sorted =
      in_topological_order(view, successors, [](EventIndex index) { return index; });
  const std::size_t events = view.events.size();
  const auto follows = count_reaching(reads, successors, sorted, events, effort);
  const auto precedes =
      count_reaching(reads, view.predecessors, std::vector(sorted.rbegin(), sorted.rend()), events, effort);
  std::vector<char> chosen(events);
  for (const EventIndex read : reads) chosen[read] = 1;

  std::vector<WideSum> sums(view.init.begin(), view.init.end());
  std::vector<EventIndex> between;
  for (const EventIndex index : sorted) {
    const ViewEvent& event = view.events[index];
    if (precedes[index] == reads.size()) {
      sums[event.from] -= event.amount;
      sums[event.to] += event.amount;
    } else if (follows[index] < reads.size()) {
      between.push_back(index);
    }
  }
  const auto fits = [](WideSum sum) { return sum == static_cast<std::int64_t>(sum); };
  if (between.size() > most_events_for_sat || !std::ranges::all_of(sums, fits)) return false;
  const std::vector<std::int64_t> balances(sums.begin(), sums.end());
  Piece piece(view);
  piece.start(balances);
  for (const EventIndex index : between) {
    // Only between two of the reads are the piece's balances the true ones.
    const bool enclosed =
        view.events[index].kind == ViewEvent::Kind::transfer && follows[index] > 0 && precedes[index] > 0;
    piece.add(index, chosen[index] != 0, chosen[index] != 0 || enclosed);
  }
  return !search_by_sat(piece.finish(), effort);
}

}  // namespace mtcheck::detail
