// The ways to serialize one view. One that is exact returns nothing only if there is no serialization.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/oracle/view.hpp>

#include <functional>
#include <optional>
#include <vector>

namespace mtcheck::detail {

struct ForgedTransfer {
  std::uint32_t from;
  std::uint32_t to;
  std::int64_t amount;
};

struct ViewSolution {
  std::vector<OperationId> order;
  std::vector<ForgedTransfer> forged;  // what `order` needs beyond the mock history so far
};

// Exact. Gives each search below that suits the view a turn, which ends after `patience` steps without
// progress. Throws OutOfEffort if none of them decides.
std::optional<ViewSolution> search_view(const View& view, const History& history,
                                        const std::vector<Operation>& mock, std::uint64_t patience,
                                        Effort& effort);

// Applies the transfers of one process's view in about the order of `guide`, and each read as soon as it
// fits. Takes linear time. A failure proves nothing.
std::optional<ViewSolution> follow_guide(const View& view, const std::vector<OperationId>& guide,
                                         Effort& effort);

// Exact, for the monotone view of one process. Needs no notion of time.
std::optional<ViewSolution> search_cuts(const View& view, Effort& effort);

// Exact, for any view. The quickest to start, and the only one that forges transfers.
std::optional<ViewSolution> search_orders(const View& view, Effort& effort);

// Exact, for a view without forgers. Throws OutOfEffort for a longer one than this.
inline constexpr std::size_t most_events_for_sat = 24'000;
std::optional<ViewSolution> search_by_sat(const View& view, Effort& effort);

struct BeamOutcome {
  bool complete = false;
  std::vector<OperationId> order;  // as far as it got
  OperationId obstacle = no_index;
};
// Hops from read to read, and keeps `width` runs. A failure proves nothing.
BeamOutcome search_by_beam(const View& view, std::size_t width, Effort& effort);

// About when an event happened, in any unit.
struct Span {
  std::int64_t start = 0;
  std::int64_t end = 0;
};

// Where the processes' clocks disagree, a read may see a transfer that seems to start after it.
enum class Clocks : std::uint8_t { agree, skewed };

// After it has thrown OutOfEffort, another call goes on from where it stood.
using Resumable = std::function<std::optional<ViewSolution>()>;

// Exact, for a view without forgers, however wrong the spans are. It is quick where they are about right.
Resumable piecewise_search(const View& view, const std::vector<Span>& spans, Clocks clocks, Effort& effort);

}  // namespace mtcheck::detail
