#include <mtcheck/properties/oracle/joint_search.hpp>

#include <mtcheck/properties/oracle/bisection.hpp>
#include <mtcheck/properties/oracle/view_search.hpp>

#include <algorithm>
#include <future>

namespace mtcheck::detail {
namespace {

class JointSearch {
 public:
  JointSearch(const JointProblem& problem, Effort& effort)
      : problem_(problem),
        history_(problem.history),
        effort_(effort),
        faults_(faults_of(history_)),
        solutions_(problem.viewpoints.size()) {
    for (OperationId id = 0; id < history_.operations.size(); ++id) {
      if (is_unknown(operation(id)) && !byzantine(operation(id).process)) unknowns_.push_back(id);
    }
    choices_.horizon = problem.options.horizon;
    if (!unknowns_.empty()) choices_.fates.resize(history_.operations.size());
    if (problem.mock_source == MockSource::hints) {
      choices_.mock = problem.hints.mock;
    } else {
      choices_.open_mocks = history_.byzantine;
      choices_.pooled = problem.mock_source == MockSource::pooled;
    }
  }

  Judgement run() && {
    if (!search()) return {.verdict = cut_off_ ? Verdict::unknown : Verdict::violated};
    Witness witness{.mock = std::move(choices_.mock)};
    for (Operation& op : witness.mock) op = mock_transfer(op.process, op.to, op.amount);
    witness.serializations.reserve(solutions_.size());
    for (std::size_t view = 0; view < solutions_.size(); ++view) {
      witness.serializations.push_back({process_of(view), std::move(solutions_[view].order)});
    }
    return {.verdict = Verdict::holds, .witness = std::move(witness)};
  }

 private:
  // Empty if the solutions agree on a point, and otherwise whether settling it led to a witness.
  using Outcome = std::optional<bool>;
  using Fate = Choices::Fate;
  static constexpr std::size_t most_depth = 2000;  // for the stack's sake
  static constexpr std::size_t most_mock_transfers = 256;

  [[nodiscard]] const Operation& operation(OperationId id) const {
    const std::size_t listed = history_.operations.size();
    return id < listed ? history_.operations[id] : choices_.mock[id - listed];
  }
  [[nodiscard]] bool byzantine(ProcessId process) const { return faults_[process.index] == Fault::byzantine; }
  [[nodiscard]] std::optional<ProcessId> process_of(std::size_t view) const {
    const Viewpoint& viewpoint = problem_.viewpoints[view];
    if (viewpoint.scope != Viewpoint::Scope::process) return {};
    return viewpoint.process;
  }
  [[nodiscard]] bool sees_only_prefixes(std::size_t view) const {
    return process_of(view) && faults_[process_of(view)->index] == Fault::crashed;
  }
  // By OperationId; no_index, which is after everything, for what is absent.
  [[nodiscard]] std::vector<std::uint32_t> positions_in(std::size_t view) const {
    std::vector<std::uint32_t> positions(history_.operations.size() + choices_.mock.size(), no_index);
    effort_.spend(positions.size() / 8);
    const std::vector<OperationId>& order = solutions_[view].order;
    for (std::uint32_t position = 0; position < order.size(); ++position)
      positions[order[position]] = position;
    return positions;
  }

  bool give_up() {
    cut_off_ = true;
    return false;
  }

  bool search() {
    if (depth_ == most_depth) return give_up();
    if (const std::optional<std::size_t> view = view_without_solution()) {
      blame_precedences(*view);
      return false;
    }
    ++depth_;
    Outcome outcome = settle_mock();
    if (!outcome) outcome = settle_fates();
    if (!outcome && !orders_foreign_transfers(problem_.spec)) outcome = settle_prefixes();
    if (!outcome && !problem_.spec.respects.empty()) outcome = settle_relations();
    if (!outcome && problem_.spec.order == Specification::Order::causal) outcome = settle_causality();
    --depth_;
    return outcome.value_or(true);
  }

  template <class Choice>
  bool search_with(std::vector<Choice>& list, Choice choice) {
    list.push_back(std::move(choice));
    if (search()) return true;
    list.pop_back();
    return false;
  }

  bool solve(std::size_t index, Effort& effort) {
    std::optional<ViewSolution> found = solution_of(index, effort);
    if (found) solutions_[index] = std::move(*found);
    return found.has_value();
  }

