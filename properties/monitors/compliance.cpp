#include <mtcheck/properties/monitors/compliance.hpp>

#include <mtcheck/properties/oracle/oracle.hpp>

#include <algorithm>

namespace mtcheck::detail {
namespace {

// Whether `applied` is exactly the transfers of the history, with or without a last one that is pending.
bool matches_history(const std::vector<Applied>& applied, const Observer& sender) {
  std::size_t matched = 0;
  for (const Recorded& operation : sender.history) {
    if (!operation.issued() || operation.status == Recorded::Status::lost) continue;
    if (matched == applied.size()) return operation.status == Recorded::Status::pending;
    const Applied& next = applied[matched++];
    if (next.to != operation.request.account || next.amount != operation.request.amount) return false;
  }
  return matched == applied.size();
}

bool starts_with(const std::vector<Applied>& whole, const std::vector<Applied>& prefix) {
  return prefix.size() <= whole.size() && std::equal(prefix.begin(), prefix.end(), whole.begin());
}

// Commits each unknown transfer that a correct process applied, and drops the others.
bool resolve_unknown_transfers(const Ending& ending, History& history) {
  const Observer& reference = ending.of(*ending.correct().begin());
  PerProcess<std::size_t> issued(ending.processes.size());
  std::vector<Operation> resolved;
  bool any = false;
  for (Operation operation : history.operations) {
    if (operation.kind == OperationKind::transfer && operation.result != TransferResult::abort) {
      ++issued[operation.process];
      if (operation.result == TransferResult::unknown) {
        any = true;
        if (reference.applied[operation.process].size() < issued[operation.process]) continue;
        operation.result = TransferResult::commit;
      }
    }
    resolved.push_back(std::move(operation));
  }
  if (resolved.size() != history.operations.size()) history.applied.clear();
  history.operations = std::move(resolved);
  return any;
}

}  // namespace

bool is_per_process(const Specification& spec) {
  if (!spec.respects.empty()) {
    Specification ordered = spec;
    if (!orders_foreign_transfers(spec)) ordered.order = Specification::Order::process;
    ordered = simplified(std::move(ordered));
    return ordered.respects.empty() && is_per_process(ordered);
  }
  // The monitor justifies an abort by the balance alone.
  return spec.order != Specification::Order::causal && spec.shared == Specification::Shared::nothing &&
         !spec.real_time && (spec.credit == 0 || !spec.justified_aborts);
}

bool monitors_prove_compliance(const Ending& ending) {
  if (ending.correct().empty()) return false;
  const Observer& reference = ending.of(*ending.correct().begin());
  for (const ProcessId p : ending.honest()) {
    const Observer& observer = ending.of(p);
    if (observer.monitor_failed || !matches_history(reference.applied[p], observer)) return false;
    if (!ending.crashed.contains(p)) {
      if (observer.applied != reference.applied) return false;
      continue;
    }
    for (const ProcessId sender : ProcessSet::first(ending.processes.size())) {
      if (!starts_with(reference.applied[sender], observer.applied[sender])) return false;
    }
    // A pending transfer that the others applied ends this S_i, so it must be funded there.
    const std::size_t own = observer.applied[p].size();
    if (own < reference.applied[p].size() && reference.applied[p][own].amount > observer.balances[p])
      return false;
  }
  return true;
}

ComplianceVerdict ask_oracle(const Ending& ending, const Specification& spec, const Budget& budget) {
  const History history = history_of(ending);
  bool per_process = is_per_process(spec) && ending.byzantine.empty() && !ending.correct().empty();
  if (per_process) {
    History resolved = history;
    if (resolve_unknown_transfers(ending, resolved)) {
      if (judge(resolved, spec, budget).verdict == Verdict::holds) return {Verdict::holds, true, {}};
      per_process = false;
    }
  }
  Judgement judgement = judge(history, spec, budget);
  return {judgement.verdict, per_process, std::move(judgement.reason)};
}

}  // namespace mtcheck::detail
