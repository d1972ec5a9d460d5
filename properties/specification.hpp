// What it means for a history to comply, as a small value made of named choices.
#pragma once

#include <mtcheck/properties/relations/relation.hpp>

#include <string>
#include <vector>

namespace mtcheck {

struct Specification {
  // What each S_i keeps of the order of other processes' transfers.
  enum class Order { none, process, causal };
  // Which operations must also stand in one compliant order. An order of `everything` is every process's S_i;
  // an order of the `transfers` alone need only exist beside the S_i.
  enum class Shared { nothing, transfers, everything };

  std::string name;
  std::string summary;
  Order order = Order::process;
  Shared shared = Shared::nothing;
  bool real_time = false;  // the shared order respects real time
  bool justified_aborts = false;
  bool negative_balances = false;  // a transfer needs no funds
  std::vector<Relation> respects;  // if one relates a to b and both are in S_i, a comes first
};

namespace detail {
// The six of the manual, weakest first.
const std::vector<Specification>& built_in_specifications();
bool uses_real_time(const Specification& spec);
// As `spec`, and a read shows every transfer that ended more than `gap` before it, and none that began after
// it.
Specification with_max_staleness(Specification spec, const std::string& gap);
// Throws InputError if the choices contradict each other.
void require_coherent(const Specification& spec);
}  // namespace detail

}  // namespace mtcheck