  // Solves the views, until one turns out to have no solution.
  std::optional<std::size_t> view_without_solution() {
    constexpr std::size_t worth_threads = 200;
    if (solutions_.size() > 1 && history_.operations.size() > worth_threads) return solve_side_by_side();
    for (std::size_t view = 0; view < solutions_.size(); ++view) {
      if (!solve(view, effort_)) return view;
    }
    return {};
  }

  // A view that stays undecided does not keep the next from refuting the history.
  std::optional<std::size_t> solve_side_by_side() {
    std::atomic<std::size_t> next = 0;
    std::atomic<std::size_t> solved = 0;
    std::atomic<bool> needless = false;
    std::optional<std::size_t> refuted;
    std::vector<Effort> efforts(std::clamp<std::size_t>(problem_.options.threads, 1, solutions_.size()),
                                effort_.branch(needless));
    std::vector<std::optional<OperationId>> obstacles(solutions_.size());
    const auto work = [&](Effort& effort) {
      for (std::size_t view = next++; view < solutions_.size() && !needless; view = next++) {
        try {
          if (solve(view, effort)) {
            const double share = static_cast<double>(++solved) / static_cast<double>(solutions_.size());
            if (problem_.options.share != nullptr) *problem_.options.share = share;
            continue;
          }
          if (!needless.exchange(true)) refuted = view;
        } catch (const OutOfEffort&) {  // NOLINT(bugprone-empty-catch): `solved` falls short
        }
        obstacles[view] = effort.obstacle();
      }
    };
    std::vector<std::future<void>> workers;
    for (Effort& effort : efforts) {
      const auto when = workers.empty() ? std::launch::deferred : std::launch::async | std::launch::deferred;
      workers.push_back(std::async(when, work, std::ref(effort)));
    }
    for (const std::future<void>& worker : workers) worker.wait();
    for (const Effort& effort : efforts) effort_.absorb(effort);
    for (std::size_t view = solutions_.size(); view-- > 0;) {
      if (obstacles[view] && refuted.value_or(view) == view) effort_.note_obstacle(*obstacles[view]);
    }
    if (refuted) return refuted;
    for (std::future<void>& worker : workers) worker.get();
    if (solved < solutions_.size()) throw OutOfEffort();
    return {};
  }

  // Marks enough precedences, as early ones as possible, to leave the view without a solution.
  void blame_precedences(std::size_t view) {
    if (choices_.precedences.empty()) return;
    const std::vector<Choices::Precedence> all = choices_.precedences;
    const auto fails_with_first = [&](std::size_t count) {
      choices_.precedences.clear();
      for (std::size_t k = 0; k < all.size(); ++k) {
        if (k < count || blamed_[k]) choices_.precedences.push_back(all[k]);
      }
      return !solution_of(view, effort_);
    };
    for (std::size_t count = all.size(); count > 0 && !fails_with_first(0);) {
      count = least_failing(count, fails_with_first);
      blamed_[--count] = true;
    }
    choices_.precedences = all;
  }

  // The pairs of a relation that the view does not hold are learnt from the solutions that break them.
  std::optional<ViewSolution> solution_of(std::size_t index, Effort& effort) const {
    for (std::vector<Breach> learnt;;) {
      effort.spend(1 + history_.operations.size() / 4);
      const View view = build_view(history_, problem_.spec, problem_.viewpoints[index], choices_, learnt);
      std::optional<ViewSolution> found;
      if (view.process) {
        const auto& guides = problem_.hints.guides;
        if (depth_ > 0) found = follow_guide(view, solutions_[index].order, effort);
        if (!found && !guides.empty()) found = follow_guide(view, guides[view.process->index], effort);
      }
      if (!found) found = search_view(view, history_, choices_.mock, problem_.patience, effort);
      if (!found || problem_.spec.respects.empty()) return found;
      const std::vector<Breach> breaches = breaches_in(
          index, found->order, [&](OperationId id) { return view.events[view.event_of[id]].certain; });
      if (breaches.empty()) return found;
      constexpr std::size_t most_learnt_for_each = 256;  // keeps memory linear
      if (learnt.size() > most_learnt_for_each * view.events.size()) throw OutOfEffort();
      learnt.insert(learnt.end(), breaches.begin(), breaches.end());
    }
  }

