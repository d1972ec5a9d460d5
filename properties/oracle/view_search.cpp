#include <mtcheck/properties/oracle/view_search.hpp>

#include <mtcheck/properties/oracle/refutation.hpp>

namespace mtcheck::detail {
namespace {

// From the times, or else from the order of the lines. Empty if those are grouped by process.
std::vector<Span> spans_of(const View& view, const History& history, const std::vector<Operation>& mock) {
  const std::vector<Operation>& listed = history.operations;
  std::size_t timed = 0;
  std::size_t turns = 0;
  for (std::size_t id = 0; id < listed.size(); ++id) {
    timed += listed[id].start || listed[id].end ? 1 : 0;
    turns += id > 0 && listed[id].process != listed[id - 1].process ? 1 : 0;
  }
  const bool by_time = 2 * timed > listed.size();
  if (!by_time && turns < history.init.size()) return {};
  std::vector<Span> spans(view.events.size());
  std::vector<std::int64_t> latest(history.init.size(), std::numeric_limits<std::int64_t>::min());
  for (EventIndex index = 0; index < spans.size(); ++index) {
    const OperationId id = view.events[index].id;
    if (id == no_index) continue;
    const Operation& op = id < listed.size() ? listed[id] : mock[id - listed.size()];
    std::int64_t& start = latest[op.process.index];
    start = by_time ? op.start.value_or(op.end.value_or(start)) : op.line != 0 ? op.line : id;
    spans[index] = {start, by_time ? op.end.value_or(start) : start};
  }
  return spans;
}

// A search may stall on one read, while arithmetic rules out one of the next.
bool refutes_near_obstacle(const View& view, Effort& effort) {
  constexpr int most_tries = 8;
  int tries = 0;
  for (EventIndex index = 0; index < view.events.size() && tries < most_tries; ++index) {
    const ViewEvent& event = view.events[index];
    if (event.kind == ViewEvent::Kind::observation ? event.id < effort.obstacle()
                                                   : event.id != effort.obstacle())
      continue;
    ++tries;
    if (!refute(view, index, effort)) continue;
    effort.note_obstacle(event.id);
    return true;
  }
  return false;
}

}  // namespace

std::optional<ViewSolution> search_view(const View& view, const History& history,
                                        const std::vector<Operation>& mock, std::uint64_t patience,
                                        Effort& effort) {
  if (!view.forgers.empty()) return search_orders(view, effort);
  std::optional<ViewSolution> found;
  const auto decides = [&](std::uint64_t steps, const auto& search) {
    if (effort.while_progressing(steps, [&] { found = search(); })) return true;
    return effort.at_most(steps / 2, false, [&] { return refutes_near_obstacle(view, effort); });
  };
  const bool cuts = view.process && view.monotone;
  const auto by_hand = [&] { return cuts ? search_cuts(view, effort) : search_orders(view, effort); };
  constexpr std::size_t few_events = 32;
  constexpr std::uint64_t glance = 8'000;
  if (view.events.size() <= few_events && decides(glance, by_hand)) return found;

  const std::vector<Span> spans = spans_of(view, history, mock);
  const bool is_long = view.events.size() > 8 * few_events;
  if (spans.empty() && cuts && is_long) return by_hand();
  // Where real time leaves few operations concurrent, plain depth-first search is the quickest. The longer
  // the view, the more is lost by giving it up.
  if (!view.urgency.empty() && decides(patience / 256 + 2 * view.events.size(), by_hand)) return found;
  // Without times there is no staleness to report, so a witness need not keep to the order of the lines.
  if ((spans.empty() || !history.operations.front().start) && decides(patience / 64, by_hand)) return found;
  if (spans.empty()) {
    if (decides(patience, by_hand) || decides(patience, [&] { return search_by_sat(view, effort); }))
      return found;
    throw OutOfEffort();
  }
  const Resumable piecewise = piecewise_search(view, spans, Clocks::agree, effort);
  if (decides(patience / 32, piecewise)) return found;
  // Without a bound on staleness, pieces seldom refute a view, and minimal cuts do.
  if (!cuts && decides(patience, piecewise)) return found;
  if (view.urgency.empty() && decides(patience / 32, piecewise_search(view, spans, Clocks::skewed, effort)))
    return found;
  // A step of the search of orders costs several of a piece's, and seldom ends a long view.
  const bool long_shot = !cuts && is_long;
  if (decides(long_shot ? patience / 16 : patience, by_hand) || (cuts && decides(patience, piecewise)))
    return found;
  throw OutOfEffort();
}

}  // namespace mtcheck::detail
