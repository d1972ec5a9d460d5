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

class Strategy {
 public:
  Strategy(const History& history, const Specification& spec, Effort& effort)
      : history_(history), spec_(spec), effort_(effort), hints_(read_hints(history, effort)) {}

  Judgement decide() {
    constexpr std::size_t too_short_for_shortcuts = 16;
    if (history_.operations.size() > too_short_for_shortcuts) {
      if (Judgement found = try_shortcuts(); found.verdict == Verdict::holds) return found;
    }
    if (!history_.byzantine.empty()) return search_mock_histories();
    Judgement found = search_jointly(problem(MockSource::hints), effort_);
    if (found.verdict == Verdict::unknown)
      found.reason = "the serializations disagree in too many places to try them all";
    return found;
  }

 private:
  [[nodiscard]] JointProblem problem(MockSource source, std::size_t most_among_byzantine = 0) const {
    return {history_, spec_, hints_, viewpoints_of(history_, spec_), source, most_among_byzantine};
  }

  // Enough for a search that seldom turns back.
  [[nodiscard]] std::uint64_t linear_effort() const {
    return 500'000 + 2'000 * history_.operations.size() + 10 * history_.applied.size();
  }

  Judgement attempt(const JointProblem& attempted, std::uint64_t steps) {
    return effort_.at_most(steps, Judgement{}, [&] { return search_jointly(attempted, effort_); });
  }

  // A witness for a stronger specification serves a weaker one, and is often far easier to find.
  Judgement try_shortcuts() {
    if (Judgement found = try_listed_order(); found.verdict == Verdict::holds) return found;
    using RealTime = Viewpoint::RealTime;
    const bool shared = spec_.shared == Specification::Shared::everything;
    if (shared && spec_.real_time) return {};
    if (shared || !views_are_easy()) {
      const bool timed =
          std::ranges::any_of(history_.operations, [](const Operation& op) { return op.end.has_value(); });
      for (const RealTime real_time : {RealTime::respected, RealTime::stale_reads}) {
        if (!timed && (shared || real_time == RealTime::stale_reads)) break;
        const Viewpoint all{.scope = Viewpoint::Scope::everything, .real_time = real_time};
        Judgement found = attempt({history_, spec_, hints_, {all}}, linear_effort());
        if (found.verdict == Verdict::holds) return found;
      }
    }
    if (shared || spec_.order != Specification::Order::none) return {};
    Specification ordered = spec_;
    ordered.order = Specification::Order::process;
    return attempt({history_, ordered, hints_, viewpoints_of(history_, ordered)}, linear_effort());
  }

  [[nodiscard]] bool views_are_easy() const {
    constexpr std::size_t few_processes = 12;
    if (spec_.order == Specification::Order::causal) return false;
    if (!history_.applied.empty()) return true;
    std::vector<char> had_unknown(history_.init.size());
    for (const Operation& op : history_.operations) {
      if (had_unknown[op.process.index] != 0 || (moves_money(op) && op.account != op.process)) return false;
      had_unknown[op.process.index] = static_cast<char>(is_unknown(op));
    }
    return history_.init.size() <= few_processes;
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

    // Byzantine processes can pass money among themselves for ever, so with several of them no search over
    // units ends, and a violation needs the pooled one.
    constexpr std::uint64_t mock_effort = 30'000'000;
    const bool several = history_.byzantine.size() > 1;
    if (several && attempt(problem(MockSource::pooled), mock_effort).verdict == Verdict::violated) {
      return {.verdict = Verdict::violated};
    }
    for (const std::size_t most_among_byzantine : {0, 1, 2, 4, 8}) {
      found =
          attempt(problem(MockSource::units, most_among_byzantine), several ? mock_effort / 4 : mock_effort);
      if (found.verdict != Verdict::unknown) return found;
      if (!several) break;
    }
    return {.reason =
                "the Byzantine processes have too many mock histories to try them all; `applied` lines would "
                "help"};
  }

  const History& history_;
  const Specification& spec_;
  Effort& effort_;
  Hints hints_;
};

Judgement decide_and_validate(const History& history, const Specification& spec, Effort& effort) {
  if (find_impossible_read(history, spec)) return {.verdict = Verdict::violated};
  Judgement judgement = Strategy(history, spec, effort).decide();
  if (judgement.verdict != Verdict::holds) return judgement;
  if (const auto flaw = find_flaw(history, spec, judgement.witness, effort.budget())) {
    return {.reason = "a bug in mtcheck: the validator refused the oracle's witness, because " +
                      std::string(*flaw)};
  }
  return judgement;
}

}  // namespace

Judgement judge_within(const History& history, const Specification& spec, const Budget& budget,
                       std::uint64_t steps) {
  require_coherent(spec);
  require_well_formed(history, spec);
  Effort effort(budget, steps);
  Judgement judgement;
  try {
    judgement = decide_and_validate(history, spec, effort);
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

Judgement judge(const History& history, const Specification& spec, const Budget& budget) {
  return judge_within(history, spec, budget, Effort::unlimited);
}

}  // namespace mtcheck::detail
