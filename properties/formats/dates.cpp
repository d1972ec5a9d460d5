#include <mtcheck/properties/formats/scalars.hpp>

#include <mtcheck/properties/formats/scanner.hpp>

#include <array>
#include <chrono>

namespace mtcheck::detail {
namespace {

std::optional<std::int64_t> midnight_of(int year, int month, int day) {
  if (year < 0 || month < 1 || month > 12 || day < 1 || day > 31) return {};
  const std::chrono::year_month_day date{std::chrono::year(year), std::chrono::month(month),
                                         std::chrono::day(day)};
  if (!date.ok()) return {};
  return std::chrono::sys_days(date).time_since_epoch().count() * std::int64_t{86'400};
}

int month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> months{"january",   "february", "march",    "april",
                                                    "may",       "june",     "july",     "august",
                                                    "september", "october",  "november", "december"};
  for (std::size_t k = 0; k < months.size() && word.size() >= 3; ++k) {
    if (equals_ignoring_case(word, months[k].substr(0, word.size()))) return static_cast<int>(k) + 1;
  }
  return -1;
}

int take_year(Scanner& scanner) {
  const std::string_view digits = scanner.digits();
  if (digits.size() == 2) return 2000 + Scanner(digits).fixed(2);
  return digits.size() == 4 ? Scanner(digits).fixed(4) : -1;
}

std::optional<WrittenTime> take_day(Scanner& scanner) {
  const auto plainly = [](int year, int month, int day) -> std::optional<WrittenTime> {
    const auto midnight = midnight_of(year, month, day);
    if (!midnight) return {};
    return WrittenTime{{*midnight, 0, Instant::Clock::local_date}};
  };
  if (const std::string_view name = scanner.word(); !name.empty()) {
    scanner.run_of(". ", 2);
    const int day = scanner.number(1, 2);
    scanner.run_of(", ", 2);
    return plainly(take_year(scanner), month_named(name), day);
  }
  const std::size_t width = Scanner(scanner).digits().size();
  const int first = scanner.number(1, 4);
  const std::string_view separator = scanner.run_of("-/. ", 2);
  if (width == 8 || width == 4) {
    const int month = scanner.number(width == 8 ? 2 : 1, 2);
    if (scanner.run_of("-/. ", 2) != separator) return {};
    return plainly(first, month, scanner.number(width == 8 ? 2 : 1, 2));
  }
  if (width > 2 || separator.empty()) return {};
  if (const std::string_view name = scanner.word(); !name.empty()) {
    scanner.run_of("-/., ", 2);
    return plainly(take_year(scanner), month_named(name), first);
  }
  const int second = scanner.number(1, 2);
  if (scanner.run_of("-/. ", 2) != separator) return {};
  // 26-03-04 may as well start with its year.
  if (separator == "-" && Scanner(scanner).digits().size() != 4) return {};
  const int year = take_year(scanner);
  std::optional<WrittenTime> day_first = plainly(year, second, first);
  std::optional<WrittenTime> month_first = plainly(year, first, second);
  if (!day_first || (!month_first && first != second)) {
    if (day_first) day_first->order = WrittenTime::Order::day_first;
    if (month_first) month_first->order = WrittenTime::Order::month_first;
    return day_first ? day_first : month_first;
  }
  day_first->if_month_first = month_first->instant.whole - day_first->instant.whole;
  // Nobody puts the month first with dots.
  if (separator.starts_with('.')) day_first->order = WrittenTime::Order::day_first;
  return day_first;
}

bool take_time_of_day(Scanner& scanner, Instant& instant) {
  int hour = scanner.number(1, 2);
  scanner.take(":");
  const int minute = scanner.fixed(2);
  const bool colon = scanner.take(":") != 0;
  const int second = colon || !Scanner(scanner).digits().empty() ? scanner.fixed(2) : 0;
  if (hour < 0 || hour > 24 || minute < 0 || minute > 59 || second < 0 || second > 60) return false;
  if (scanner.take(".,") != 0) {
    std::int64_t unit = Instant::fraction_unit;
    for (const char digit : scanner.digits()) instant.fraction += (unit /= 10) * (digit - '0');
  }
  scanner.run_of(" \xC2\xA0\xE2\x80\xAF");  // with the no-break spaces
  std::string_view word = scanner.word();
  if (const bool afternoon = equals_ignoring_case(word, "pm");
      afternoon || equals_ignoring_case(word, "am")) {
    if (hour < 1 || hour > 12) return false;
    hour = hour % 12 + (afternoon ? 12 : 0);
    scanner.take(" ");
    word = scanner.word();
  }
  instant.whole += hour * 3600 + minute * 60 + second;
  const bool universal = equals_ignoring_case(word, "z") || equals_ignoring_case(word, "utc") ||
                         equals_ignoring_case(word, "gmt");
  const char sign = scanner.take("+-");
  if (universal || sign != 0) instant.clock = Instant::Clock::zoned_date;
  if (sign != 0) {
    const int hours = scanner.fixed(2);
    const int minutes = scanner.take(":") == 0 && scanner.at_end() ? 0 : scanner.fixed(2);
    if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return false;
    instant.whole -= std::int64_t{sign == '+' ? 60 : -60} * (hours * 60 + minutes);
  }
  return (universal || word.empty()) && scanner.at_end();
}

}  // namespace

std::optional<WrittenTime> scan_date(std::string_view text) {
  Scanner scanner(text);
  std::optional<WrittenTime> time = take_day(scanner);
  if (!time || scanner.at_end()) return time;
  if (scanner.run_of("Tt, ", 2).empty() || !take_time_of_day(scanner, time->instant)) return {};
  return time;
}

}  // namespace mtcheck::detail
