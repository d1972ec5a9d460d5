#include <mtcheck/properties/formats/scalars.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <optional>

namespace mtcheck::detail {
namespace {

constexpr std::int64_t fraction_unit = 1'000'000'000'000'000'000;

class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  // The next character if it is one of these, else 0.
  char take(std::string_view letters) {
    if (rest_.empty() || letters.find(rest_.front()) == std::string_view::npos) return 0;
    const char letter = rest_.front();
    rest_.remove_prefix(1);
    return letter;
  }
  std::string_view digits(std::size_t most = std::string_view::npos) {
    const std::string_view taken = rest_.substr(0, std::min(most, rest_.find_first_not_of("0123456789")));
    rest_.remove_prefix(taken.size());
    return taken;
  }
  // Exactly `count` digits, or -1.
  int fixed(std::size_t count) {
    const std::string_view taken = digits(count);
    int value = -1;
    if (taken.size() == count) std::from_chars(taken.data(), taken.data() + taken.size(), value);
    return value;
  }

 private:
  std::string_view rest_;
};

struct Decimal {
  bool negative = false;
  std::string_view whole;
  char point = 0;
  std::string_view fraction;
  std::optional<int> exponent;

  // "1,000" and "1.000", but not "0.000" or "1000.000".
  [[nodiscard]] bool could_be_grouped() const {
    return fraction.size() == 3 && !exponent && !whole.empty() && whole.size() <= 3 && whole.front() != '0';
  }
};

std::optional<Decimal> scan_decimal(std::string_view text) {
  Scanner scanner(text);
  Decimal decimal;
  decimal.negative = scanner.take("+-") == '-';
  decimal.whole = scanner.digits();
  decimal.point = scanner.take(".,");
  decimal.fraction = scanner.digits();
  if (scanner.take("eE") != 0) {
    const bool negative = scanner.take("+-") == '-';
    const std::string_view digits = scanner.digits(3);
    if (digits.empty()) return {};
    decimal.exponent = Scanner(digits).fixed(digits.size()) * (negative ? -1 : 1);
  }
  if (!scanner.at_end() || (decimal.whole.empty() && decimal.fraction.empty())) return {};
  return decimal;
}

struct DecimalValue {
  Instant floor;
  bool fractional = false;
  bool too_large = false;
};

DecimalValue value_of(const Decimal& decimal) {
  constexpr __int128 limit = __int128{1} << 63;
  __int128 whole = 0;
  DecimalValue value;
  std::int64_t before_point = std::ssize(decimal.whole) + decimal.exponent.value_or(0);
  std::int64_t unit = fraction_unit;
  for (std::int64_t zero = before_point; zero < 0; ++zero) unit /= 10;
  for (const std::string_view part : {decimal.whole, decimal.fraction}) {
    for (const char digit : part) {
      if (before_point-- > 0) {
        whole = std::min(whole * 10 + (digit - '0'), 2 * limit);
      } else {
        value.floor.fraction += (unit /= 10) * (digit - '0');
        value.fractional |= digit != '0';
      }
    }
  }
  for (; before_point > 0; --before_point) whole = std::min(whole * 10, 2 * limit);
  if (decimal.negative) whole = -whole;
  if (decimal.negative && value.floor.fraction > 0) {
    --whole;
    value.floor.fraction = fraction_unit - value.floor.fraction;
  }
  value.too_large = whole >= limit || whole < -limit;
  value.floor.whole = static_cast<std::int64_t>(whole);
  return value;
}

std::optional<std::int64_t> plain_integer(std::string_view text) {
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return {};
  return value;
}

DecimalValue unambiguous_value(const Decimal& decimal, bool point_may_group, Notation notation,
                               const std::string& subject, const Place& place) {
  if (decimal.could_be_grouped() && (decimal.point == ',' || point_may_group)) {
    place.fail(fmt::format("{} is ambiguous: '{}' may separate thousands or decimals; write it without",
                           subject, decimal.point));
  }
  if (notation == Notation::spreadsheet && decimal.exponent &&
      *decimal.exponent > std::ssize(decimal.fraction) && !decimal.fraction.empty()) {
    place.fail(subject + " may have been rounded by a spreadsheet; export it with all its digits");
  }
  const DecimalValue value = value_of(decimal);
  if (value.too_large) place.fail(subject + " overflows 64 bits; count in a larger unit");
  return value;
}

std::optional<Instant> scan_date(std::string_view text) {
  Scanner scanner(text);
  const int year = scanner.fixed(4);
  const bool dashes = scanner.take("-") != 0;
  const int month = scanner.fixed(2);
  if (dashes && scanner.take("-") == 0) return {};
  const int day = scanner.fixed(2);
  if (year < 0 || month < 0 || day < 0) return {};
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                         std::chrono::day(day)};
  if (!date.ok()) return {};
  Instant instant{std::chrono::sys_days(date).time_since_epoch().count() * std::int64_t{86'400}, 0,
                  Instant::Clock::local_date};
  if (scanner.at_end()) return instant;

  if (scanner.take("Tt ") == 0) return {};
  const int hour = scanner.fixed(2);
  scanner.take(":");
  const int minute = scanner.fixed(2);
  const bool colon = scanner.take(":") != 0;
  const int second = colon || !Scanner(scanner).digits().empty() ? scanner.fixed(2) : 0;
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second > 60) return {};
  instant.whole += hour * 3600 + minute * 60 + second;
  if (scanner.take(".,") != 0) instant.fraction = value_of({.fraction = scanner.digits()}).floor.fraction;

