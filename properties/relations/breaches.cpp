// Each operation of the order carries its position through the relation. A breach is an operation that a
// later position reaches.
#include <mtcheck/properties/relations/breaches.hpp>

#include <map>
#include <numeric>
#include <set>

namespace mtcheck::detail {
namespace {

// By operation, the latest position that reaches it, counted from 1.
using Reached = std::vector<std::uint32_t>;

class Propagation {
 public:
  Propagation(const Universe& universe, std::optional<ProcessId> viewer, const Budget& budget)
      : universe_(universe), viewer_(viewer), budget_(budget) {}

  // Raises `out` at each b to the most of `in` at any a that the term relates to b.
  void carry(const RelationTerm& term, const Reached& in, Reached& out) const {
    budget_.check();
    for (const Link& link : term.links) carry_link(link, in, out);
    if (term.kind == RelationTerm::Kind::either) {
      for (const RelationTerm& part : term.parts) carry(part, in, out);
    } else if (term.kind == RelationTerm::Kind::composition) {
      carry(term.parts[1], image(term.parts[0], in), out);
    } else if (term.kind == RelationTerm::Kind::intersection) {
      carry_one_by_one(term, in, out);
    }
  }

  [[nodiscard]] Reached image(const RelationTerm& term, const Reached& in) const {
    Reached out(in.size());
    carry(term, in, out);
    return out;
  }

 private:
  [[nodiscard]] const Operation& operation(std::uint32_t id) const { return *universe_.operations[id]; }

  // Both sides must start from the same operation, which takes quadratic time.
  void carry_one_by_one(const RelationTerm& term, const Reached& in, Reached& out) const {
    Reached alone(in.size());
    for (std::size_t a = 0; a < in.size(); ++a) {
      if (in[a] == 0) continue;
      alone[a] = in[a];
      const Reached left = image(term.parts[0], alone);
      const Reached right = image(term.parts[1], alone);
      for (std::size_t b = 0; b < in.size(); ++b) out[b] = std::max(out[b], std::min(left[b], right[b]));
      alone[a] = 0;
    }
  }

  void carry_link(const Link& link, const Reached& in, Reached& out) const {
    if (link.identity && (link.process_order || !link.real_time.empty())) return;
    const auto is_source = [&](std::uint32_t id) {
      return in[id] != 0 && link.from.admits(operation(id), viewer_);
    };
    std::vector<std::uint32_t> ids;
    for (std::uint32_t id = 0; id < in.size(); ++id) {
      if (universe_.operations[id] != nullptr && (is_source(id) || link.to.admits(operation(id), viewer_)))
        ids.push_back(id);
    }
    for (const std::vector<std::uint32_t>& group : groups_of(link, universe_, ids)) {
      Timed sources;
      Timed targets;
      for (std::uint32_t k = 0; k < group.size(); ++k) {
        const Operation& op = operation(group[k]);
        const bool target = link.to.admits(op, viewer_);
        const bool returned = op.kind != OperationKind::transfer || op.result != TransferResult::unknown;
        if (link.identity) {
          if (target && is_source(group[k])) out[group[k]] = std::max(out[group[k]], in[group[k]]);
        } else if (link.real_time.empty()) {
          if (is_source(group[k]) && (returned || !link.process_order)) sources.emplace_back(0, k);
          if (target) targets.emplace_back(1, k);
        } else {
          if (is_source(group[k]) && returned && op.end) sources.emplace_back(*op.end, k);
          if (target && op.start) targets.emplace_back(*op.start, k);
        }
      }
      sweep(link, group, sources, targets, in, out);
    }
  }

  // A time, and an index into the group.
  using Timed = std::vector<std::pair<std::int64_t, std::uint32_t>>;

  // Goes by time, with a Fenwick tree for process order.
  void sweep(const Link& link, const std::vector<std::uint32_t>& group, Timed& sources, Timed& targets,
             const Reached& in, Reached& out) const {
    const __int128 gap = gap_in_ticks(link, universe_.history);
    for (Timed* list : {&sources, &targets}) {
      if (!std::ranges::is_sorted(*list)) std::ranges::sort(*list);
    }
    Reached tree(link.process_order ? group.size() + 1 : 2);
    auto source = sources.begin();
    for (const auto& [time, k] : targets) {
      for (; source != sources.end() && source->first + gap < time; ++source) {
        for (std::size_t at = link.process_order ? source->second + 1 : 1; at < tree.size(); at += at & -at)
          tree[at] = std::max(tree[at], in[group[source->second]]);
      }
      for (std::size_t at = link.process_order ? k : 1; at > 0; at -= at & -at)
        out[group[k]] = std::max(out[group[k]], tree[at]);
    }
  }

