// history.txt has an operation on each line: process, type, function, value and perhaps an error. jepsen.log
// has the same after a logger's prefix, among other lines.
#include <mtcheck/properties/formats/readers.hpp>

#include <mtcheck/properties/formats/scanner.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

constexpr std::string_view blanks = " \t";

std::string_view take_column(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of(blanks), line.size()));
  std::size_t length = 0;
  bool quoted = false;
  for (int depth = 0; length < line.size(); ++length) {
    const char letter = line[length];
    if (letter == '\\' && length + 1 < line.size()) {
      ++length;
    } else if (letter == '"') {
      quoted = !quoted;
    } else if (!quoted) {
      if (depth <= 0 && (letter == ' ' || letter == '\t')) break;
      depth += letter == '{' || letter == '[' || letter == '(' ? 1 : 0;
      depth -= letter == '}' || letter == ']' || letter == ')' ? 1 : 0;
    }
  }
  return std::exchange(line, line.substr(length)).substr(0, length);
}

// Empty unless the line tells of a client's operation.
std::string as_record(std::string_view line) {
  for (std::size_t at = 0; at < line.size(); at = std::min(line.find_first_of(blanks, at), line.size()) + 1) {
    std::string_view rest = line.substr(at);
    // Between tabs any name may be a process. A read that was passed over could hide a violation.
    const std::size_t name = std::min(rest.find_first_of(blanks), rest.size());
    const bool tabbed = !rest.starts_with(':') && rest.substr(name).starts_with("\t:");
    const std::size_t digits = tabbed ? name : Scanner(rest).digits().size();
    const std::size_t type_at = rest.find_first_not_of(blanks, digits);
    if (digits == 0 || type_at == digits || type_at == std::string_view::npos || rest[type_at] != ':')
      continue;
    const std::string_view process = take_column(rest);
    const std::string_view type = take_column(rest);
    const std::string_view function = take_column(rest);
    const auto is_type = [&](std::string_view known) { return equals_ignoring_case(type, known); };
    if (!is_type(":invoke") && !is_type(":ok") && !is_type(":fail") && !is_type(":info")) return {};
    const std::size_t before = line.substr(0, at).find_last_not_of(blanks);
    if (!tabbed && before != std::string_view::npos && line[before] != ':' && line[before] != '-') return {};
    const std::string_view value = take_column(rest);
    return fmt::format("{{:process {} :type {} :f {} :value {}}}", process, type, function,
                       value.empty() ? "nil" : value);
  }
  return {};
}

}  // namespace

std::string jepsen_text_as_edn(std::string_view text, const Budget& budget) {
  std::string edn;
  bool any = false;
  for (std::size_t lines = 1; !text.empty(); ++lines) {
    if (lines % 1024 == 0) budget.check();
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::string record = as_record(line);
    any |= !record.empty();
    edn += record + '\n';
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  return any ? edn : std::string();
}

}  // namespace mtcheck::detail
