#include <mtcheck/properties/oracle/view.hpp>

#include <mtcheck/src/resources/huge_pages.hpp>

#include <algorithm>
#include <numeric>

namespace mtcheck::detail {
namespace {

class ViewBuilder {
 public:
  ViewBuilder(const History& history, const Specification& spec, const Viewpoint& viewpoint,
              const Choices& choices)
      : history_(history),
        spec_(spec),
        viewpoint_(viewpoint),
        choices_(choices),
        faults_(faults_of(history)),
        tails_(history.init.size()) {}

  View build(const std::vector<Breach>& learnt) && {
    if (personal()) view_.process = viewpoint_.process;
    view_.credit = credit_of(spec_, history_.currency.places);
    view_.init.reserve(history_.init.size());
    for (const Amount amount : history_.init) view_.init.push_back(amount.value);
    const std::size_t listed = history_.operations.size();
    const std::size_t total = listed + choices_.mock.size();
    view_.event_of.assign(total, no_index);
    reserve_in_huge_pages(view_.events, total);
    reserve_in_huge_pages(view_.bounds, total);
    reserve_in_huge_pages(edges_, total);
    for (OperationId id = 0; id < listed; ++id) {
      if (faults_[operation(id).process.index] != Fault::byzantine) add(id);
    }
    for (auto id = static_cast<OperationId>(listed); id < total; ++id) add(id);
    add_precedences();
    for (const Breach& breach : learnt)
      require_order(view_.event_of[breach.first], view_.event_of[breach.second]);
    view_.monotone &= learnt.empty();
    add_forgers();
    if (viewpoint_.real_time != Viewpoint::RealTime::ignored) add_real_time();
    if (!spec_.respects.empty() && viewpoint_.scope != Viewpoint::Scope::transfers) add_relations();
    view_.predecessors = Adjacency(view_.events.size(), edges_);
    return std::move(view_);
  }

 private:
  struct Tail {
    EventIndex last = no_index;  // what the process's next event must follow
    bool has_unknown = false;
    bool cut_short = false;  // the prefix that a crashed process sees ends before the local history does
  };

  [[nodiscard]] bool personal() const { return viewpoint_.scope == Viewpoint::Scope::process; }
  [[nodiscard]] bool foreign(ProcessId process) const { return personal() && process != viewpoint_.process; }
  [[nodiscard]] const Operation& operation(OperationId id) const {
    const std::size_t listed = history_.operations.size();
    return id < listed ? history_.operations[id] : choices_.mock[id - listed];
  }
  void require_order(EventIndex before, EventIndex after) { edges_.emplace_back(after, before); }

  void add(OperationId id) {
    const Operation& op = operation(id);
    if (moves_money(op)) {
      add_transfer(id, op);
    } else if (is_observation(op, spec_) && !foreign(op.process) &&
               viewpoint_.scope != Viewpoint::Scope::transfers) {
      add_observation(id, op);
    }
  }

  void add_transfer(OperationId id, const Operation& op) {
    if (is_unknown(op) && choices_.fate(id) == Choices::Fate::lost) return;
    const bool doubtful = is_unknown(op) && choices_.fate(id) == Choices::Fate::open;
    bool required = !doubtful;
    bool chosen = is_unknown(op) || id >= history_.operations.size();  // the horizon does not free it
    if (foreign(op.process) && faults_[viewpoint_.process.index] == Fault::crashed) {
      required = false;
      bool& cut_short = tails_[op.process.index].cut_short;
      if (cut_short) return;
      for (const Choices::Membership& membership : choices_.memberships) {
        if (membership.process != viewpoint_.process || membership.transfer != id) continue;
        if (!membership.member) {
          cut_short = !is_unknown(op);
          return;
        }
        required = chosen = true;
      }
    }
    const auto first_bound = static_cast<std::uint32_t>(view_.bounds.size());
    if (!spec_.negative_balances)
      view_.bounds.push_back({.account = op.account.index, .low = op.amount.value - view_.credit});
    if (op.account != op.process) view_.monotone = false;
    append(op, {.kind = ViewEvent::Kind::transfer,
                .required = required && (chosen || id < choices_.horizon),
                .certain = required,
                .doubtful = doubtful,
                .id = id,
                .from = op.account.index,
                .to = op.to.index,
                .first_bound = first_bound,
                .amount = op.amount.value});
  }