  const Universe& universe_;
  std::optional<ProcessId> viewer_;
  const Budget& budget_;
};

// Whether every pair that it relates stands in some S_i, and is related there.
bool is_alike_for_all(const RelationTerm& term) {
  return term.kind == RelationTerm::Kind::links && !term.mentions([](const Link& link) {
    return link.from.own || link.to.own || !(link.from.transfer || link.to.transfer);
  });
}

}  // namespace

bool judges_read(const Specification& spec, const Operation& read) {
  if (!spec.own_reads) return true;
  if (read.kind == OperationKind::balance) return read.account == read.process;
  return std::ranges::count(read.balances, read.process, &std::pair<ProcessId, Amount>::first) > 0;
}

Universe::Universe(const History& of, const std::vector<Operation>& mock, const Specification& spec)
    : history(of) {
  operations.reserve(of.operations.size() + mock.size());
  for (const Operation& op : of.operations) {
    const bool judged = op.kind == OperationKind::transfer
                            ? op.result != TransferResult::abort || spec.justified_aborts
                            : judges_read(spec, op);
    const bool counts = judged && std::ranges::count(of.byzantine, op.process) == 0;
    operations.push_back(counts ? &op : nullptr);
  }
  for (const Operation& op : mock) operations.push_back(&op);
}

std::vector<std::vector<std::uint32_t>> groups_of(const Link& link, const Universe& universe,
                                                  const std::vector<std::uint32_t>& ids) {
  if (!link.process_order && !link.same_payee && !link.same_account) return {ids};
  std::map<std::array<std::uint32_t, 3>, std::size_t> index;
  std::vector<std::vector<std::uint32_t>> groups;
  for (const std::uint32_t id : ids) {
    const Operation& op = *universe.operations[id];
    if (link.same_payee && op.kind != OperationKind::transfer) continue;
    const auto enter = [&](ProcessId account) {
      const auto [entry, added] = index.try_emplace(
          {link.process_order ? op.process.index : 0, link.same_payee ? op.to.index : 0, account.index},
          groups.size());
      if (added) groups.emplace_back();
      groups[entry->second].push_back(id);
    };
    if (!link.same_account) {
      enter({});
    } else if (op.kind == OperationKind::balances) {
      for (const auto& entry : op.balances) enter(entry.first);
    } else {
      enter(op.account);
      if (op.kind == OperationKind::transfer && op.to != op.account) enter(op.to);
    }
  }
  return groups;
}

std::vector<Breach> find_breaches(const Relation& relation, const Universe& universe,
                                  std::optional<ProcessId> viewer, const std::vector<std::uint32_t>& order,
                                  const Budget& budget,
                                  const std::function<bool(std::uint32_t)>& may_be_first) {
  std::vector<Breach> breaches;
  const auto is_private = [&](std::uint32_t id) {
    const Operation& op = *universe.operations[id];
    return op.kind != OperationKind::transfer || op.result == TransferResult::abort;
  };
  const auto is_abort = [&](std::uint32_t id) {
    return is_private(id) && universe.operations[id]->kind == OperationKind::transfer;
  };
  if (!viewer && (!is_alike_for_all(relation.detail_term()) || std::ranges::any_of(order, is_abort))) {
    // A process without operations has no `own` ones, so its S_i keeps no more than any other.
    std::set<ProcessId> viewers{ProcessId{}};
    for (const Operation* op : universe.operations) {
      if (op != nullptr) viewers.insert(op->process);
    }
    for (const ProcessId byzantine : universe.history.byzantine) viewers.erase(byzantine);
    if (viewers.empty()) viewers.insert({std::numeric_limits<std::uint32_t>::max()});
    for (auto each = viewers.begin(); each != viewers.end() && breaches.empty(); ++each) {
      std::vector<std::uint32_t> own = order;
      std::erase_if(
          own, [&](std::uint32_t id) { return is_private(id) && universe.operations[id]->process != *each; });
      breaches = find_breaches(relation, universe, *each, own, budget, may_be_first);
    }
    return breaches;
  }
  Reached positions(universe.operations.size());
  for (std::uint32_t k = 0; k < order.size(); ++k) {
    if (!may_be_first || may_be_first(order[k])) positions[order[k]] = k + 1;
  }
  const Reached latest = Propagation(universe, viewer, budget).image(relation.detail_term(), positions);
  for (std::uint32_t k = 0; k < order.size(); ++k) {
    if (latest[order[k]] > k + 1) breaches.push_back({order[latest[order[k]] - 1], order[k]});
  }
  return breaches;
}

}  // namespace mtcheck::detail
