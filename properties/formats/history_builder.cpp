#include <mtcheck/properties/formats/history_builder.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {
namespace {

std::string_view name_of_field(Field field) { return field_names[static_cast<std::size_t>(field)]; }

}  // namespace

std::optional<Field> field_named(std::string_view name) {
  auto found = std::ranges::find(field_names, name);
  if (found == field_names.end()) {
    found = std::ranges::find_if(field_names, [&](std::string_view known) {
      return equals_ignoring_case(without_padding(name), known);
    });
  }
  if (found == field_names.end()) return {};
  return static_cast<Field>(found - field_names.begin());
}

NamedBalances balances_in(const Datum& map, const Place& place) {
  NamedBalances balances;
  map.for_each_entry([&](const Datum& name, const Datum& amount) {
    if (name.text.empty()) place.fail("an account has an empty name; give it one");
    if (!amount.is_scalar())
      place.fail(fmt::format("the balance of {} is not a number; write one", excerpt(name.text)));
    balances.emplace_back(name.text,
                          Amount{parse_whole_number(amount.text, Notation::program, "the balance", place)});
  });
  return balances;
}

HistoryBuilder::HistoryBuilder(const HistoryFacts& header, const HistoryFacts& facts, Notation notation,
                               const Place& place, const Budget& budget)
    : notation_(notation),
      place_(place),
      budget_(budget),
      crashed_(facts.crashed.empty() ? header.crashed : facts.crashed) {
  if (!facts.init.empty() && !header.init.empty())
    recorded_.notes.emplace_back("--init overrides the file's initial balances");
  open_accounts(facts.init.empty() ? header.init : facts.init, header.init);
  for (const std::string& name : facts.byzantine.empty() ? header.byzantine : facts.byzantine) {
    if (std::ranges::count(history_.byzantine, account(name)) == 0)
      history_.byzantine.push_back(account(name));
  }
}

// Balances without names go to the accounts that the file lists, or else to p1, p2 and so on.
void HistoryBuilder::open_accounts(NamedBalances init, const NamedBalances& listed) {
  if (init.empty()) {
    place_.fail(
        notation_ == Notation::spreadsheet
            ? "CSV holds no initial balances; give them as --init p1=3,p2=0"
            : R"(no initial balances; start with a line like {"format":"mt-history/1","init":{"p1":3,"p2":0}}, or give --init p1=3,p2=0)");
  }
  __int128 money = 0;
  for (std::uint32_t index = 0; index < init.size(); ++index) {
    auto& [name, amount] = init[index];
    if (name.empty()) name = listed.size() == init.size() ? listed[index].first : to_string(ProcessId{index});
    if (names_.find(name))
      place_.fail(fmt::format("duplicate key {} in the initial balances; keep one", excerpt(name)));
    names_.add(name, "", history_, place_);
    history_.init.back() = amount;
    money += amount.value < 0 ? -__int128{amount.value} : amount.value;
  }
  if (money > Amount::largest().value)
    place_.fail("the sum of the initial balances overflows 64 bits; count in a larger unit");
  accounts_ = init.size();
}

std::string_view HistoryBuilder::required(const Record& record, Field field) const {
  if (!record[field]) place_.fail(fmt::format("'{}' is missing; add it", name_of_field(field)));
  return *record[field];
}

std::int64_t HistoryBuilder::number(const Record& record, Field field) const {
  return parse_whole_number(required(record, field), notation_, name_of_field(field), place_);
}

ProcessId HistoryBuilder::account(std::string_view name) const {
  const std::optional<ProcessId> id = names_.find(name);
  if (id && id->index < accounts_) return *id;
  constexpr std::size_t most_listed = 8;
  std::string known;
  for (std::size_t index = 0; index < std::min(accounts_, most_listed); ++index) {
    known += (index == 0 ? "" : ", ") + excerpt(history_.names[index]);
  }
  place_.fail(
      fmt::format("{} has no initial balance; add it to init, or correct the name (the accounts are {}{})",
                  excerpt(name), known, accounts_ > most_listed ? ", ..." : ""));
}

ProcessId HistoryBuilder::process(std::string_view name) {
  if (const std::optional<ProcessId> id = names_.find(name)) return *id;
  return names_.add(name, "", history_, place_);
}

void HistoryBuilder::add(const Record& record, const Place& place) {
  place_ = place;
  const std::string_view verb = required(record, Field::op);
  if (equals_ignoring_case(verb, "applied")) {
    add_hint(record);
    return;
  }
  Operation op{.process = process(required(record, Field::process)), .line = place.line};
  if (std::ranges::count(history_.byzantine, op.process) > 0) {
    ++byzantine_records_;
    return;
  }
  if (equals_ignoring_case(verb, "transfer")) {
    read_transfer(record, op);
  } else if (equals_ignoring_case(verb, "balance")) {
    op.kind = OperationKind::balance;
    op.account = account(required(record, Field::account));
    if (record.balances)
      place.fail("a balance returns one number; for several accounts, use the op 'balances'");
    op.amount = {number(record, Field::result)};
  } else if (equals_ignoring_case(verb, "balances")) {
    read_balances(record, op);
  } else {
    place.fail(fmt::format("unknown op {}; use transfer, balance, balances or applied", excerpt(verb)));
  }
  read_times(record, op);
  append_operation(history_, std::move(op), place, budget_);
}

// A hint may tell of forged transfers, so one that names nobody or nothing is passed over.
void HistoryBuilder::add_hint(const Record& record) {
  const std::optional<ProcessId> applier = names_.find(required(record, Field::process));
  const std::optional<ProcessId> payer = names_.find(required(record, Field::from));
  const std::int64_t sn = number(record, Field::sn);
  const std::optional<ProcessId> payee = names_.find(required(record, Field::to));
  const Amount amount{number(record, Field::amount)};
  if (!applier || !payer || !payee || sn < 0 || sn > std::numeric_limits<std::uint32_t>::max()) return;
  append_within(
      history_.applied,
      {*applier, *payer, {static_cast<std::uint32_t>(sn)}, *payee, amount, history_.operations.size()},
      budget_);
}

