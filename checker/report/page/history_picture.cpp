// A recorded history as a picture: a row for each operation.
#include <mtcheck/checker/check/check.hpp>
#include <mtcheck/checker/report/page/oracle_findings.hpp>
#include <mtcheck/checker/report/page/page.hpp>
#include <mtcheck/properties/history/describe.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <tuple>

namespace mtcheck::detail {
namespace {

// Whether every operation has a start, and the starts agree with process order.
bool has_usable_times(const History& history) {
  std::vector<std::optional<std::int64_t>> latest(history.names.size());
  for (const Operation& operation : history.operations) {
    if (!operation.start || operation.start < latest[operation.process.index]) return false;
    latest[operation.process.index] = operation.start;
  }
  return true;
}

std::vector<std::pair<ProcessId, Amount>> values_read(const Operation& operation) {
  if (operation.kind == OperationKind::balance) return {{operation.account, operation.amount}};
  return operation.balances;
}

class HistoryPainter {
 public:
  HistoryPainter(const History& history, Picture& picture)
      : history_(history),
        picture_(picture),
        timed_(has_usable_times(history)),
        rows_(history.operations.size()),
        events_(history.operations.size()) {
    std::iota(rows_.begin(), rows_.end(), 0);
    if (timed_) std::ranges::sort(rows_, {}, [&](std::uint32_t id) { return std::pair(start_of(id), id); });
  }

  void paint(const CheckResult& result) {
    picture_.caption = fmt::format("{} under {}, in the order of {}", counted(rows_.size(), "operation"),
                                   result.spec.name, timed_ ? "their start times" : "the file");
    if (history_.currency.places > 0)
      picture_.caption += "; the columns count in units of " + describe_money(history_, {1});
    add_lanes();
    for (const std::uint32_t id : rows_) add_operation(id);
    if (result.verdict == Verdict::holds) {
      picture_.serializations = serializations_of(history_, result.judgement.witness, events_);
      add_views(result.judgement.witness);
    } else {
      picture_.serializations.origin =
          result.verdict == Verdict::violated ? "No order complies." : "None was found within the budget.";
      add_values_read();
    }
    if (const auto& why = result.explanation) {
      picture_.failure = {"compliance", why->text, mark_conflict(*why, events_, picture_)};
      if (picture_.failure->event) serialize_until(*picture_.failure->event, result.spec);
    }
  }

 private:
  [[nodiscard]] std::int64_t start_of(std::uint32_t id) const { return *history_.operations[id].start; }

  // A client that owns no money gets a lane, but no column of balances.
  void add_lanes() {
    std::vector<bool> is_account(history_.names.size());
    for (const Operation& operation : history_.operations) {
      if (operation.kind != OperationKind::balances) is_account[operation.account.index] = true;
      if (operation.kind == OperationKind::transfer) is_account[operation.to.index] = true;
      for (const auto& [account, amount] : operation.balances) is_account[account.index] = true;
    }
    for (ProcessId p; p.index < history_.names.size(); ++p.index) {
      picture_.lanes.push_back({.name = history_.names[p.index], .column = static_cast<int>(p.index)});
      if (is_account[p.index] || history_.init[p.index] != Amount{0}) picture_.accounts.push_back(p);
    }
    if (picture_.accounts.size() < picture_.lanes.size()) sort_lanes();
    for (const ProcessId p : history_.crashed) picture_.lanes[p.index].note = "crashed";
    for (const ProcessId p : history_.byzantine) {
      picture_.lanes[p.index].note = "Byzantine";
      picture_.lanes[p.index].byzantine = true;
    }
  }

  // Clients and shared accounts are listed as they turn up in the file. This puts "client 9" before "client
  // 10".
  void sort_lanes() {
    const auto key = [&](ProcessId p) {
      const std::string_view name = history_.names[p.index];
      return std::tuple(name.substr(0, name.find_last_not_of("0123456789") + 1), name.size(), name);
    };
    std::vector<ProcessId> sorted;
    for (ProcessId p; p.index < picture_.lanes.size(); ++p.index) sorted.push_back(p);
    for (std::vector<ProcessId>* list : {&sorted, &picture_.accounts}) std::ranges::sort(*list, {}, key);
    int column = 0;
    for (const ProcessId p : sorted) picture_.lanes[p.index].column = column++;
  }

