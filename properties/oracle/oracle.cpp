// Chooses what to try, in which order. A shortcut can only find a witness; `violated` needs an exact search.
#include <mtcheck/properties/oracle/oracle.hpp>

#include <mtcheck/properties/history/well_formed.hpp>
#include <mtcheck/properties/oracle/joint_search.hpp>
#include <mtcheck/properties/oracle/refutation.hpp>
#include <mtcheck/properties/oracle/validator.hpp>

#include <algorithm>
#include <new>

namespace mtcheck::detail {
namespace {

// Whether a mock transfer may be split into transfers of 1. Other relations could tie the parts in a knot.
bool mock_transfers_split(const Specification& spec) {
  return std::ranges::all_of(spec.respects, [](const Relation& relation) {
    const RelationTerm& term = relation.detail_term();
    return term.kind == RelationTerm::Kind::links && std::ranges::all_of(term.links, [](const Link& link) {
             const Filter ends = link.from & link.to;
             return link.identity || link.process_order || !link.real_time.empty() || ends.read || ends.own;
           });
  });
}

class Strategy {
 public:
  Strategy(const History& history, const Specification& spec, const JudgeOptions& options, Effort& effort)
      : history_(history),
        spec_(spec),
        options_(options),
        effort_(effort),
        hints_(read_hints(history, effort)) {}

  // Each round gives every search eight times the patience, so that no hopeless one keeps the others waiting.
  Judgement decide() {
    constexpr std::size_t too_short_for_shortcuts = 16;
    if (history_.operations.size() > too_short_for_shortcuts) {
      if (Judgement found = try_listed_order(); found.verdict == Verdict::holds) return found;
      list_shortcuts();
    }
    for (;; scale_ = std::min(8 * scale_, largest_scale)) {
      if (Judgement found = try_shortcuts(); found.verdict == Verdict::holds) return found;
      if (!history_.byzantine.empty()) return search_mock_histories();
      const std::uint64_t steps =
          shortcuts_.empty() ? Effort::unlimited : linear_effort() * history_.init.size();
      std::optional<Judgement> found = effort_.at_most(steps, std::optional<Judgement>(), [&] {
        return search_jointly(problem(MockSource::hints), effort_);
      });
      if (!found) continue;
      if (found->verdict == Verdict::unknown)
        found->reason = "the serializations disagree in too many places to try them all";
      return std::move(*found);
    }
  }

 private:
  static constexpr std::uint64_t largest_scale = 1 << 15;

  // A witness for a stronger problem serves a weaker one, and is often far easier to find.
  struct Shortcut {
    Specification spec;
    std::vector<Viewpoint> viewpoints;
  };

  [[nodiscard]] std::uint64_t patience() const {
    const bool shared = spec_.shared == Specification::Shared::everything;
    return scale_ * ((shared ? 32'000'000 : 4'000'000) + 4 * history_.operations.size());
  }

  [[nodiscard]] std::vector<Viewpoint> viewpoints(const Specification& spec) const {
    if (options_.only) return {{.process = *options_.only}};
    return viewpoints_of(history_, spec);
  }

  [[nodiscard]] JointProblem problem(MockSource source, std::size_t most_among_byzantine = 0) const {
    return {history_, spec_, hints_, options_, viewpoints(spec_), source, most_among_byzantine, patience()};
  }

  // Enough for a search that seldom turns back.
  [[nodiscard]] std::uint64_t linear_effort() const {
    return scale_ * (500'000 + 2'000 * history_.operations.size() + 10 * history_.applied.size());
  }

  Judgement attempt(const JointProblem& attempted, std::uint64_t steps) {
    return effort_.at_most(steps, Judgement{}, [&] { return search_jointly(attempted, effort_); });
  }

  void list_shortcuts() {
    using RealTime = Viewpoint::RealTime;
    const bool shared = spec_.shared == Specification::Shared::everything;
    if (shared && spec_.real_time) return;
    if (shared || !views_are_easy()) {
      const bool timed =
          std::ranges::any_of(history_.operations, [](const Operation& op) { return op.end.has_value(); });
      for (const RealTime real_time : {RealTime::respected, RealTime::stale_reads}) {
        if (!timed && (shared || real_time == RealTime::stale_reads)) break;
        shortcuts_.push_back({spec_, {{.scope = Viewpoint::Scope::everything, .real_time = real_time}}});
      }
    }
    if (shared || orders_foreign_transfers(spec_)) return;
    Specification ordered = spec_;
    ordered.order = Specification::Order::process;
    shortcuts_.push_back({simplified(ordered), viewpoints(ordered)});
  }

