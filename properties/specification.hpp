// What it means for a history to comply, as a small value made of named choices.
#pragma once

#include <string>
#include <vector>

namespace mtcheck {

struct Specification {
  // What each S_i keeps of the order of other processes' transfers.
  enum class Order { none, process, causal };
  // Which operations must stand in one order that serves every process.
  enum class Shared { nothing, transfers, everything };

  std::string name;
  std::string summary;
  Order order = Order::process;
  Shared shared = Shared::nothing;
  bool real_time = false;  // the shared order respects real time
  bool justified_aborts = false;
};

namespace detail {
// The six of the manual, weakest first.
const std::vector<Specification>& built_in_specifications();
}  // namespace detail

}  // namespace mtcheck