  void add_operation(std::uint32_t id) {
    const Operation& operation = history_.operations[id];
    const std::size_t row = picture_.events.size();
    events_[id] = row;
    Event& event = picture_.events.emplace_back();
    event.process = operation.process;
    event.mark = operation.kind != OperationKind::transfer ? Event::Mark::read
                 : moves_money(operation)                  ? Event::Mark::transfer
                                                           : Event::Mark::aborted;
    event.label =
        operation.line > 0 ? fmt::format("line {}", operation.line) : fmt::format("operation {}", id + 1);
    event.action = describe(history_, operation).substr(name_of(history_, operation.process).size() + 1);
    if (moves_money(operation) && operation.account != operation.to) {
      picture_.arrows.push_back(
          {Arrow::Kind::payment, Arrow::Shown::always, operation.account, operation.to, row, row});
    }
    if (!timed_ || !operation.end) return;
    event.changes.push_back(fmt::format("from time {} to {}",
                                        decimal_text(*operation.start, history_.clock.places),
                                        decimal_text(*operation.end, history_.clock.places)));
    const auto after = std::ranges::upper_bound(rows_, *operation.end, {},
                                                [&](std::uint32_t other) { return start_of(other); });
    const auto last = static_cast<std::size_t>(after - rows_.begin()) - 1;
    if (last > row) picture_.stretches.push_back({Stretch::Kind::operation, operation.process, row, last});
  }

  // Shows the balances that lead up to a failure, if a part of the history complies. Later transfers are kept
  // at first, since an earlier row may have seen them.
  void serialize_until(std::size_t failure, const Specification& spec) {
    const Budget budget(oracle_seconds_for_a_picture);
    for (const bool keeps_later_transfers : {true, false}) {
      History part{history_.names, history_.init, history_.crashed, history_.byzantine};
      part.clock = history_.clock;
      part.currency = history_.currency;
      OperationEvents events;
      for (std::size_t row = 0; row < rows_.size(); ++row) {
        const Operation& operation = history_.operations[rows_[row]];
        if (row == failure || (row > failure && !(keeps_later_transfers && moves_money(operation)))) continue;
        part.operations.push_back(operation);
        events.emplace_back(row);
      }
      const Judgement judgement = judge(part, spec, budget);
      if (judgement.verdict != Verdict::holds || part.operations.empty()) continue;
      picture_.serializations = serializations_of(part, judgement.witness, events);
      picture_.serializations.origin =
          fmt::format("No order complies. These do, without {} and the {} below it.",
                      picture_.events[failure].label, keeps_later_transfers ? "reads and aborts" : "rows");
      return;
    }
  }

  void add_values_read() {
    picture_.views_title = "Last read";
    for (const std::uint32_t id : rows_)
      picture_.events[*events_[id]].view_changes = values_read(history_.operations[id]);
  }

  void add_views(const Witness& witness) {
    picture_.views_title = "View";
    for (const Serialization& serialization : witness.serializations) {
      if (serialization.process || witness.serializations.size() == 1) add_views(witness, serialization);
    }
  }

  // A process's view after one of its operations is the balances at that point of its S_i.
  void add_views(const Witness& witness, const Serialization& serialization) {
    std::vector<Amount> balances = history_.init;
    std::vector<std::vector<Amount>> views(history_.names.size());
    for (const std::uint32_t id : serialization.order) {
      const Operation& operation = operation_at(history_, witness, id);
      if (moves_money(operation)) {
        balances[operation.account.index] -= operation.amount;
        balances[operation.to.index] += operation.amount;
      }
      const ProcessId p = operation.process;
      // A transfer of unknown result may stand after later operations of its process.
      if (id >= events_.size() || *events_[id] >= Picture::most_events ||
          operation.result == TransferResult::unknown || serialization.process.value_or(p) != p) {
        continue;
      }
      std::vector<Amount>& view = views[p.index];
      if (view.empty()) view = picture_.lanes[p.index].view = history_.init;
      for (const ProcessId account : picture_.accounts) {
        const Amount now = balances[account.index];
        if (std::exchange(view[account.index], now) != now)
          picture_.events[*events_[id]].view_changes.emplace_back(account, now);
      }
    }
  }

  const History& history_;
  Picture& picture_;
  bool timed_;
  std::vector<std::uint32_t> rows_;  // the operations, from the top
  OperationEvents events_;
};

}  // namespace

Picture picture_of(const CheckResult& result) {
  Picture picture{.verdict = to_string(result.verdict)};
  HistoryPainter(result.history, picture).paint(result);
  crop(picture);
  return picture;
}

}  // namespace mtcheck::detail
