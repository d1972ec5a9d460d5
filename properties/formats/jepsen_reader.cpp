// Jepsen's bank workload: clients move money between shared accounts and read all of them at once. Each
// operation has a record for its invocation and at most one for its completion. Real time is the order of the
// records.
#include <mtcheck/properties/formats/readers.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

namespace mtcheck::detail {
namespace {

constexpr std::string_view account_prefix = "account ";

std::string_view workload_with(const std::set<std::string, std::less<>>& functions) {
  const std::initializer_list<std::pair<std::string_view, std::string_view>> signs{
      {"txn", "a transaction workload (list-append or rw-register)"},
      {"cas", "a register workload"},
      {"write", "a register workload"},
      {"add", "a set or counter workload"},
      {"enqueue", "a queue workload"},
      {"acquire", "a lock workload"}};
  for (const auto& [function, workload] : signs) {
    if (functions.contains(function)) return workload;
  }
  return "another workload";
}

class JepsenReader {
 public:
  JepsenReader(DataReader& reader, const Budget& budget)
      : reader_(reader), place_(reader.place()), budget_(budget) {}

  RecordedHistory read(const HistoryFacts& facts) && {
    while (const Datum* record = reader_.next_record()) {
      if (++clock_ % 1024 == 0) budget_.check();
      read_record(*record);
    }
    if (first_foreign_line_ != 0) refuse_workload();
    while (!pending_.empty()) abandon(pending_.begin()->first);
    put_accounts_in_order();
    const Place whole{place_.source};
    if (!facts.crashed.empty() || !facts.byzantine.empty()) {
      whole.fail("Jepsen's clients own no accounts and are not faulty; drop --crashed and --byzantine");
    }
    if (facts.init.empty()) {
      recorded_.accounts_without_init = account_order_;
    } else if (!history_.operations.empty()) {
      set_init(facts.init, whole);
    }
    add_notes();
    return std::move(recorded_);
  }

 private:
  struct Invocation {
    Operation op;
    bool has_arguments = false;
  };

  [[nodiscard]] std::string_view word(const Datum& map, std::string_view key) const {
    const Datum* value = map.find(key, place_);
    if (value == nullptr || !value->is_scalar()) {
      place_.fail(fmt::format("this Jepsen record has no :{}; add it, or remove the record", key));
    }
    return without_padding(value->text);
  }

  ProcessId account(std::string_view name) {
    if (const std::optional<ProcessId> id = accounts_.find(name)) return *id;
    return account_order_.emplace_back(accounts_.add(name, account_prefix, history_, place_));
  }

  ProcessId client(std::string_view name) {
    if (const std::optional<ProcessId> id = clients_.find(name)) return *id;
    return clients_.add(name, "client ", history_, place_);
  }

  void mark_foreign() {
    if (first_foreign_line_ == 0) first_foreign_line_ = place_.line;
  }

  void read_record(const Datum& record) {
    std::string_view process = word(record, "process");
    if (equals_ignoring_case(process.substr(process.starts_with(':') ? 1 : 0), "nemesis")) return;
    const std::string_view function = word(record, "f");
    constexpr std::size_t most_functions = 8;
    if (functions_.size() < most_functions && !functions_.contains(function)) functions_.emplace(function);
    const bool transfer = equals_ignoring_case(function, "transfer");
    if (!transfer && !equals_ignoring_case(function, "read")) mark_foreign();
    if (first_foreign_line_ != 0) return;

    const Operation op{.kind = transfer ? OperationKind::transfer : OperationKind::balances,
                       .process = client(process),
                       .line = place_.line};
    const std::string_view type = word(record, "type");
    const Datum* value = record.find("value", place_);
    if (equals_ignoring_case(type, "invoke")) {
      invoke(op, value);
    } else {
      complete(op, type, value);
    }
  }

  void invoke(const Operation& op, const Datum* value) {
    if (pending_.contains(op.process)) abandon(op.process);
    Invocation& invocation = pending_[op.process] = {op};
    invocation.op.start = clock_;
    if (op.kind == OperationKind::transfer && value != nullptr) take_arguments(invocation, value);
  }