  [[nodiscard]] std::vector<Breach> breaches_in(std::size_t view, const std::vector<OperationId>& order,
                                                const std::function<bool(OperationId)>& may_be_first) const {
    if (problem_.viewpoints[view].scope == Viewpoint::Scope::transfers) return {};
    const Universe universe(history_, choices_.mock, problem_.spec);
    for (const Relation& relation : problem_.spec.respects) {
      std::vector<Breach> breaches =
          find_breaches(relation, universe, process_of(view), order, effort_.budget(), may_be_first);
      if (!breaches.empty()) return breaches;
    }
    return {};
  }

  // What is left are breaches by a transfer that the view may also do without.
  Outcome settle_relations() {
    for (std::size_t view = 0; view < solutions_.size(); ++view) {
      const std::vector<Breach> breaches = breaches_in(view, solutions_[view].order, {});
      if (breaches.empty()) continue;
      const OperationId first = breaches.front().first;
      if (is_unknown(operation(first)) && choices_.fate(first) == Fate::open) return decide_fate(first);
      return search_with(choices_.memberships, {*process_of(view), first, true}) ||
             search_with(choices_.memberships, {*process_of(view), first, false});
    }
    return {};
  }

  Outcome settle_mock() {
    for (std::size_t view = 0; view < solutions_.size(); ++view) {
      for (const ForgedTransfer& forged : solutions_[view].forged) {
        if (choices_.pooled && byzantine({forged.to})) continue;
        const OperationId skipped = skipped_mock_transfer(view, {forged.from});
        if (skipped == no_index) return extend_mock(forged);
        return search_with(choices_.memberships, {*process_of(view), skipped, true}) ||
               search_with(choices_.memberships, {*process_of(view), skipped, false});
      }
    }
    return {};
  }

  // A crashed process that ignores order could otherwise ask for new transfers for ever, and use none of
  // them.
  [[nodiscard]] OperationId skipped_mock_transfer(std::size_t view, ProcessId payer) const {
    if (!sees_only_prefixes(view)) return no_index;
    const std::vector<std::uint32_t> positions = positions_in(view);
    for (auto id = static_cast<OperationId>(history_.operations.size()); id < positions.size(); ++id) {
      if (operation(id).process == payer && positions[id] == no_index) return id;
    }
    return no_index;
  }

  // The mock history of `wanted.from` goes on with a transfer to somebody, or it ends.
  bool extend_mock(ForgedTransfer wanted) {
    const ProcessId payer{wanted.from};
    if (choices_.mock.size() == most_mock_transfers) return give_up();
    if (problem_.mock_source == MockSource::first_fit) {
      return search_with(choices_.mock, mock_transfer(payer, {wanted.to}, {wanted.amount})) || give_up();
    }
    const auto among_byzantine = static_cast<std::size_t>(
        std::ranges::count_if(choices_.mock, [&](const Operation& op) { return byzantine(op.to); }));
    for (std::size_t offset = 0; offset < faults_.size(); ++offset) {
      const ProcessId payee{static_cast<std::uint32_t>((wanted.to + offset) % faults_.size())};
      if (payee == payer || (byzantine(payee) && choices_.pooled)) continue;
      if (byzantine(payee) && among_byzantine == problem_.most_among_byzantine) {
        give_up();
      } else if (search_with(choices_.mock, mock_transfer(payer, payee, {1}))) {
        return true;
      }
    }
    std::erase(choices_.open_mocks, payer);
    if (search()) return true;
    choices_.open_mocks.push_back(payer);
    return false;
  }

  bool search_with_fate(const std::vector<OperationId>& transfers, Fate fate) {
    for (const OperationId id : transfers) choices_.fates[id] = fate;
    if (search()) return true;
    for (const OperationId id : transfers) choices_.fates[id] = Fate::open;
    return false;
  }

  bool decide_fate(OperationId id) {
    return search_with_fate({id}, Fate::took_effect) || search_with_fate({id}, Fate::lost);
  }

