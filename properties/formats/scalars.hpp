// Words, amounts and times as people and their tools write them. Whatever is ambiguous is refused.
#pragma once

#include <mtcheck/properties/formats/place.hpp>

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mtcheck::detail {

std::string_view without_padding(std::string_view text);
bool equals_ignoring_case(std::string_view text, std::string_view lower_case);

// Without padding and in lower case, for the Latin, Greek and Cyrillic alphabets.
std::string folded(std::string_view text);

// A program's 1.000 and 1e3 are exact. In a spreadsheet the first may be a thousand and the second may be
// rounded.
enum class Notation : std::uint8_t { program, spreadsheet };

// `what` names the field in messages.
std::int64_t parse_whole_number(std::string_view text, Notation notation, std::string_view what,
                                const Place& place);

// `digits` / 10^`places`, as it was written.
struct Money {
  std::int64_t digits = 0;
  int places = 0;
  char point = '.';
};
Money parse_money(std::string_view text, Notation notation, std::string_view what, const Place& place);

struct Instant {
  static constexpr std::int64_t fraction_unit = 1'000'000'000'000'000'000;
  enum class Clock : std::uint8_t { number, local_date, zoned_date };

  std::int64_t whole = 0;     // for a date, seconds since 1970
  std::int64_t fraction = 0;  // in units of 1e-18, never negative
  Clock clock = Clock::number;
  auto operator<=>(const Instant&) const = default;
};

struct WrittenTime {
  enum class Order : std::uint8_t { open, day_first, month_first };

  Instant instant;                  // of 03/04/2026, with the day first
  std::int64_t if_month_first = 0;  // seconds to add
  Order order = Order::open;        // what this date shows of its file
};

// ISO 8601, or a date as spreadsheets write it, with or without a time of day.
std::optional<WrittenTime> scan_date(std::string_view text);
// A number in any unit, or a date.
WrittenTime parse_time(std::string_view text, Notation notation, std::string_view what, const Place& place);

using NamedBalances = std::vector<std::pair<std::string, Money>>;

// "p1=3,p2=0", or "3,0", which leaves the names empty. Semicolons may stand for the commas, and must
// beside a decimal comma.
NamedBalances parse_balances(std::string_view text, const Place& place);

}  // namespace mtcheck::detail