  scanner.take(" ");
  const char zone = scanner.take("Zz+-");
  if (zone != 0) instant.clock = Instant::Clock::zoned_date;
  if (zone == '+' || zone == '-') {
    const int hours = scanner.fixed(2);
    const int minutes = scanner.take(":") == 0 && scanner.at_end() ? 0 : scanner.fixed(2);
    if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return {};
    instant.whole -= std::int64_t{zone == '+' ? 60 : -60} * (hours * 60 + minutes);
  }
  if (!scanner.at_end()) return {};
  return instant;
}

}  // namespace

std::string_view without_padding(std::string_view text) {
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    // The last two are the no-break space and the byte-order mark.
    for (const std::string_view padding : {" ", "\t", "\n", "\xC2\xA0", "\xEF\xBB\xBF"}) {
      if (text.starts_with(padding)) text.remove_prefix(padding.size());
      if (text.ends_with(padding)) text.remove_suffix(padding.size());
    }
  }
  return text;
}

bool equals_ignoring_case(std::string_view text, std::string_view lower_case) {
  return std::ranges::equal(text, lower_case, [](char letter, char lower) {
    return (letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter) == lower;
  });
}

std::int64_t parse_whole_number(std::string_view text, Notation notation, std::string_view what,
                                const Place& place) {
  if (const auto plain = plain_integer(text)) return *plain;
  const std::string subject = fmt::format("{} {}", what, excerpt(text));
  const std::optional<Decimal> decimal = scan_decimal(without_padding(text));
  if (!decimal) place.fail(subject + " is not a whole number; write digits only, with no separator or unit");
  const DecimalValue value =
      unambiguous_value(*decimal, notation == Notation::spreadsheet, notation, subject, place);
  if (value.fractional) place.fail(subject + " is fractional; count in the smallest unit, such as cents");
  return value.floor.whole;
}

Instant parse_instant(std::string_view text, Notation notation, std::string_view what, const Place& place) {
  if (const auto plain = plain_integer(text)) return {*plain};
  if (const auto date = scan_date(without_padding(text))) return *date;
  const std::string subject = fmt::format("{} {}", what, excerpt(text));
  const std::optional<Decimal> decimal = scan_decimal(without_padding(text));
  if (!decimal)
    place.fail(subject + " is not a time; write a number, or ISO 8601 such as 2024-01-31T12:00:00.5Z");
  return unambiguous_value(*decimal, false, notation, subject, place).floor;
}

NamedBalances parse_balances(std::string_view text, const Place& place) {
  NamedBalances balances;
  const char separator = text.find(';') == std::string_view::npos ? ',' : ';';
  for (std::size_t at = 0; at <= text.size();) {
    const std::string_view item = text.substr(at, text.find(separator, at) - at);
    at += item.size() + 1;
    const std::size_t equals = item.rfind('=');
    const std::string_view name =
        equals == std::string_view::npos ? "" : without_padding(item.substr(0, equals));
    const std::string_view number = equals == std::string_view::npos ? item : item.substr(equals + 1);
    if (!balances.empty() && balances.front().first.empty() != name.empty()) {
      place.fail(
          excerpt(text) +
          " names some accounts but not all; write it as p1=3,p2=0, with no separator inside a number");
    }
    balances.emplace_back(name,
                          Amount{parse_whole_number(number, Notation::spreadsheet, "the balance", place)});
  }
  return balances;
}

}  // namespace mtcheck::detail
