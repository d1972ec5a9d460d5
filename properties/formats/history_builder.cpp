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
    balances.emplace_back(name.text, parse_money(amount.text, Notation::program, "the balance", place));
  });
  return balances;
}

HistoryBuilder::HistoryBuilder(const HistoryFacts& header, const HistoryFacts& facts, Notation notation,
                               const Place& place, const Budget& budget)
    : notation_(notation),
      place_(place),
      budget_(budget),
      crashed_(facts.crashed.empty() ? header.crashed : facts.crashed),
      times_(notation, facts.needs_times, budget) {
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
  __int128 total = 0;
  for (std::uint32_t index = 0; index < init.size(); ++index) {
    auto& [name, amount] = init[index];
    if (name.empty()) name = listed.size() == init.size() ? listed[index].first : to_string(ProcessId{index});
    if (names_.find(name))
      place_.fail(fmt::format("duplicate key {} in the initial balances; keep one", excerpt(name)));
    names_.add(name, "", history_, place_);
    money_.set_init({index}, amount);
    if (amount.places == 0) total += amount.digits < 0 ? -__int128{amount.digits} : amount.digits;
  }
  if (total > Amount::largest().value)
    place_.fail("the sum of the initial balances overflows 64 bits; count in a larger unit");
  accounts_ = init.size();
}

std::string_view HistoryBuilder::required(const Record& record, Field field) const {
  if (record[field]) return *record[field];
  place_.fail(
      fmt::format("'{}' is missing; add it, or if it has another name, give {}", name_of_field(field),
                  suggest_renames({name_of_field(field)}, {ignored_fields_.begin(), ignored_fields_.end()})));
}

Money HistoryBuilder::money(const Record& record, Field field) const {
  return parse_money(required(record, field), notation_, name_of_field(field), place_);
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
  return names_.add_unless_lookalike(name, "", history_, place_);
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
    if (equals_ignoring_case(verb, "transfer")) add_claim(record, std::move(op));
    return;
  }
  if (equals_ignoring_case(verb, "transfer")) {
    read_transfer(record, op, money_);
  } else if (equals_ignoring_case(verb, "balance")) {
    op.kind = OperationKind::balance;
    op.account = account(required(record, Field::account));
    if (record.balances)
      place.fail("a balance returns one number; for several accounts, use the op 'balances'");
    money_.set_amount(op, money(record, Field::result), place);
  } else if (equals_ignoring_case(verb, "balances")) {
    read_balances(record, op);
  } else {
    place.fail(fmt::format("unknown op {}; use transfer, balance, balances or applied", excerpt(verb)));
  }
  times_.read(record[Field::start], record[Field::end], op, history_.operations.size(), place);
  append_operation(history_, std::move(op), place, budget_);
}

// What a Byzantine process says that it paid is a first guess at its mock history. It may be any nonsense.
void HistoryBuilder::add_claim(const Record& record, Operation op) {
  try {
    MoneyColumn apart;
    read_transfer(record, op, apart);
    append_within(history_.unjudged, std::move(op), budget_);
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
  }
}

// A hint may tell of forged transfers, so one that names nobody or nothing is passed over.
void HistoryBuilder::add_hint(const Record& record) {
  const std::optional<ProcessId> applier = names_.find(required(record, Field::process));
  const std::optional<ProcessId> payer = names_.find(required(record, Field::from));
  const std::int64_t sn = parse_whole_number(required(record, Field::sn), notation_, "sn", place_);
  const std::optional<ProcessId> payee = names_.find(required(record, Field::to));
  const Money amount = money(record, Field::amount);
  if (!applier || !payer || !payee || sn < 0 || sn > std::numeric_limits<std::uint32_t>::max()) return;
  append_within(history_.applied,
                {*applier,
                 *payer,
                 {static_cast<std::uint32_t>(sn)},
                 *payee,
                 money_.hint_amount(history_, amount),
                 history_.operations.size()},
                budget_);
}

void HistoryBuilder::read_transfer(const Record& record, Operation& op, MoneyColumn& amounts) const {
  op.account = account(record[Field::from].value_or(*record[Field::process]));
  op.to = account(required(record, Field::to));
  amounts.set_amount(op, money(record, Field::amount), place_);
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

void HistoryBuilder::read_balances(const Record& record, Operation& op) {
  op.kind = OperationKind::balances;
  std::vector<Money> amounts;
  for (const auto& [name, amount] :
       record.balances ? *record.balances : parse_balances(required(record, Field::result), place_)) {
    if (name.empty())
      place_.fail(R"(the result of 'balances' must name its accounts; write it as {"p1":3,"p2":0})");
    op.balances.emplace_back(account(name), Amount{});
    amounts.push_back(amount);
  }
  money_.set_balances(op, amounts, place_);
  if (op.balances.empty())
    place_.fail("the result of 'balances' shows no account; add them, or remove the record");
  std::ranges::sort(op.balances);
  const auto twice = std::ranges::adjacent_find(op.balances, {}, &std::pair<ProcessId, Amount>::first);
  if (twice != op.balances.end()) {
    place_.fail(
        fmt::format("duplicate key {} in the result; keep one", excerpt(history_.names[twice->first.index])));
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
  money_.finish(history_, place_.source);
  times_.finish(recorded_, place_.source);
  // A claim is taken to start with the line before it.
  for (Operation& claim : history_.unjudged) {
    const auto next = std::ranges::upper_bound(history_.operations, claim.line, {}, &Operation::line);
    if (next != history_.operations.begin()) claim.start = std::prev(next)->start;
  }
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
