// Words, amounts and times as people and their tools write them. Whatever is ambiguous is refused.
#pragma once

#include <mtcheck/properties/formats/place.hpp>

#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mtcheck::detail {

std::string_view without_padding(std::string_view text);
bool equals_ignoring_case(std::string_view text, std::string_view lower_case);

// A program's 1.000 and 1e3 are exact. In a spreadsheet the first may be a thousand and the second may be
// rounded.
enum class Notation : std::uint8_t { program, spreadsheet };

// `what` names the field in messages.
std::int64_t parse_whole_number(std::string_view text, Notation notation, std::string_view what,
                                const Place& place);

struct Instant {
  enum class Clock : std::uint8_t { number, local_date, zoned_date };

  std::int64_t whole = 0;     // for a date, seconds since 1970
  std::int64_t fraction = 0;  // in units of 1e-18, never negative
  Clock clock = Clock::number;
  auto operator<=>(const Instant&) const = default;
};

// A number in any unit, or an ISO 8601 date and time.
Instant parse_instant(std::string_view text, Notation notation, std::string_view what, const Place& place);

using NamedBalances = std::vector<std::pair<std::string, Amount>>;

// "p1=3,p2=0", or "3,0", which leaves the names empty. Semicolons may stand for the commas.
NamedBalances parse_balances(std::string_view text, const Place& place);

}  // namespace mtcheck::detail