void HistoryBuilder::read_transfer(const Record& record, Operation& op) const {
  op.account = account(record[Field::from].value_or(*record[Field::process]));
  op.to = account(required(record, Field::to));
  op.amount = {number(record, Field::amount)};
  if (op.amount.value < 0)
    place_.fail(fmt::format("amount {} is negative; swap payer and payee", op.amount.value));
  const std::string_view result = required(record, Field::result);
  if (equals_ignoring_case(result, "abort")) {
    op.result = TransferResult::abort;
  } else if (equals_ignoring_case(result, "unknown")) {
    op.result = TransferResult::unknown;
  } else if (!equals_ignoring_case(result, "commit")) {
    place_.fail(
        fmt::format("a transfer cannot have the result {}; use commit, abort or unknown", excerpt(result)));
  }
}

void HistoryBuilder::read_balances(const Record& record, Operation& op) const {
  op.kind = OperationKind::balances;
  for (const auto& [name, amount] :
       record.balances ? *record.balances : parse_balances(required(record, Field::result), place_)) {
    if (name.empty())
      place_.fail(R"(the result of 'balances' must name its accounts; write it as {"p1":3,"p2":0})");
    op.balances.emplace_back(account(name), amount);
  }
  if (op.balances.empty())
    place_.fail("the result of 'balances' shows no account; add them, or remove the record");
  std::ranges::sort(op.balances);
  const auto twice = std::ranges::adjacent_find(op.balances, {}, &std::pair<ProcessId, Amount>::first);
  if (twice != op.balances.end()) {
    place_.fail(
        fmt::format("duplicate key {} in the result; keep one", excerpt(history_.names[twice->first.index])));
  }
}

void HistoryBuilder::read_times(const Record& record, Operation& op) {
  const auto read = [&](Field field, std::optional<std::int64_t>& time) -> std::optional<Instant> {
    if (!record[field]) return {};
    const Instant instant = parse_instant(*record[field], notation_, name_of_field(field), place_);
    if (std::exchange(clock_, instant.clock).value_or(instant.clock) != instant.clock) {
      place_.fail(
          fmt::format("{} {} cannot be compared with the earlier times; write all as numbers, all with a "
                      "time zone, or all without",
                      name_of_field(field), excerpt(*record[field])));
    }
    time = instant.whole;
    if (instant.fraction != 0)
      append_within(fine_times_, {history_.operations.size(), field == Field::end, instant.fraction},
                    budget_);
    return instant;
  };
  const std::optional<Instant> start = read(Field::start, op.start);
  const std::optional<Instant> end = read(Field::end, op.end);
  if (start && end && *end < *start) place_.fail("the operation ends before it starts; correct its times");
}

// Only the order of times matters, and ranks keep it at any precision.
void HistoryBuilder::replace_times_by_ranks() {
  std::vector<std::pair<Instant, std::int64_t*>> times;
  budget_.reserve(2 * history_.operations.size() * sizeof(times[0]));
  times.reserve(2 * history_.operations.size());
  auto fine = fine_times_.begin();
  for (std::size_t index = 0; index < history_.operations.size(); ++index) {
    for (const bool is_end : {false, true}) {
      std::optional<std::int64_t>& time =
          is_end ? history_.operations[index].end : history_.operations[index].start;
      if (!time) continue;
      const bool is_fine = fine != fine_times_.end() && fine->operation == index && fine->is_end == is_end;
      times.emplace_back(Instant{*time, is_fine ? fine++->fraction : 0}, &*time);
    }
  }
  std::ranges::sort(times, {}, &std::pair<Instant, std::int64_t*>::first);
  std::int64_t rank = 0;
  for (std::size_t k = 0; k < times.size(); ++k) {
    if (k > 0 && times[k - 1].first != times[k].first) ++rank;
    *times[k].second = rank;
  }
}

void HistoryBuilder::ignore_field(std::string_view name) {
  constexpr std::size_t most_named = 10;
  if (ignored_fields_.size() < most_named && !name.empty() && !ignored_fields_.contains(name))
    ignored_fields_.emplace(name);
}

RecordedHistory HistoryBuilder::finish(std::string format) && {
  place_.line = 0;
  for (const std::string& name : crashed_) {
    const std::optional<ProcessId> id = names_.find(name);
    if (!id)
      place_.fail(fmt::format("{} is listed as crashed, but is no process of this history; correct the name",
                              excerpt(name)));
    history_.crashed.push_back(*id);
  }
  if (!fine_times_.empty()) replace_times_by_ranks();
  std::string ignored;
  for (const std::string& name : ignored_fields_) ignored += (ignored.empty() ? "" : ", ") + excerpt(name);
  if (!ignored.empty()) recorded_.notes.push_back("ignored unknown fields: " + ignored);
  // A misspelt process would otherwise pass for a new client, and its reads would escape their process order.
  if (history_.names.size() > accounts_) {
    recorded_.notes.push_back(
        fmt::format("processes that are not in init are clients without an account ({}, the first {})",
                    history_.names.size() - accounts_, excerpt(history_.names[accounts_])));
  }
  if (byzantine_records_ > 0) {
    recorded_.notes.push_back(fmt::format(
        "ignored what Byzantine processes recorded of themselves (records: {})", byzantine_records_));
  }
  recorded_.format = std::move(format);
  return std::move(recorded_);
}

}  // namespace mtcheck::detail