  void add_observation(OperationId id, const Operation& op) {
    const auto first_bound = static_cast<std::uint32_t>(view_.bounds.size());
    if (op.kind == OperationKind::transfer) {
      view_.bounds.push_back({.account = op.account.index, .high = op.amount.value - 1 - view_.credit});
    } else if (op.kind == OperationKind::balance) {
      view_.bounds.push_back({op.account.index, op.amount.value, op.amount.value});
    } else {
      for (const auto& [account, amount] : op.balances) {
        if (!spec_.own_reads || account == op.process)
          view_.bounds.push_back({account.index, amount.value, amount.value});
      }
    }
    append(op, {.kind = ViewEvent::Kind::observation, .id = id, .first_bound = first_bound});
  }

  void append(const Operation& op, ViewEvent event) {
    const auto index = static_cast<EventIndex>(view_.events.size());
    event.process = op.process.index;
    event.bound_count = static_cast<std::uint32_t>(view_.bounds.size()) - event.first_bound;
    view_.events.push_back(event);
    view_.event_of[event.id] = index;

    Tail& tail = tails_[op.process.index];
    const bool ordered = !personal() || orders_foreign_transfers(spec_) ||
                         (!foreign(op.process) && spec_.order != Specification::Order::free);
    if (ordered && tail.last != no_index) require_order(tail.last, index);
    if (tail.has_unknown || (!ordered && tail.last != no_index)) view_.monotone = false;
    if (is_unknown(op)) {
      tail.has_unknown = true;
    } else {
      tail.last = index;
    }
  }

  void add_precedences() {
    if (!personal()) return;
    for (const Choices::Precedence& precedence : choices_.precedences) {
      if (precedence.only_for && precedence.only_for != viewpoint_.process) continue;
      const EventIndex before = view_.event_of[precedence.before];
      const EventIndex after = view_.event_of[precedence.after];
      // Without its cause, the effect waits for ever.
      if (after != no_index) require_order(before == no_index ? after : before, after);
      view_.monotone &= before != no_index;
    }
  }

  void add_forgers() {
    view_.pooled = choices_.pooled;
    if (choices_.open_mocks.empty() && !choices_.pooled) return;
    const bool ordered = !personal() || orders_foreign_transfers(spec_);
    for (std::uint32_t account = 0; account < faults_.size(); ++account) {
      if (faults_[account] != Fault::byzantine) continue;
      const bool open =
          std::ranges::count(choices_.open_mocks, ProcessId{account}) > 0 && !tails_[account].cut_short;
      if (open || choices_.pooled)
        view_.forgers.push_back({account, open, ordered ? tails_[account].last : no_index});
    }
    view_.monotone = false;
  }

  void add_real_time() {
    view_.timed = true;
    view_.stale_reads = viewpoint_.real_time == Viewpoint::RealTime::stale_reads;
    KeyedEvents returns;
    KeyedEvents invocations;
    for (EventIndex index = 0; index < view_.events.size(); ++index) {
      const Operation& op = operation(view_.events[index].id);
      const bool returned = op.end && !is_unknown(op);
      if (returned) returns.emplace_back(*op.end, index);
      if (op.start && (moves_money(op) || !view_.stale_reads)) invocations.emplace_back(*op.start, index);
      view_.urgency.push_back(returned ? *op.end
                                       : op.start.value_or(std::numeric_limits<std::int64_t>::max()));
    }
    order_by_key(view_, edges_, std::move(returns), std::move(invocations));
  }

  void add_relations() {
    const Universe universe(history_, choices_.mock, spec_);
    std::vector<OperationId> members;
    for (const ViewEvent& event : view_.events) {
      if (event.id != no_index) members.push_back(event.id);
    }
    view_.monotone = false;
    for (const Relation& relation : spec_.respects) {
      for (const Link& link : relation.detail_term().links) {
        if (link.identity || link.process_order == !link.real_time.empty()) continue;
        for (const std::vector<OperationId>& group : groups_of(link, universe, members)) {
          add_link(
              link, group, [](const Operation& op) { return moves_money(op); },
              [](const Operation&) { return true; });
          // In a shared order, no S_i holds the reads of two processes.
          add_link(
              link, group, [](const Operation& op) { return !moves_money(op); },
              [&](const Operation& op) { return personal() || moves_money(op); });
        }
      }
    }
  }

