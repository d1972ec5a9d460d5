// Asks the oracle about weaker histories. Dropping a read, or letting a serialization end early, can only
// make a history easier to explain, so what is still violated shows the same fault. Dropping a transfer could
// invent a new one.
#pragma once

#include <mtcheck/properties/oracle/oracle.hpp>
#include <mtcheck/properties/oracle/view.hpp>

namespace mtcheck::detail {

using OperationIds = std::vector<OperationId>;

struct Trial {
  History history;
  OperationIds ids;  // the original of each operation
  OperationId horizon = no_index;
  std::optional<ProcessId> only;
};

class Trials {
 public:
  Trials(const History& history, const Specification& spec, const Budget& budget,
         const ExplainOptions& options);

  // From now on, judge() throws OutOfBudget after this long. Earlier undecided trials are forgiven.
  void allow(std::optional<double> seconds);

  // Whether one S_i costs much less than all of them.
  [[nodiscard]] bool worth_focusing() const;
  // If so, later trials ask only for the culprit's own S_i, if that alone fails.
  void focus_on(OperationId culprit);

  [[nodiscard]] OperationIds observations_before(OperationId horizon) const;
  // Those of them that the S_i of this process holds.
  [[nodiscard]] OperationIds observations_of(ProcessId process, OperationId horizon = no_index) const;

  // All transfers and just these observations. The transfers from `horizon` on need not fit.
  [[nodiscard]] Trial keeping(const OperationIds& observations, OperationId horizon) const;
  [[nodiscard]] Trial up_to(OperationId horizon) const;

  Judgement judge(const Trial& trial, const Specification* other_spec = nullptr);
  bool violated(const Trial& trial) { return worth_trying() && judge(trial).verdict == Verdict::violated; }
  [[nodiscard]] bool worth_trying() const { return undecided_ < 8; }
  [[nodiscard]] int undecided() const { return undecided_; }
  // Where the search of the whole history stalls.
  std::optional<OperationId> obstacle();

  [[nodiscard]] std::uint64_t steps() const {
    return steps_.value_or(8'000'000 + 1'000 * history_.operations.size() + 10 * history_.applied.size());
  }
  [[nodiscard]] Effort effort() const { return {budget_, Effort::unlimited, &watcher_}; }
  [[nodiscard]] const History& history() const { return history_; }
  [[nodiscard]] const Specification& spec() const { return spec_; }
  [[nodiscard]] const OperationIds& observations() const { return observations_; }
  [[nodiscard]] const OperationIds& transfers() const { return transfers_; }

 private:
  const History& history_;
  const Specification& spec_;
  const Budget& budget_;
  std::size_t threads_;
  std::optional<std::uint64_t> steps_;
  std::optional<double> deadline_;
  Effort::Watcher watcher_;
  OperationIds observations_;
  OperationIds transfers_;
  std::optional<ProcessId> focus_;
  int undecided_ = 0;
};

// Each returns a sentence, or nothing.
// What the read could have returned, given the operations before it.
std::string other_results(Trials& trials, OperationId read);
// A transfer near the culprit that would explain the history if it were lost, applied twice, or applied
// though it failed.
std::string single_change(Trials& trials, OperationId culprit);

}  // namespace mtcheck::detail
