#include <mtcheck/checker/explore/box_union.hpp>

#include <map>
#include <numeric>

namespace mtcheck::detail {
namespace {

// The states of one process that lie in the same boxes have the same completions.
Count completions(const std::vector<Box>& boxes, const std::vector<std::size_t>& alive, std::size_t process) {
  if (alive.size() == 1 || process == boxes.front().size()) {
    const Box& box = boxes[alive.front()];
    Count product = 1;
    for (; process < box.size(); ++process) product = multiply_counts(product, box[process].size());
    return product;
  }
  std::map<Id, std::vector<std::size_t>> boxes_of;
  for (const std::size_t box : alive) {
    for (const Id local : boxes[box][process]) boxes_of[local].push_back(box);
  }
  std::map<std::vector<std::size_t>, std::uint64_t> states_in;
  for (const auto& [local, containing] : boxes_of) ++states_in[containing];
  Count total = 0;
  for (const auto& [containing, states] : states_in) {
    total = add_counts(total, multiply_counts(states, completions(boxes, containing, process + 1)));
  }
  return total;
}

}  // namespace

Count union_size(const std::vector<Box>& boxes) {
  std::vector<std::size_t> all(boxes.size());
  std::iota(all.begin(), all.end(), 0);
  return boxes.empty() ? 0 : completions(boxes, all, 0);
}

}  // namespace mtcheck::detail