  Outcome settle_fates() {
    if (unknowns_.empty()) return {};
    std::vector<char> used(unknowns_.size());
    std::vector<char> missed(unknowns_.size());
    for (std::size_t view = 0; view < solutions_.size(); ++view) {
      const std::vector<std::uint32_t> positions = positions_in(view);
      for (std::size_t k = 0; k < unknowns_.size(); ++k) {
        if (positions[unknowns_[k]] != no_index) {
          used[k] = 1;
        } else if (!sees_only_prefixes(view) || process_of(view) == operation(unknowns_[k]).process) {
          missed[k] = 1;
        }
      }
    }
    std::vector<OperationId> disputed;
    for (std::size_t k = 0; k < unknowns_.size(); ++k) {
      if (used[k] != 0 && missed[k] != 0) disputed.push_back(unknowns_[k]);
    }
    if (disputed.empty()) return {};
    // Mostly, what one process saw did take effect.
    if (disputed.size() > 1 && optimistic_) {
      if (search_with_fate(disputed, Fate::took_effect)) return true;
      optimistic_ = false;
    }
    return decide_fate(disputed.front());
  }

  // Where no process order sees to it, a crashed process's view must still hold a prefix of each local
  // history.
  Outcome settle_prefixes() {
    for (std::size_t view = 0; view < solutions_.size(); ++view) {
      if (!sees_only_prefixes(view)) continue;
      const std::vector<std::uint32_t> positions = positions_in(view);
      std::vector<OperationId> first_gap(faults_.size(), no_index);
      for (OperationId id = 0; id < positions.size(); ++id) {
        const Operation& op = operation(id);
        if (!moves_money(op) || (id < history_.operations.size() && byzantine(op.process))) continue;
        OperationId& gap = first_gap[op.process.index];
        if (positions[id] != no_index && gap != no_index) return close_gap(*process_of(view), gap, id);
        if (positions[id] == no_index && gap == no_index && !is_unknown(op)) gap = id;
      }
    }
    return {};
  }

  bool close_gap(ProcessId process, OperationId gap, OperationId later) {
    const auto try_membership = [&](OperationId transfer, bool member) {
      const bool decided = std::ranges::any_of(choices_.memberships, [&](const Choices::Membership& earlier) {
        return earlier.process == process && earlier.transfer == transfer;
      });
      // It can only have been decided the other way, or the solution would not show the gap.
      return !decided && search_with(choices_.memberships, {process, transfer, member});
    };
    return try_membership(gap, true) || try_membership(later, false);
  }

  Outcome settle_causality() {
    for (std::size_t other = 0; other < solutions_.size(); ++other) {
      if (!process_of(other)) continue;
      const std::vector<std::uint32_t> positions = positions_in(other);
      for (std::size_t view = 0; view < solutions_.size(); ++view) {
        if (view == other || !process_of(view)) continue;
        effort_.spend(solutions_[view].order.size() / 8);
        OperationId latest = no_index;  // of the transfers so far, the last in the other view
        for (const OperationId id : solutions_[view].order) {
          if (!moves_money(operation(id))) continue;
          if (latest == no_index || positions[id] > positions[latest]) {
            latest = id;
          } else if (operation(id).process == process_of(view) && positions[id] != no_index) {
            return decide_causality(latest, id);
          }
        }
      }
    }
    return {};
  }

  // Either the payer of `effect` had not seen `cause`, or everybody sees `cause` first.
  bool decide_causality(OperationId cause, OperationId effect) {
    for (const OperationId id : {cause, effect}) {
      if (is_unknown(operation(id)) && choices_.fate(id) == Fate::open) return decide_fate(id);
    }
    const std::size_t index = choices_.precedences.size();
    blamed_.resize(index);
    blamed_.push_back(false);
    if (search_with(choices_.precedences, {effect, cause, operation(effect).process})) return true;
    // A failure that did not need this choice would only repeat under the other.
    if (!blamed_[index]) return false;
    return search_with(choices_.precedences, {cause, effect, std::nullopt});
  }

  const JointProblem& problem_;
  const History& history_;
  Effort& effort_;
  std::vector<Fault> faults_;
  std::vector<OperationId> unknowns_;
  Choices choices_;
  std::vector<ViewSolution> solutions_;  // the latest of each view, which guides its next
  std::vector<bool> blamed_;             // by precedence: some failure since it was chosen needed it
  std::size_t depth_ = 0;
  bool optimistic_ = true;
  bool cut_off_ = false;
};

}  // namespace

Judgement search_jointly(const JointProblem& problem, Effort& effort) {
  return JointSearch(problem, effort).run();
}

}  // namespace mtcheck::detail
