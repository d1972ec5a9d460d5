#include <mtcheck/properties/formats/scalars.hpp>

#include <mtcheck/properties/formats/scanner.hpp>
#include <mtcheck/properties/formats/text_file.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

namespace mtcheck::detail {
namespace {

constexpr std::int64_t fraction_unit = Instant::fraction_unit;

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

std::string folded(std::string_view text) {
  std::string lower;
  for (text = without_padding(text); !text.empty(); text.remove_prefix(1)) {
    const std::uint32_t lead = static_cast<unsigned char>(text[0]);
    if (lead < 0xC3 || lead > 0xD0 || text.size() < 2) {
      lower += static_cast<char>(lead >= 'A' && lead <= 'Z' ? lead + 32 : lead);
      continue;
    }
    text.remove_prefix(1);
    std::uint32_t code = (lead & 0x1F) << 6 | (text[0] & 0x3F);
    const auto within = [&](std::uint32_t first, std::uint32_t last) {
      return first <= code && code <= last;
    };
    if ((within(0xC0, 0xDE) && code != 0xD7) || within(0x391, 0x3A9) || within(0x410, 0x42F)) {
      code += 32;
    } else if (within(0x400, 0x40F)) {
      code += 80;
    } else if (within(0x100, 0x137) || within(0x14A, 0x177)) {
      code |= 1;
    } else if (within(0x139, 0x148) || within(0x179, 0x17E)) {
      code += code % 2;
    }
    append_utf8(lower, code);
  }
  return lower;
}

Money parse_money(std::string_view text, Notation notation, std::string_view what, const Place& place) {
  if (const auto plain = plain_integer(text)) return {*plain};
  const std::string subject = fmt::format("{} {}", what, excerpt(text));
  std::optional<Decimal> decimal = scan_decimal(without_padding(text));
  if (!decimal)
    place.fail(subject + " is not a number; write it as 1234.50, with no unit and no other separator");
  unambiguous_value(*decimal, notation == Notation::spreadsheet, notation, subject, place);
  constexpr int most_places = 18;
  const int exponent = decimal->exponent.value_or(0);
  // Trailing zeros are kept only as far as they fit.
  for (int places = static_cast<int>(
           std::clamp<std::int64_t>(std::ssize(decimal->fraction) - exponent, 0, most_places));
       ; --places) {
    decimal->exponent = exponent + places;
    const DecimalValue value = value_of(*decimal);
    if (value.fractional) place.fail(subject + " has more digits than 64 bits hold; round it");
    if (!value.too_large) return {value.floor.whole, places, decimal->point == ',' ? ',' : '.'};
  }
}

std::int64_t parse_whole_number(std::string_view text, Notation notation, std::string_view what,
                                const Place& place) {
  if (const auto plain = plain_integer(text)) return *plain;
  const std::string subject = fmt::format("{} {}", what, excerpt(text));
  const std::optional<Decimal> decimal = scan_decimal(without_padding(text));
  if (!decimal) place.fail(subject + " is not a whole number; write digits only, with no separator or unit");
  const DecimalValue value =
      unambiguous_value(*decimal, notation == Notation::spreadsheet, notation, subject, place);
  if (value.fractional) place.fail(subject + " is fractional; write a whole number");
  return value.floor.whole;
}

WrittenTime parse_time(std::string_view text, Notation notation, std::string_view what, const Place& place) {
  if (const auto plain = plain_integer(text)) return {{*plain}};
  if (const auto date = scan_date(without_padding(text))) return *date;
  const std::string subject = fmt::format("{} {}", what, excerpt(text));
  const std::optional<Decimal> decimal = scan_decimal(without_padding(text));
  if (!decimal)
    place.fail(subject + " is not a time; write a number, or a date such as 2024-01-31T12:00:00.5Z");
  return {unambiguous_value(*decimal, false, notation, subject, place).floor};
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
      place.fail(excerpt(text) +
                 " names some accounts but not all; write it as p1=3,p2=0, or with decimal commas as "
                 "'p1=3,50;p2=0'");
    }
    balances.emplace_back(name, parse_money(number, Notation::spreadsheet, "the balance", place));
  }
  return balances;
}

}  // namespace mtcheck::detail
