#include <mtcheck/checker/check/small_histories.hpp>

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

namespace mtcheck::detail {
namespace {

// Chooses the initial balances, then the operations, then what the reads return.
class SmallHistories {
 public:
  SmallHistories(const HistoryBounds& bounds, HistoryExtras extras, const Budget& budget,
                 const HistoryTest& test)
      : bounds_(bounds), extras_(extras), budget_(budget), test_(test) {}

  bool any() {
    for (operations_ = 1; operations_ <= bounds_.operations; ++operations_) {
      for (processes_ = 2; processes_ <= bounds_.processes; ++processes_) {
        history_.names.clear();
        for (ProcessId process; process.index < processes_; ++process.index)
          history_.names.push_back(to_string(process));
        for (std::int64_t money = 1; money <= bounds_.money; ++money) {
          if (any_init(money, money)) return true;
        }
      }
    }
    return false;
  }

 private:
  // Up to renaming, the richer processes come first.
  bool any_init(std::int64_t money, std::int64_t most) {
    if (history_.init.size() == processes_) return money == 0 && any_faults();
    for (std::int64_t balance = std::min(money, most); balance >= 0; --balance) {
      history_.init.push_back({balance});
      if (any_init(money - balance, balance)) return true;
      history_.init.pop_back();
    }
    return false;
  }

  // The number of processes stands for nobody, and goes first.
  bool any_faults() {
    const auto list = [&](std::uint32_t index) {
      return index < processes_ ? std::vector<ProcessId>{{index}} : std::vector<ProcessId>();
    };
    for (std::uint32_t byzantine = processes_ + 1; byzantine-- > (bounds_.byzantine ? 0 : processes_);) {
      for (std::uint32_t crashed = processes_ + 1; crashed-- > (bounds_.crashed ? 0 : processes_);) {
        history_.byzantine = list(byzantine);
        history_.crashed = list(crashed);
        if ((crashed != byzantine || crashed == processes_) && any_operations({})) return true;
      }
    }
    return false;
  }

  bool any_operations(ProcessId first) {
    if (history_.operations.size() == operations_) {
      budget_.check();
      return is_least_renaming() && any_results(0);
    }
    const auto with = [&](const Operation& op) {
      history_.operations.push_back(op);
      if (any_operations(op.process)) return true;
      history_.operations.pop_back();
      return false;
    };
    for (ProcessId process = first; process.index < processes_; ++process.index) {
      if (std::ranges::count(history_.byzantine, process) > 0) continue;
      for (ProcessId other; other.index < processes_; ++other.index) {
        for (const Amount amount : bounds_.amounts) {
          if (other == process) break;
          Operation transfer{.process = process, .account = process, .to = other, .amount = amount};
          if (with(transfer)) return true;
          transfer.result = TransferResult::abort;
          if (extras_.aborts && with(transfer)) return true;
          transfer.result = TransferResult::unknown;
          if (bounds_.unknown && with(transfer)) return true;
        }
        if (with({.kind = OperationKind::balance, .process = process, .account = other})) return true;
      }
    }
    return false;
  }

  [[nodiscard]] auto renamed(const std::vector<std::uint32_t>& name) const {
    std::vector<
        std::tuple<std::uint32_t, std::size_t, OperationKind, TransferResult, std::uint32_t, std::int64_t>>
        shape;
    for (const Operation& op : history_.operations) {
      const bool read = op.kind == OperationKind::balance;
      shape.emplace_back(name[op.process.index], shape.size(), op.kind, op.result,
                         name[(read ? op.account : op.to).index], read ? 0 : op.amount.value);
    }
    std::ranges::sort(shape);
    for (auto& op : shape) std::get<1>(op) = 0;
    return shape;
  }

  [[nodiscard]] bool is_least_renaming() const {
    std::vector<std::uint32_t> name(processes_);
    std::iota(name.begin(), name.end(), 0);
    const auto own = renamed(name);
    while (std::ranges::next_permutation(name).found) {
      const bool keeps_init = std::ranges::equal(name, history_.init, {},
                                                 [&](std::uint32_t index) { return history_.init[index]; });
      const auto stays = [&](ProcessId process) { return name[process.index] == process.index; };
      if (keeps_init && std::ranges::all_of(history_.crashed, stays) &&
          std::ranges::all_of(history_.byzantine, stays) && renamed(name) < own)
        return false;
    }
    return true;
  }

  bool any_results(std::size_t first) {
    while (first < operations_ && history_.operations[first].kind != OperationKind::balance) ++first;
    if (first == operations_) return test_(history_);
    Operation& read = history_.operations[first];
    std::set<Amount> values{history_.init[read.account.index]};
    for (const Operation& op : history_.operations) {
      if (op.kind != OperationKind::transfer || op.result == TransferResult::abort) continue;
      if (op.to != read.account && op.account != read.account) continue;
      for (const Amount value : std::set(values))
        values.insert(op.to == read.account ? value + op.amount : value - op.amount);
    }
    for (const Amount value : history_.byzantine.empty() ? std::set<Amount>() : values) {
      for (Amount forged{1}; forged.value <= bounds_.money; ++forged.value)
        values.insert(read.account == history_.byzantine[0] ? value - forged : value + forged);
    }
    if (extras_.wild_reads) values.insert(*values.rbegin() + Amount{1});
    return std::ranges::any_of(values, [&](Amount value) {
      read.amount = value;
      return any_results(first + 1);
    });
  }

  const HistoryBounds& bounds_;
  HistoryExtras extras_;
  const Budget& budget_;
  const HistoryTest& test_;
  std::uint32_t operations_ = 0;
  std::uint32_t processes_ = 0;
  History history_;
};

// Interleaves invocations and returns. Neighbours of one kind commute, so they go in the order of their
// processes.
class Timings {
 public:
  Timings(History history, bool with_overlaps, const HistoryTest& test)
      : history_(std::move(history)), with_overlaps_(with_overlaps), test_(test) {}

  bool any(std::int64_t time, bool after_return, std::uint32_t least_process) {
    if (time == 2 * std::ssize(history_.operations)) return test_(history_);
    for (ProcessId process; process.index < history_.init.size(); ++process.index) {
      const auto op = std::ranges::find_if(
          history_.operations, [&](const Operation& next) { return next.process == process && !next.end; });
      if (op == history_.operations.end()) continue;
      const bool returns = op->start.has_value();
      if (returns == after_return && (!with_overlaps_ || process.index < least_process)) continue;
      std::optional<std::int64_t>& instant = returns ? op->end : op->start;
      instant = time + 1;
      if (any(time + 1, returns, process.index)) return true;
      instant.reset();
    }
    return false;
  }

 private:
  History history_;
  bool with_overlaps_;
  const HistoryTest& test_;
};

}  // namespace

bool any_small_history(const HistoryBounds& bounds, HistoryExtras extras, const Budget& budget,
                       const HistoryTest& test) {
  return SmallHistories(bounds, extras, budget, test).any();
}

bool any_timing(const History& history, bool with_overlaps, const HistoryTest& test) {
  return Timings(history, with_overlaps, test).any(0, true, 0);
}

}  // namespace mtcheck::detail
