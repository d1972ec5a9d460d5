#include "random_history.hpp"

#include <algorithm>
#include <random>

namespace mtcheck::detail::testing {
namespace {

class SloppyLedger {
 public:
  SloppyLedger(std::uint64_t seed, const HistoryShape& shape) : random_(seed), shape_(shape) {
    processes_ = std::max<std::uint32_t>(2 + below(shape.byzantine > 0 ? 2 : 3), shape.byzantine + 2);
    for (ProcessId process; process.index < processes_; ++process.index) {
      history_.names.push_back(to_string(process));
      const bool byzantine = process.index + shape.byzantine >= processes_;
      history_.init.push_back(
          {one_in(12)
               ? -1
               : std::int64_t{below(byzantine || shape.byzantine == 0 ? 4 - (shape.byzantine > 0) : 2)}});
      if (byzantine) {
        history_.byzantine.push_back(process);
      } else if (shape.crashes && one_in(2)) {
        history_.crashed.push_back(process);
      }
    }
    copies_.assign(processes_, history_.init);
    inboxes_.resize(processes_);
    sent_.resize(processes_);
  }

  History run() && {
    for (int left = shape_.operations - static_cast<int>(below(3)); left > 0; --left) {
      if (shape_.byzantine > 0 && one_in(2)) forge();
      const ProcessId process{below(processes_ - shape_.byzantine)};
      while (!inboxes_[process.index].empty() && !one_in(3)) deliver(process);
      Operation op = one_in(2) ? transfer(process) : read(process);
      clock_ += below(3);
      if (!one_in(10)) op.start = clock_ - below(2);
      if (!one_in(10)) op.end = clock_ + below(4);
      history_.operations.push_back(op);
    }
    return std::move(history_);
  }

 private:
  std::uint32_t below(std::size_t limit) { return static_cast<std::uint32_t>(random_() % limit); }
  bool one_in(std::uint32_t odds) { return below(odds) == 0; }
  ProcessId other_than(ProcessId process) {
    return {(process.index + 1 + below(processes_ - 1)) % processes_};
  }

  struct Message {
    Operation op;
    SeqNo sn;
  };

  void apply(ProcessId process, const Message& message) {
    const Operation& op = message.op;
    copies_[process.index][op.account.index] -= op.amount;
    copies_[process.index][op.to.index] += op.amount;
    if (!shape_.hints) return;
    AppliedHint hint{process, op.process, message.sn, op.to, op.amount, history_.operations.size()};
    if (one_in(8))
      hint = {{below(6)}, {below(6)}, {below(4)}, {below(6)}, {std::int64_t{below(5)} - 2}, below(9)};
    history_.applied.push_back(hint);
  }

  void deliver(ProcessId process) {
    std::vector<Message>& inbox = inboxes_[process.index];
    const auto message = inbox.begin() + below(inbox.size());
    if (copies_[process.index][message->op.account.index] < message->op.amount && !one_in(6)) return;
    apply(process, *message);
    inbox.erase(message);
  }

  void forge() {
    const ProcessId from = history_.byzantine[below(history_.byzantine.size())];
    sent_[from.index] = sent_[from.index].next();
    Operation op{.process = from, .account = from, .to = other_than(from), .amount = {1 + below(2)}};
    for (std::vector<Message>& inbox : inboxes_) {
      if (one_in(3)) op.to = other_than(from);
      inbox.push_back({op, sent_[from.index]});
    }
  }

  Operation transfer(ProcessId process) {
    Operation op{.process = process, .account = process};
    if (shape_.shared_accounts && one_in(2)) op.account = other_than(process);
    op.to = one_in(30) ? op.account : other_than(op.account);
    op.amount = {one_in(30) ? 0 : one_in(3) ? 2 : 1};
    if ((copies_[process.index][op.account.index] < op.amount) != one_in(15)) {
      op.result = TransferResult::abort;
      return op;
    }
    if (shape_.unknowns && one_in(3)) op.result = TransferResult::unknown;
    const Message message{op, sent_[process.index] = sent_[process.index].next()};
    for (ProcessId receiver; receiver.index < processes_; ++receiver.index) {
      if (receiver == process && op.result == TransferResult::commit) {
        apply(process, message);
      } else {
        inboxes_[receiver.index].push_back(message);
      }
    }
    return op;
  }

  Operation read(ProcessId process) {
    Operation op{.kind = OperationKind::balance, .process = process, .account = {below(processes_)}};
    const std::vector<Amount>& copy = copies_[one_in(8) ? below(processes_) : process.index];
    if (one_in(4)) {
      op = {.kind = OperationKind::balances, .process = process};
      for (ProcessId account; account.index < processes_; ++account.index) {
        if (!one_in(6)) op.balances.emplace_back(account, copy[account.index]);
      }
    } else {
      op.amount = one_in(15) ? Amount{below(4)} : copy[op.account.index];
    }
    return op;
  }

  std::mt19937_64 random_;
  HistoryShape shape_;
  std::uint32_t processes_ = 0;
  History history_;
  std::vector<std::vector<Amount>> copies_;
  std::vector<std::vector<Message>> inboxes_;
  std::vector<SeqNo> sent_;
  std::int64_t clock_ = 0;
};

}  // namespace

History random_history(std::uint64_t seed, const HistoryShape& shape) {
  return SloppyLedger(seed, shape).run();
}

}  // namespace mtcheck::detail::testing