  void take_arguments(Invocation& invocation, const Datum* value) {
    if (value == nullptr || value->kind != Datum::Kind::map) {
      place_.fail(
          "this transfer's :value is not like {:from 0, :to 1, :amount 5}; only Jepsen's bank workload can "
          "be checked");
    }
    invocation.op.account = account(word(*value, "from"));
    invocation.op.to = account(word(*value, "to"));
    invocation.op.amount = {parse_whole_number(word(*value, "amount"), Notation::program, "amount", place_)};
    if (invocation.op.amount.value < 0) place_.fail("the amount is negative; swap :from and :to");
    invocation.has_arguments = true;
  }

  void complete(const Operation& completion, std::string_view type, const Datum* value) {
    const bool ok = equals_ignoring_case(type, "ok");
    const bool failed = equals_ignoring_case(type, "fail");
    if (!ok && !failed && !equals_ignoring_case(type, "info")) {
      place_.fail(fmt::format("unknown :type {}; use invoke, ok, fail or info", excerpt(type)));
    }
    auto entry = pending_.extract(completion.process);
    Invocation invocation = entry ? std::move(entry.mapped()) : Invocation{completion};
    Operation& op = invocation.op;
    if (op.kind != completion.kind) {
      place_.fail(fmt::format(
          "this completes another :f than the process invoked on line {}; restore the missing records",
          op.line));
    }
    if (!entry) ++uninvoked_;
    op.line = completion.line;
    if (ok) op.end = clock_;
    if (op.kind == OperationKind::balances) {
      if (ok) add_read(std::move(op), value);
    } else if (failed) {
      ++failed_transfers_;
    } else {
      if (!invocation.has_arguments) take_arguments(invocation, value);
      op.result = ok ? TransferResult::commit : TransferResult::unknown;
      append_operation(history_, std::move(op), place_, budget_);
    }
  }

  // The invocation will never complete.
  void abandon(ProcessId process) {
    Invocation invocation = std::move(pending_.extract(process).mapped());
    if (invocation.op.kind != OperationKind::transfer) return;
    if (!invocation.has_arguments)
      Place{place_.source, invocation.op.line}.fail("this transfer has no :value; add it");
    invocation.op.result = TransferResult::unknown;
    append_operation(history_, std::move(invocation.op), place_, budget_);
  }

  void add_read(Operation op, const Datum* value) {
    const auto show = [&](std::string_view name, const Datum& balance) {
      const ProcessId id = account(name);
      if (balance.is_scalar()) {
        op.balances.emplace_back(
            id, Amount{parse_whole_number(balance.text, Notation::program, "the balance", place_)});
      } else if (balance.kind != Datum::Kind::nil) {
        mark_foreign();
      }
    };
    if (value != nullptr && value->kind == Datum::Kind::map) {
      value->for_each_entry([&](const Datum& name, const Datum& balance) { show(name.text, balance); });
    } else if (value != nullptr && value->kind == Datum::Kind::list) {
      std::size_t index = 0;
      for (const Datum* item = value->first(); item != value->next(); item = item->next()) {
        const bool pair = item->kind == Datum::Kind::list && item->extent == 3 && item->first()->is_scalar();
        show(pair ? std::string(item->first()->text) : std::to_string(index++),
             pair ? *item->first()->next() : *item);
      }
    } else if (value != nullptr) {
      mark_foreign();
    }
    if (op.balances.empty()) {
      incomplete_reads_.push_back(op.line);
    } else {
      append_operation(history_, std::move(op), place_, budget_);
    }
  }

  [[noreturn]] void refuse_workload() const {
    std::string functions;
    for (const std::string& function : functions_)
      functions += (functions.empty() ? "" : ", ") + excerpt(function);
    Place{place_.source, first_foreign_line_}.fail(
        fmt::format("this is a Jepsen history of {}, with the operations {}; only the bank workload, with "
                    "'transfer' and a 'read' of balances, can be checked",
                    workload_with(functions_), functions));
  }

