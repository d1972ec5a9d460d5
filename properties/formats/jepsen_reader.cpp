// Jepsen's bank workload: clients move money between shared accounts and read all of them at once. Each
// operation has a record for its invocation and at most one for its completion. Real time is the order of the
// records.
#include <mtcheck/properties/formats/readers.hpp>

#include <mtcheck/properties/formats/money_column.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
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
  JepsenReader(DataReader& reader, const HistoryFacts& facts, const Budget& budget)
      : reader_(reader), place_(reader.place()), facts_(facts), budget_(budget) {}

  RecordedHistory read() && {
    while (const Datum* record = reader_.next_record()) {
      if (++clock_ % 1024 == 0) budget_.check();
      read_record(*record);
    }
    if (first_foreign_line_ != 0) refuse_workload();
    while (!pending_.empty()) abandon(pending_.begin()->first);
    put_accounts_in_order();
    const Place whole{place_.source};
    if (!facts_.crashed.empty() || !facts_.byzantine.empty()) {
      whole.fail("Jepsen's clients own no accounts and are not faulty; drop --crashed and --byzantine");
    }
    if (facts_.init.empty() && !own_init_.empty()) {
      set_init(own_init_, whole);
    } else if (facts_.init.empty()) {
      recorded_.accounts_without_init = account_order_;
    } else if (!history_.operations.empty()) {
      set_init(facts_.init, whole);
    }
    money_.finish(history_, place_.source);
    measure_time();
    if (any_invocation_) recorded_.cut_line = first_uninvoked_line_;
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
      place_.fail(fmt::format(
          "this Jepsen record has no :{0}; add it, or if it has another name, give --rename NAME={0}", key));
    }
    return without_padding(value->text);
  }

  ProcessId account(std::string_view name) {
    if (const std::optional<ProcessId> id = accounts_.find(name)) return *id;
    return account_order_.emplace_back(
        accounts_.add_unless_lookalike(name, account_prefix, history_, place_));
  }

  // No transfer can name it, and it starts with nothing, so a read that shows it is wrong.
  ProcessId nil_account() {
    if (const std::optional<ProcessId> id = accounts_.find("")) return *id;
    return accounts_.add("", "account nil", history_, place_);
  }

  ProcessId client(std::string_view name) {
    if (const std::optional<ProcessId> id = clients_.find(name)) return *id;
    return clients_.add_unless_lookalike(name, "client ", history_, place_);
  }

  void mark_foreign() {
    if (first_foreign_line_ == 0) first_foreign_line_ = place_.line;
  }

  void read_record(const Datum& record) {
    std::string_view process = word(record, "process");
    if (equals_ignoring_case(process.substr(process.starts_with(':') ? 1 : 0), "nemesis")) return;
    const std::string_view function = facts_.renames(word(record, "f"));
    if (equals_ignoring_case(function, "init")) return read_init(record);
    constexpr std::size_t most_functions = 8;
    if (functions_.size() < most_functions && !functions_.contains(function)) functions_.emplace(function);
    const bool transfer = equals_ignoring_case(function, "transfer");
    if (!transfer && !equals_ignoring_case(function, "read") && !equals_ignoring_case(function, "final-read"))
      mark_foreign();
    if (first_foreign_line_ != 0) return;

    note_time(record);
    const bool first_of_client = !clients_.find(process);
    const Operation op{.kind = transfer ? OperationKind::transfer : OperationKind::balances,
                       .process = client(process),
                       .line = place_.line};
    const std::string_view type = word(record, "type");
    const Datum* value = record.find("value", place_);
    if (equals_ignoring_case(type, "invoke")) {
      any_invocation_ = true;
      invoke(op, value);
    } else {
      if (first_of_client && first_uninvoked_line_ == 0) first_uninvoked_line_ = place_.line;
      complete(op, type, value);
    }
  }

  // It sets the bank up, and may tell the balances.
  void read_init(const Datum& record) {
    const Datum* value = record.find("value", place_);
    if (!own_init_.empty() || !equals_ignoring_case(word(record, "type"), "ok") || value == nullptr ||
        value->kind != Datum::Kind::map)
      return;
    bool balances = true;
    value->for_each_entry([&](const Datum& name, const Datum& balance) {
      const bool numbered =
          !name.text.empty() && name.text.find_first_not_of("0123456789") == std::string_view::npos;
      balances &= numbered && balance.kind == Datum::Kind::number;
    });
    if (!balances) return;
    value->for_each_entry([&](const Datum& name, const Datum& balance) {
      account(name.text);
      own_init_.emplace_back(name.text, parse_money(balance.text, Notation::program, "the balance", place_));
    });
  }

  // The order of the records decides, so a :time is moved just past the one before it where need be.
  void note_time(const Datum& record) {
    const Datum* time = all_timed_ ? record.find("time", place_) : nullptr;
    std::int64_t nanoseconds = 0;
    const std::string_view text = time != nullptr && time->is_scalar() ? time->text : "none";
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), nanoseconds);
    all_timed_ =
        error == std::errc() && end == text.data() + text.size() && nanoseconds < Amount::largest().value / 2;
    if (!all_timed_) return;
    if (!times_.empty()) nanoseconds = std::max(nanoseconds, times_.back() + 1);
    times_.resize(clock_ + 1, nanoseconds);
  }

  void measure_time() {
    if (!all_timed_) return;
    history_.clock.kind = TimeScale::Kind::nanoseconds;
    for (std::vector<Operation>* list : {&history_.operations, &history_.unjudged}) {
      for (Operation& op : *list) {
        if (op.start) op.start = times_[*op.start];
        if (op.end) op.end = times_[*op.end];
      }
    }
  }

  void invoke(const Operation& op, const Datum* value) {
    if (pending_.contains(op.process)) abandon(op.process);
    Invocation& invocation = pending_[op.process] = {op};
    invocation.op.start = clock_;
    if (op.kind == OperationKind::transfer && value != nullptr) take_arguments(invocation, value);
  }

  static constexpr std::array<std::string_view, 3> argument_names{"from", "to", "amount"};
  struct Arguments {
    std::array<const Datum*, 3> given{};
    std::vector<std::string_view> others;
  };

  [[nodiscard]] Arguments arguments_in(const Datum* value) const {
    Arguments arguments;
    if (value == nullptr || value->kind != Datum::Kind::map) return arguments;
    value->for_each_entry([&](const Datum& key, const Datum& item) {
      const auto* const name = std::ranges::find_if(argument_names, [&](std::string_view known) {
        return equals_ignoring_case(facts_.renames(key.text), known);
      });
      if (name == argument_names.end()) {
        arguments.others.push_back(key.text);
      } else if (item.is_scalar() &&
                 std::exchange(arguments.given[name - argument_names.begin()], &item) != nullptr) {
        place_.fail(fmt::format("duplicate key {}; keep one", excerpt(*name)));
      }
    });
    return arguments;
  }

  void take_arguments(Invocation& invocation, const Datum* value) {
    if (value == nullptr || value->kind != Datum::Kind::map) {
      place_.fail(
          "this transfer's :value is not like {:from 0, :to 1, :amount 5}; only Jepsen's bank workload can "
          "be checked");
    }
    const auto [given, others] = arguments_in(value);
    std::vector<std::string_view> missing;
    for (std::size_t k = 0; k < given.size(); ++k) {
      if (given[k] == nullptr) missing.push_back(argument_names[k]);
    }
    if (!missing.empty()) {
      place_.fail(fmt::format("this transfer has no :{}; add it, or if it has another name, give {}",
                              missing[0], suggest_renames(missing, others)));
    }
    invocation.op.account = account(without_padding(given[0]->text));
    invocation.op.to = account(without_padding(given[1]->text));
    money_.set_amount(invocation.op, parse_money(given[2]->text, Notation::program, "amount", place_),
                      place_);
    invocation.has_arguments = true;
  }

  // Some clients choose an account only while they run, and report it on completion.
  void take_own_arguments(Invocation& invocation, const Datum* value) {
    const auto given = arguments_in(value).given;
    if (std::ranges::count(given, nullptr) > 0 || given[2]->kind != Datum::Kind::number ||
        given[2]->text.starts_with('-'))
      return;
    const Operation invoked = invocation.op;
    take_arguments(invocation, value);
    const Operation& op = invocation.op;
    if (op.account != invoked.account || op.to != invoked.to ||
        (op.amount != invoked.amount && op.places == invoked.places))
      changed_transfers_.push_back(op.line);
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
      op.result = TransferResult::abort;
      if (invocation.has_arguments) append_within(history_.unjudged, std::move(op), budget_);
    } else {
      if (!invocation.has_arguments) take_arguments(invocation, value);
      if (ok) take_own_arguments(invocation, value);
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
    std::vector<Money> amounts;
    const auto show = [&](std::string_view name, const Datum& balance) {
      const ProcessId id = name.empty() ? nil_account() : account(name);
      if (!balance.is_scalar() && balance.kind != Datum::Kind::nil) return mark_foreign();
      if (!balance.is_scalar() && facts_.partial_reads) return;
      Money money{nil_balance.value};
      if (balance.is_scalar()) money = parse_money(balance.text, Notation::program, "the balance", place_);
      op.balances.emplace_back(id, Amount{});
      amounts.push_back(name.empty() && money.digits == 0 ? Money{nil_balance.value} : money);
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
    money_.set_balances(op, amounts, place_);
    if (op.balances.empty() && facts_.partial_reads) {
      incomplete_reads_.push_back(op.line);
    } else {
      append_operation(history_, std::move(op), place_, budget_);
    }
  }

  [[noreturn]] void refuse_workload() const {
    std::string functions;
    for (const std::string& function : functions_)
      functions += (functions.empty() ? "" : ", ") + excerpt(function);
    Place{place_.source, first_foreign_line_}.fail(fmt::format(
        "this is a Jepsen history of {}, with the operations {}; only the bank workload, with "
        "'transfer' and a 'read' of balances, can be checked; --rename NAME=read maps another name",
        workload_with(functions_), functions));
  }

  // Clojure's maps have no order. Shorter names first puts numbers in theirs.
  void put_accounts_in_order() {
    const auto natural = [&](ProcessId id) {
      return std::pair(history_.names[id.index].size(), std::string_view(history_.names[id.index]));
    };
    std::ranges::sort(account_order_, {}, natural);
    std::vector<std::size_t> rank(history_.names.size(), account_order_.size());
    for (std::size_t k = 0; k < account_order_.size(); ++k) rank[account_order_[k].index] = k;
    for (Operation& op : history_.operations) {
      if (op.kind != OperationKind::balances) continue;
      std::ranges::sort(op.balances, {}, [&](const auto& entry) { return rank[entry.first.index]; });
      const auto twice = std::ranges::adjacent_find(op.balances, {}, &std::pair<ProcessId, Amount>::first);
      if (twice != op.balances.end()) {
        Place{place_.source, op.line}.fail(fmt::format("duplicate key {} in the read; keep one",
                                                       excerpt(history_.names[twice->first.index])));
      }
      const auto known = [&](const auto& entry) { return rank[entry.first.index] < account_order_.size(); };
      if (std::ranges::count_if(op.balances, known) == std::ssize(account_order_)) continue;
      incomplete_reads_.push_back(op.line);
      if (!facts_.partial_reads) show_absent_accounts(op);
    }
    // Only where the file names no account at all is a read still empty.
    std::erase_if(history_.operations, [](const Operation& op) {
      return op.kind == OperationKind::balances && op.balances.empty();
    });
  }

  // Jepsen's checker adds up what a read shows, so to it an absent account holds 0.
  void show_absent_accounts(Operation& read) const {
    budget_.check();
    std::vector<std::pair<ProcessId, Amount>> all;
    all.reserve(account_order_.size());
    auto shown = read.balances.begin();
    for (const ProcessId id : account_order_)
      all.push_back(shown != read.balances.end() && shown->first == id ? *shown++ : std::pair(id, Amount{}));
    all.insert(all.end(), shown, read.balances.end());
    read.balances = std::move(all);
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
      if (!id && amount.digits == 0) continue;
      if (!id)
        whole.fail(
            fmt::format("--init names the account {}, which the history does not have; use Jepsen's names, "
                        "as in --init 0=100",
                        excerpt(name)));
      if (!given.insert(*id).second)
        whole.fail(fmt::format("duplicate key {} in --init; keep one", excerpt(name)));
      money_.set_init(*id, amount);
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
          fmt::format("some reads leave accounts out, {} (reads: {}, the first on line {})",
                      facts_.partial_reads ? "and only the balances that they show are checked"
                                           : "which then count as 0 unless --partial-reads is given",
                      incomplete_reads_.size(), std::ranges::min(incomplete_reads_)));
    }
    if (!changed_transfers_.empty()) {
      recorded_.notes.push_back(
          fmt::format("some transfers complete with other arguments than they were invoked with, "
                      "and the completion's count (transfers: {}, the first on line {})",
                      changed_transfers_.size(), changed_transfers_[0]));
    }
    if (uninvoked_ > 0) {
      recorded_.notes.push_back(fmt::format(
          "some completions have no invocation, and may have started at any time (completions: {})",
          uninvoked_));
    }
  }

  DataReader& reader_;
  const Place& place_;
  const HistoryFacts& facts_;
  const Budget& budget_;
  RecordedHistory recorded_;
  History& history_ = recorded_.history;
  NameTable accounts_;
  NameTable clients_;
  std::vector<ProcessId> account_order_;
  std::map<ProcessId, Invocation> pending_;
  MoneyColumn money_;
  NamedBalances own_init_;
  std::int64_t clock_ = 0;
  std::vector<std::int64_t> times_;  // by clock_
  bool all_timed_ = true;
  bool any_invocation_ = false;
  std::uint32_t first_uninvoked_line_ = 0;
  std::set<std::string, std::less<>> functions_;
  std::uint32_t first_foreign_line_ = 0;
  std::size_t failed_transfers_ = 0;
  std::size_t uninvoked_ = 0;
  std::vector<std::uint32_t> incomplete_reads_;  // their lines
  std::vector<std::uint32_t> changed_transfers_;
};

}  // namespace

RecordedHistory read_jepsen(DataReader& reader, const HistoryFacts& facts, const Budget& budget) {
  return JepsenReader(reader, facts, budget).read();
}

}  // namespace mtcheck::detail