  Judgement try_shortcuts() {
    for (auto shortcut = shortcuts_.begin(); shortcut != shortcuts_.end();) {
      const bool first = shortcut == shortcuts_.begin() && !shortcut->viewpoints.empty() &&
                         shortcut->viewpoints[0].scope == Viewpoint::Scope::everything;
      Judgement found = attempt(
          {.history = history_,
           .spec = shortcut->spec,
           .hints = hints_,
           .options = options_,
           .viewpoints = shortcut->viewpoints,
           .patience = patience() * (first && spec_.shared != Specification::Shared::everything ? 8 : 1)},
          4 * linear_effort() * shortcut->viewpoints.size());
      if (found.verdict == Verdict::holds) return found;
      shortcut = found.verdict == Verdict::violated ? shortcuts_.erase(shortcut) : shortcut + 1;
    }
    return {};
  }

  [[nodiscard]] bool views_are_easy() const {
    if (spec_.order == Specification::Order::causal) return false;
    return !history_.applied.empty() || std::ranges::none_of(history_.operations, [](const Operation& op) {
      return moves_money(op) && op.account != op.process;
    });
  }

  [[nodiscard]] Judgement try_listed_order() const {
    if (!history_.byzantine.empty()) return {};
    Serialization listed;
    for (OperationId id = 0; id < history_.operations.size(); ++id) {
      const Operation& op = history_.operations[id];
      if (moves_money(op) ? !is_unknown(op) : is_observation(op, spec_)) listed.order.push_back(id);
    }
    Witness witness;
    witness.serializations.push_back(std::move(listed));
    if (find_flaw(history_, spec_, witness, effort_.budget())) return {};
    return {.verdict = Verdict::holds, .witness = std::move(witness)};
  }

  Judgement search_mock_histories() {
    Judgement found = attempt(problem(MockSource::hints), linear_effort() * history_.init.size());
    if (found.verdict == Verdict::holds) return found;
    found = attempt(problem(MockSource::first_fit), linear_effort());
    if (found.verdict != Verdict::unknown) return found;

    const Verdict exhausted = mock_transfers_split(spec_) ? Verdict::violated : Verdict::unknown;
    const std::string too_many =
        "the Byzantine processes have too many mock histories to try them all; `applied` lines would help";
    // Byzantine processes can pass money among themselves for ever, so with several of them no search over
    // units ends, and a violation needs the pooled one.
    constexpr std::uint64_t mock_effort = 30'000'000;
    const bool several = history_.byzantine.size() > 1;
    if (several && attempt(problem(MockSource::pooled), mock_effort).verdict == Verdict::violated) {
      return {.verdict = exhausted, .reason = too_many};
    }
    for (const std::size_t most_among_byzantine : {0, 1, 2, 4, 8}) {
      found =
          attempt(problem(MockSource::units, most_among_byzantine), several ? mock_effort / 4 : mock_effort);
      if (found.verdict == Verdict::holds) return found;
      if (found.verdict == Verdict::violated) return {.verdict = exhausted, .reason = too_many};
      if (!several) break;
    }
    return {.reason = too_many};
  }

  const History& history_;
  const Specification& spec_;
  const JudgeOptions& options_;
  Effort& effort_;
  Hints hints_;
  std::vector<Shortcut> shortcuts_;
  std::uint64_t scale_ = 1;
};

Judgement decide_and_validate(const History& history, const Specification& spec, const JudgeOptions& options,
                              Effort& effort) {
  if (find_impossible_read(history, spec)) return {.verdict = Verdict::violated};
  std::optional<Specification> simpler;
  if (!spec.respects.empty()) simpler = simplified(spec);
  const Specification& searched = simpler ? *simpler : spec;
  Judgement judgement = Strategy(history, searched, options, effort).decide();
  if (judgement.verdict != Verdict::holds || options.only || options.horizon < history.operations.size())
    return judgement;
  if (const auto flaw = find_flaw(history, searched, judgement.witness, effort.budget())) {
    return {.reason = "a bug in mtcheck: the validator refused the oracle's witness, because " +
                      std::string(*flaw)};
  }
  return judgement;
}

}  // namespace

Judgement judge(const History& history, const Specification& spec, const Budget& budget,
                const JudgeOptions& options) {
  require_coherent(spec);
  require_well_formed(history, spec);
  Effort effort(budget, options.steps, options.watcher ? &options.watcher : nullptr);
  Judgement judgement;
  try {
    judgement = decide_and_validate(history, spec, options, effort);
  } catch (const OutOfBudget& stop) {
    judgement.reason = stop.what();
  } catch (const OutOfEffort& stop) {
    judgement.reason = stop.what();
  } catch (const std::bad_alloc&) {
    judgement.reason = "the memory ran out";
  }
  if (judgement.verdict != Verdict::holds && effort.obstacle() < history.operations.size())
    judgement.obstacle = effort.obstacle();
  return judgement;
}

Judgement judge_within(const History& history, const Specification& spec, const Budget& budget,
                       std::uint64_t steps) {
  return judge(history, spec, budget, {.steps = steps});
}

}  // namespace mtcheck::detail