  // The link has either process order or real time. An edge would force its source in, so that must be
  // certain.
  template <class From, class To>
  void add_link(const Link& link, const std::vector<OperationId>& group, From from, To to) {
    const WideSum gap = gap_in_ticks(link, history_);
    KeyedEvents sources;
    KeyedEvents targets;
    for (const OperationId id : group) {
      const Operation& op = operation(id);
      const EventIndex index = view_.event_of[id];
      if (from(op) && link.from.admits(op, view_.process) && view_.events[index].certain && !is_unknown(op) &&
          (link.process_order || op.end))
        sources.emplace_back(link.process_order ? id : *op.end + gap, index);
      if (to(op) && link.to.admits(op, view_.process) && (link.process_order || op.start))
        targets.emplace_back(link.process_order ? id : *op.start, index);
    }
    view_.timed |= !link.process_order;
    order_by_key(view_, edges_, std::move(sources), std::move(targets));
  }

  const History& history_;
  const Specification& spec_;
  const Viewpoint& viewpoint_;
  const Choices& choices_;
  std::vector<Fault> faults_;
  std::vector<Tail> tails_;
  Adjacency::Edges edges_;
  View view_;
};

}  // namespace

Adjacency::Adjacency(std::size_t events, const Edges& edges) : starts_(events + 1), targets_(edges.size()) {
  for (const auto& edge : edges) ++starts_[edge.first];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const auto& [source, target] : edges) targets_[--starts_[source]] = target;
}

Adjacency Adjacency::reversed() const {
  Edges edges;
  edges.reserve(targets_.size());
  for (EventIndex source = 0; source + 1 < starts_.size(); ++source) {
    for (const EventIndex target : (*this)[source]) edges.emplace_back(target, source);
  }
  return {starts_.size() - 1, edges};
}

void order_by_key(View& view, Adjacency::Edges& edges, KeyedEvents earlier, KeyedEvents later) {
  if (earlier.empty()) return;
  for (KeyedEvents* list : {&earlier, &later}) {
    if (!std::ranges::is_sorted(*list)) std::ranges::sort(*list);
  }
  EventIndex milestone = no_index;
  auto source = earlier.begin();
  for (const auto& [key, target] : later) {
    if (source != earlier.end() && source->first < key) {
      const auto next = static_cast<EventIndex>(view.events.size());
      view.events.push_back({.required = false});
      if (milestone != no_index) edges.emplace_back(next, milestone);
      for (milestone = next; source != earlier.end() && source->first < key; ++source)
        edges.emplace_back(milestone, source->second);
    }
    if (milestone != no_index) edges.emplace_back(target, milestone);
  }
}

std::vector<Fault> faults_of(const History& history) {
  std::vector<Fault> faults(history.init.size(), Fault::none);
  for (const ProcessId process : history.crashed) faults[process.index] = Fault::crashed;
  for (const ProcessId process : history.byzantine) faults[process.index] = Fault::byzantine;
  return faults;
}

std::vector<Viewpoint> viewpoints_of(const History& history, const Specification& spec) {
  const auto real_time = spec.real_time ? Viewpoint::RealTime::respected : Viewpoint::RealTime::ignored;
  if (spec.shared == Specification::Shared::everything) {
    return {{.scope = Viewpoint::Scope::everything, .real_time = real_time}};
  }
  const std::vector<Fault> faults = faults_of(history);
  std::vector<char> needs_view(faults.size());
  bool some_correct = false;
  for (const Operation& op : history.operations) {
    needs_view[op.process.index] = static_cast<char>(faults[op.process.index] != Fault::byzantine);
    some_correct |= faults[op.process.index] == Fault::none;
  }
  // The S_i of any correct process, less its reads, serves every process that has no operations.
  const auto idle = std::ranges::find(faults, Fault::none);
  if (!some_correct && idle != faults.end()) needs_view[idle - faults.begin()] = 1;

  std::vector<Viewpoint> viewpoints;
  viewpoints.reserve(faults.size() + 1);
  for (std::uint32_t index = 0; index < faults.size(); ++index) {
    if (needs_view[index] != 0) viewpoints.push_back({.process = {index}});
  }
  if (spec.shared == Specification::Shared::transfers) {
    viewpoints.push_back({.scope = Viewpoint::Scope::transfers, .real_time = real_time});
  }
  return viewpoints;
}

View build_view(const History& history, const Specification& spec, const Viewpoint& viewpoint,
                const Choices& choices, const std::vector<Breach>& learnt) {
  return ViewBuilder(history, spec, viewpoint, choices).build(learnt);
}

}  // namespace mtcheck::detail
