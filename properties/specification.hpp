// What it means for a history to comply, as a small value made of named choices.
#pragma once

#include <mtcheck/properties/relations/relation.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace mtcheck {

struct Specification {
  // What each S_i keeps of the order of other processes' transfers. With `free`, it need not even keep the
  // order of p_i's own operations.
  enum class Order { none, process, causal, free };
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
  double credit = 0;               // how far below zero a transfer may take an account
  bool own_reads = false;          // only reads of the reader's own account are judged

  // These throw InputError.
  static Specification from_file(const std::string& path);
  static Specification from_toml(std::string_view text, const std::string& source_name = "specification");
};

namespace detail {
// The six of the manual, weakest first.
const std::vector<Specification>& built_in_specifications();
inline constexpr double largest_credit = 1e15;
// In units of 10^-`places`, rounded down. It saturates.
std::int64_t credit_of(const Specification& spec, int places = 0);
// Whether S_i keeps the order of each other process's transfers.
bool orders_foreign_transfers(const Specification& spec);
// The same specification, with what its relations say of process order moved into `order`, which is far
// quicker.
Specification simplified(Specification spec);
// Whether the fields alone show that `weaker` allows all that `stronger` does.
bool plainly_implies(const Specification& stronger, const Specification& weaker);
bool has_gap(const Specification& spec);
bool uses_real_time(const Specification& spec);
// As `spec`, and a read shows every transfer that ended more than `gap` before it, and none that began after
// it.
Specification with_max_staleness(Specification spec, const std::string& gap);
// Throws InputError if the choices contradict each other.
void require_coherent(const Specification& spec);
}  // namespace detail

}  // namespace mtcheck
