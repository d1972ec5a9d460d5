#include <mtcheck/checker/node/real_clients.hpp>

#include <numeric>

namespace mtcheck::detail {
namespace {

// The rest of the run is for what the transfers set off.
constexpr double share_with_transfers = 0.6;

std::optional<Operation> operation_of(ProcessId p, const RealClients::Call& call) {
  const Effect::Kind ending = call.ending.value_or(Effect::Kind::unknown);
  const bool is_read = call.request.kind == Request::Kind::read;
  if (is_read && ending != Effect::Kind::result) return {};
  Operation operation{.process = p, .start = call.start.count(), .end = call.end.count()};
  if (is_read) {
    operation.kind = OperationKind::balance;
    operation.account = call.request.account;
    operation.amount = call.result;
    return operation;
  }
  operation.account = p;
  operation.to = call.request.account;
  operation.amount = call.request.amount;
  if (ending == Effect::Kind::unknown) operation.end.reset();
  if (ending != Effect::Kind::commit)
    operation.result = ending == Effect::Kind::unknown ? TransferResult::unknown : TransferResult::abort;
  return operation;
}

}  // namespace

RealClients::RealClients(const Bounds& bounds, Random& random)
    : bounds_(bounds),
      random_(random),
      end_(*bounds.wall_clock),
      clients_(bounds.n()),
      transfers_left_(bounds.transfers) {
  const auto pace = [&](std::size_t count, double share) {
    const double slot =
        static_cast<double>(end_.count()) * share / static_cast<double>(std::max<std::size_t>(count, 1));
    return Pace{static_cast<std::uint32_t>(count), slot};
  };
  for (const ProcessId p : bounds.everyone()) {
    State& client = clients_[p];
    client.funds = bounds.init[p];
    client.transfers =
        pace(bounds.script ? (*bounds.script)[p].size() : bounds.transfers[p], share_with_transfers);
    if (bounds.script) continue;
    client.reads = pace((*bounds.reads)[p], 0.9);
    client.reads.due = RunTime(random.below(static_cast<std::size_t>(client.reads.slot) + 1));
  }
}

void RealClients::advance(Pace& pace) {
  --pace.left;
  const double slots = ++pace.made + static_cast<double>(random_.below(1000)) / 1000;
  pace.due = RunTime(static_cast<RunTime::rep>(slots * pace.slot));
}

std::optional<Request> RealClients::payment(ProcessId p, bool affordable) {
  std::vector<Amount> amounts = bounds_.amounts;
  std::erase_if(amounts, [&](Amount amount) { return (amount <= clients_[p].funds) != affordable; });
  if (amounts.empty() || bounds_.n() == 1) return {};
  ProcessSet payees = bounds_.payees_of(p);
  if (!crashed_.includes(payees) && random_.percent(95)) payees = payees - crashed_;
  return Request{Request::Kind::transfer, random_.member(payees), random_.one_of(amounts)};
}

std::optional<Request> RealClients::next(ProcessId p, RunTime now) {
  State& client = clients_[p];
  if (pending(p) != nullptr || (now >= end_ && !bounds_.script)) return {};
  const bool may_read = client.reads.left > 0 && client.reads.due <= now;
  std::optional<Request> request;
  if (client.transfers.left > 0 && client.transfers.due <= now &&
      !(may_read && client.reads.due < client.transfers.due))
    request = bounds_.script ? (*bounds_.script)[p][client.transfers.made] : payment(p, true);
  if (request) {
    advance(client.transfers);
    if (request->kind == Request::Kind::transfer) --transfers_left_[p];
    return request;
  }
  if (!may_read) return {};
  advance(client.reads);
  // As in the other modes, an attempt to overdraw stands for a read.
  if (bounds_.transfers[p] > 0 && random_.percent(10)) request = payment(p, false);
  return request.value_or(Request{Request::Kind::read, random_.member(bounds_.everyone()), {}});
}

RunTime RealClients::next_due(RunTime now) const {
  RunTime first = RunTime::max();
  for (const State& client : clients_) {
    for (const Pace* pace : {&client.transfers, &client.reads}) {
      if (pace->left > 0 && pace->due > now) first = std::min(first, pace->due);
    }
  }
  return first;
}

std::uint32_t RealClients::transfers_left(ProcessId p) const { return transfers_left_[p]; }

bool RealClients::has_script_left(ProcessId p) const {
  return bounds_.script && clients_[p].transfers.left > 0;
}

double RealClients::progress(RunTime now) const {
  const double all = std::accumulate(bounds_.transfers.begin(), bounds_.transfers.end(), 0.0);
  const double left = std::accumulate(transfers_left_.begin(), transfers_left_.end(), 0.0);
  const double time =
      static_cast<double>(now.count()) / (static_cast<double>(end_.count()) * share_with_transfers);
  return std::min(1.0, 1.25 * std::max(time, 1 - left / std::max(all, 1.0)));
}

const RealClients::Call* RealClients::pending(ProcessId p) const {
  const std::vector<Call>& made = clients_[p].calls;
  return made.empty() || made.back().ending ? nullptr : &made.back();
}

std::int64_t RealClients::begin(ProcessId p, const Request& request, RunTime now) {
  State& client = clients_[p];
  return client.calls.emplace_back(Call{request, ++client.last_id, now}).id;
}

void RealClients::finish(ProcessId p, const Effect& effect, RunTime now) {
  State& client = clients_[p];
  Call& call = client.calls.back();
  call.end = now;
  call.ending = effect.kind;
  call.result = effect.amount;
  const Request& request = call.request;
  if (effect.kind == Effect::Kind::commit) {
    client.funds -= request.amount;
    clients_[request.account].funds += request.amount;
  } else if (effect.kind == Effect::Kind::result && request.account == p) {
    client.funds = std::max(client.funds, effect.amount);
  }
}

void RealClients::forget(ProcessId p, std::size_t calls) {
  clients_[p].calls.resize(clients_[p].calls.size() - calls);
}

Observer RealClients::observer(ProcessId p) const {
  using Status = Recorded::Status;
  Observer observer{};
  observer.start(bounds_.setup(p));
  for (const Call& call : clients_[p].calls) {
    if (call.request.kind != Request::Kind::transfer) continue;
    const Effect::Kind ending = call.ending.value_or(Effect::Kind::unknown);
    observer.history.push_back({call.request, ending == Effect::Kind::commit    ? Status::done
                                              : ending == Effect::Kind::unknown ? Status::unknown
                                                                                : Status::aborted});
  }
  return observer;
}

History RealClients::history() const {
  History history{.init = {bounds_.init.begin(), bounds_.init.end()}, .clock = {.places = 3}};
  for (const ProcessId p : bounds_.everyone()) {
    history.names.push_back(to_string(p));
    if (crashed_.contains(p)) history.crashed.push_back(p);
    for (const Call& call : clients_[p].calls) {
      if (const std::optional<Operation> operation = operation_of(p, call))
        (call.ending == Effect::Kind::refused ? history.unjudged : history.operations).push_back(*operation);
    }
  }
  std::ranges::stable_sort(history.operations, {}, &Operation::start);
  // As in the saved file, whose first line is a header.
  for (std::uint32_t line = 1; Operation & operation : history.operations) operation.line = ++line;
  return history;
}

}  // namespace mtcheck::detail
