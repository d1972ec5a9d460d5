#include <mtcheck/properties/monitors/ending.hpp>

#include <numeric>

namespace mtcheck::detail {
namespace {

using Status = Recorded::Status;

std::int64_t start_time(const Recorded& recorded) {
  return 2 * std::accumulate(recorded.clock.begin(), recorded.clock.end(), std::int64_t{0});
}

// An operation ends just before the first one that began after it. Clocks only grow, so these times give
// exactly the order that the clocks record.
std::vector<std::int64_t> end_times(const Ending& ending, ProcessId p) {
  std::int64_t after_all = 1;
  for (const ProcessId q : ending.honest()) after_all += 2 * std::ssize(ending.of(q).history);
  std::vector<std::int64_t> ends(ending.of(p).history.size(), after_all);
  for (const ProcessId q : ending.honest()) {
    for (const Recorded& later : ending.of(q).history) {
      if (later.clock.empty() || later.clock[p.index] == 0) continue;
      std::int64_t& end = ends.at(later.clock[p.index] - 1);
      end = std::min(end, start_time(later) - 1);
    }
  }
  for (std::size_t i = ends.size(); i > 1; --i) ends[i - 2] = std::min(ends[i - 2], ends[i - 1]);
  return ends;
}

std::optional<Operation> to_operation(ProcessId p, const Recorded& recorded) {
  const Request& request = recorded.request;
  if (request.kind == Request::Kind::broadcast || recorded.status == Status::refused) return {};
  if (request.kind == Request::Kind::read) {
    if (recorded.status != Status::done) return {};
    return Operation{
        .kind = OperationKind::balance, .process = p, .account = request.account, .amount = recorded.result};
  }
  Operation transfer{.process = p, .account = p, .to = request.account, .amount = request.amount};
  if (recorded.status == Status::aborted) transfer.result = TransferResult::abort;
  if (recorded.status == Status::pending || recorded.status >= Status::unknown)
    transfer.result = TransferResult::unknown;
  return transfer;
}

void add_local_history(const Ending& ending, ProcessId p, History& history) {
  const auto hint = [&](ProcessId from, const Applied& transfer) {
    if (!ending.init->has(from) || !ending.init->has(transfer.to) || transfer.amount < Amount{0}) return;
    history.applied.push_back(
        {p, from, transfer.sn, transfer.to, transfer.amount, history.operations.size()});
  };
  const std::vector<AppliedEvent>* order = ending.processes[p.index].applied_order;
  std::size_t hinted = 0;
  const auto hint_until = [&](std::size_t operations) {
    for (; order != nullptr && hinted < order->size() && (*order)[hinted].operations_before <= operations;
         ++hinted) {
      hint((*order)[hinted].from, (*order)[hinted].transfer);
    }
  };

  const std::vector<Recorded>& local = ending.of(p).history;
  const bool timed = !local.empty() && !local.front().clock.empty();
  const std::vector<std::int64_t> ends = timed ? end_times(ending, p) : std::vector<std::int64_t>{};
  for (std::size_t i = 0; i < local.size(); ++i) {
    hint_until(i);
    std::optional<Operation> operation = to_operation(p, local[i]);
    if (!operation) continue;
    if (timed) operation->start = start_time(local[i]);
    if (timed && operation->result != TransferResult::unknown) operation->end = ends[i];
    history.operations.push_back(std::move(*operation));
  }
  hint_until(local.size());
  if (order != nullptr) return;
  // With the order forgotten, the Byzantine transfers are still the best guess at a mock history.
  for (const ProcessId b : ending.byzantine) {
    for (const Applied& transfer : ending.of(p).applied[b]) hint(b, transfer);
  }
}

}  // namespace

History history_of(const Ending& ending) {
  History history;
  history.init.assign(ending.init->begin(), ending.init->end());
  for (const ProcessId p : ProcessSet::first(ending.processes.size())) history.names.push_back(to_string(p));
  for (const ProcessId p : ending.crashed) history.crashed.push_back(p);
  for (const ProcessId p : ending.byzantine) history.byzantine.push_back(p);
  for (const ProcessId p : ending.honest()) add_local_history(ending, p, history);
  return history;
}

}  // namespace mtcheck::detail
