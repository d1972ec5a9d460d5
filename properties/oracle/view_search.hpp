// Three ways to serialize one view, from the cheapest to the most general.
#pragma once

#include <mtcheck/properties/oracle/effort.hpp>
#include <mtcheck/properties/oracle/view.hpp>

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

// Applies the transfers of one process's view in about the order of `guide`, and each read as soon as it
// fits. Takes linear time. A failure proves nothing.
std::optional<ViewSolution> follow_guide(const View& view, const std::vector<OperationId>& guide,
                                         Effort& effort);

// Exact, for the monotone view of one process.
std::optional<ViewSolution> search_cuts(const View& view, Effort& effort);

// Exact, for any view.
std::optional<ViewSolution> search_orders(const View& view, Effort& effort);

}  // namespace mtcheck::detail
