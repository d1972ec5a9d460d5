#include <mtcheck/properties/specification.hpp>

#include <mtcheck/properties/relations/term.hpp>

#include <cmath>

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

std::int64_t credit_of(const Specification& spec, int places) {
  if (spec.credit == 0 || spec.negative_balances) return 0;
  // The nudge undoes the rounding of a decimal such as 0.29.
  const long double ticks = static_cast<long double>(spec.credit) * std::pow(10.0L, places) * (1 + 2e-16L);
  return ticks < 9e18L ? static_cast<std::int64_t>(ticks) : Amount::largest().value;
}

bool orders_foreign_transfers(const Specification& spec) {
  return spec.order == Specification::Order::process || spec.order == Specification::Order::causal;
}

Specification simplified(Specification spec) {
  using Order = Specification::Order;
  for (const Relation& relation : spec.respects) {
    for (const Link& link : relation.detail_term().links) {
      const Filter ends = link.from & link.to;
      if (!link.process_order || link.identity || link.same_payee || link.same_account ||
          !link.real_time.empty() || ends.transfer || ends.read)
        continue;
      if (!ends.own && !orders_foreign_transfers(spec)) spec.order = Order::process;
      if (spec.order == Order::free) spec.order = Order::none;
    }
  }
  std::erase_if(spec.respects, [&](const Relation& relation) {
    const RelationTerm& term = relation.detail_term();
    return term.kind == RelationTerm::Kind::links && std::ranges::all_of(term.links, [&](const Link& link) {
             return link.process_order && (orders_foreign_transfers(spec) ||
                                           (spec.order == Order::none && (link.from & link.to).own));
           });
  });
  return spec;
}

bool plainly_implies(const Specification& stronger, const Specification& weaker) {
  using Shared = Specification::Shared;
  const Specification a = simplified(stronger);
  Specification b = weaker;
  std::erase_if(b.respects, [&](const Relation& relation) {
    return std::ranges::count(a.respects, relation.text(), &Relation::text) > 0;
  });
  b = simplified(std::move(b));
  if (orders_foreign_transfers(a) && !orders_foreign_transfers(b)) {
    b.order = Specification::Order::process;
    b = simplified(std::move(b));
  }
  const auto strength = [](const Specification& spec) {
    return spec.shared == Shared::everything          ? 3
           : spec.order == Specification::Order::free ? -1
                                                      : static_cast<int>(spec.order);
  };
  const bool same_funds = a.credit == b.credit && a.negative_balances == b.negative_balances;
  const bool fewer_funds = b.negative_balances || (!a.negative_balances && a.credit <= b.credit);
  return b.respects.empty() && strength(a) >= strength(b) && a.shared >= b.shared &&
         (a.real_time || !b.real_time) && (b.own_reads || !a.own_reads) &&
         (b.justified_aborts ? a.justified_aborts && same_funds : fewer_funds);
}

bool has_gap(const Specification& spec) {
  return std::ranges::any_of(spec.respects, [](const Relation& relation) {
    return relation.detail_term().mentions([](const Link& link) {
      return std::ranges::any_of(link.real_time, [](const Gap& gap) { return gap.digits != 0; });
    });
  });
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
  if (!(spec.credit >= 0 && spec.credit <= largest_credit))
    throw InputError("specification '" + spec.name +
                     "': credit must be from 0 to 1e15; for more, set negative_balances");
  if (spec.real_time && spec.shared == Specification::Shared::nothing) {
    throw InputError(
        "specification '" + spec.name +
        "': real_time constrains the shared order, and there is none; set shared to transfers or "
        "everything");
  }
}

}  // namespace mtcheck::detail
