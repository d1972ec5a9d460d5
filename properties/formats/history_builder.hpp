// Gives meaning to the fields that JSON Lines and CSV share.
#pragma once

#include <mtcheck/properties/formats/money_column.hpp>
#include <mtcheck/properties/formats/readers.hpp>
#include <mtcheck/properties/formats/time_column.hpp>

#include <array>
#include <optional>
#include <set>

namespace mtcheck::detail {

enum class Field : std::uint8_t { process, op, to, amount, result, from, sn, account, start, end };
inline constexpr std::array<std::string_view, 10> field_names{"process", "op", "to",      "amount", "result",
                                                              "from",    "sn", "account", "start",  "end"};

// In any letter case.
std::optional<Field> field_named(std::string_view name);

struct Record {
  std::array<std::optional<std::string_view>, field_names.size()> fields;
  std::optional<NamedBalances> balances;  // a result that is a map

  auto& operator[](Field field) { return fields[static_cast<std::size_t>(field)]; }
  const auto& operator[](Field field) const { return fields[static_cast<std::size_t>(field)]; }
};

// The entries of a map from names to amounts.
NamedBalances balances_in(const Datum& map, const Place& place);

class HistoryBuilder {
 public:
  // `header` is what the file itself says at `place`, if anything.
  HistoryBuilder(const HistoryFacts& header, const HistoryFacts& facts, Notation notation, const Place& place,
                 const Budget& budget);

  void add(const Record& record, const Place& place);
  // Remembers to tell the user, since the name may be a misspelt field.
  void ignore_field(std::string_view name);
  RecordedHistory finish(std::string format) &&;

 private:
  void open_accounts(NamedBalances init, const NamedBalances& listed);
  [[nodiscard]] std::string_view required(const Record& record, Field field) const;
  [[nodiscard]] Money money(const Record& record, Field field) const;
  [[nodiscard]] ProcessId account(std::string_view name) const;
  ProcessId process(std::string_view name);
  void add_hint(const Record& record);
  void add_claim(const Record& record, Operation op);
  void read_transfer(const Record& record, Operation& op, MoneyColumn& amounts) const;
  void read_balances(const Record& record, Operation& op);

  RecordedHistory recorded_;
  History& history_ = recorded_.history;
  Notation notation_;
  Place place_;
  const Budget& budget_;
  NameTable names_;
  std::size_t accounts_ = 0;  // the names after them are clients without an account
  std::vector<std::string> crashed_;
  MoneyColumn money_;
  TimeColumn times_;
  std::set<std::string, std::less<>> ignored_fields_;
  std::size_t byzantine_records_ = 0;
};

}  // namespace mtcheck::detail
