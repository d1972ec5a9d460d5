#include <mtcheck/properties/specification.hpp>

#include <mtcheck/properties/relations/term.hpp>

namespace mtcheck::detail {

const std::vector<Specification>& built_in_specifications() {
  using Order = Specification::Order;
  using Shared = Specification::Shared;
  static const std::vector<Specification> all{
      {.name = "unordered",
       .summary = "as mt, but S_i need not respect the order of other processes' operations (§5.4)",
       .order = Order::none},
      {.name = "mt", .summary = "each process has its own MT-compliant serialization S_i (§3)"},
      {.name = "causal",
       .summary = "as mt, and what precedes a process's transfer in its own S_j does so in every S_i",
       .order = Order::causal},
      {.name = "sequential",
       .summary = "one serialization of all operations serves every process",
       .shared = Shared::everything},
      {.name = "linearizable",
       .summary = "as sequential, and the serialization respects real time",
       .shared = Shared::everything,
       .real_time = true},
      {.name = "linearizable-transfers",
       .summary = "as mt, and the committed transfers alone are linearizable",
       .shared = Shared::transfers,
       .real_time = true},
  };
  return all;
}

bool uses_real_time(const Specification& spec) {
  return spec.real_time || std::ranges::any_of(spec.respects, [](const Relation& relation) {
           return relation.detail_term().mentions([](const Link& link) { return !link.real_time.empty(); });
         });
}

Specification with_max_staleness(Specification spec, const std::string& gap) {
  spec.respects.emplace_back("transfer ; real-time(" + gap + ") ; read");
  spec.respects.emplace_back("read ; real-time ; transfer");
  return spec;
}

void require_coherent(const Specification& spec) {
  if (spec.real_time && spec.shared == Specification::Shared::nothing) {
    throw InputError(
        "specification '" + spec.name +
        "': real_time constrains the shared order, and there is none; set shared to transfers or "
        "everything");
  }
}

}  // namespace mtcheck::detail