  // Clojure's maps have no order. Shorter names first puts numbers in theirs.
  void put_accounts_in_order() {
    const auto natural = [&](ProcessId id) {
      return std::pair(history_.names[id.index].size(), std::string_view(history_.names[id.index]));
    };
    std::ranges::sort(account_order_, {}, natural);
    std::vector<std::size_t> rank(history_.names.size());
    for (std::size_t k = 0; k < account_order_.size(); ++k) rank[account_order_[k].index] = k;
    for (Operation& op : history_.operations) {
      if (op.kind != OperationKind::balances) continue;
      std::ranges::sort(op.balances, {}, [&](const auto& entry) { return rank[entry.first.index]; });
      const auto twice = std::ranges::adjacent_find(op.balances, {}, &std::pair<ProcessId, Amount>::first);
      if (twice != op.balances.end()) {
        Place{place_.source, op.line}.fail(fmt::format("duplicate key {} in the read; keep one",
                                                       excerpt(history_.names[twice->first.index])));
      }
      if (op.balances.size() < account_order_.size()) incomplete_reads_.push_back(op.line);
    }
  }

  void set_init(const NamedBalances& init, const Place& whole) {
    const bool positional = init.front().first.empty();
    if (positional && init.size() != account_order_.size()) {
      whole.fail(
          fmt::format("--init has {} balances, but the history has {} accounts; give one for each, or name "
                      "them as in --init 0=100",
                      init.size(), account_order_.size()));
    }
    std::set<ProcessId> given;
    for (std::size_t k = 0; k < init.size(); ++k) {
      const auto& [name, amount] = init[k];
      const std::optional<ProcessId> id = positional ? account_order_[k] : accounts_.find(name);
      if (!id && amount.value == 0) continue;
      if (!id)
        whole.fail(
            fmt::format("--init names the account {}, which the history does not have; use Jepsen's names, "
                        "as in --init 0=100",
                        excerpt(name)));
      if (!given.insert(*id).second)
        whole.fail(fmt::format("duplicate key {} in --init; keep one", excerpt(name)));
      history_.init[id->index] = amount;
    }
    if (given.size() < account_order_.size())
      recorded_.notes.emplace_back("the accounts that --init leaves out start at 0");
  }

  void add_notes() {
    if (failed_transfers_ > 0) {
      recorded_.notes.push_back(
          fmt::format("failed transfers are left out: they did not happen, and need not have lacked funds "
                      "(transfers: {})",
                      failed_transfers_));
    }
    if (!incomplete_reads_.empty()) {
      recorded_.notes.push_back(
          fmt::format("some reads hold nil or leave accounts out, and only the balances that they show are "
                      "checked (reads: {}, the first on line {})",
                      incomplete_reads_.size(), std::ranges::min(incomplete_reads_)));
    }
    if (uninvoked_ > 0) {
      recorded_.notes.push_back(fmt::format(
          "some completions have no invocation, and may have started at any time (completions: {})",
          uninvoked_));
    }
  }

  DataReader& reader_;
  const Place& place_;
  const Budget& budget_;
  RecordedHistory recorded_;
  History& history_ = recorded_.history;
  NameTable accounts_;
  NameTable clients_;
  std::vector<ProcessId> account_order_;
  std::map<ProcessId, Invocation> pending_;
  std::int64_t clock_ = 0;
  std::set<std::string, std::less<>> functions_;
  std::uint32_t first_foreign_line_ = 0;
  std::size_t failed_transfers_ = 0;
  std::size_t uninvoked_ = 0;
  std::vector<std::uint32_t> incomplete_reads_;  // their lines
};

}  // namespace

RecordedHistory read_jepsen(DataReader& reader, const HistoryFacts& facts, const Budget& budget) {
  return JepsenReader(reader, budget).read(facts);
}

}  // namespace mtcheck::detail
