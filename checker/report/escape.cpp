#include <mtcheck/checker/report/escape.hpp>

#include <initializer_list>
#include <utility>

namespace mtcheck::detail {
namespace {

using Replacements = std::initializer_list<std::pair<char, std::string_view>>;

std::string replaced(std::string_view text, Replacements replacements) {
  std::string out;
  for (const char& letter : text) {
    std::string_view piece(&letter, 1);
    for (const auto& [special, replacement] : replacements) {
      if (letter == special) piece = replacement;
    }
    out += piece;
  }
  return out;
}

// The length of the character at the start, or 0 if it is not valid UTF-8 or not allowed in XML.
std::size_t xml_character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= 0x20 || lead == '\n' || lead == '\t' ? 1 : 0;
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || length > text.size()) return 0;
  char32_t code = lead & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((static_cast<unsigned char>(next) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (static_cast<unsigned char>(next) & 0x3FU);
  }
  const bool overlong = (length == 3 && code < 0x800) || (length == 4 && code < 0x10000);
  const bool excluded =
      (code >= 0xD800 && code <= 0xDFFF) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
  return overlong || excluded ? 0 : length;
}

}  // namespace

std::string escape_xml(std::string_view text) {
  std::string valid;
  while (!text.empty()) {
    const std::size_t length = xml_character_length(text);
    valid += length > 0 ? text.substr(0, length) : "\xEF\xBF\xBD";
    text.remove_prefix(length > 0 ? length : 1);
  }
  return replaced(valid, {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string escape_line(std::string_view text) {
  std::string line(text);
  for (char& letter : line) {
    if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7F) letter = ' ';
  }
  return line;
}

std::string escape_csv(std::string_view text) {
  std::string cell = escape_line(text);
  const std::size_t first = cell.find_first_not_of(' ');
  const bool is_number =
      cell.find_first_not_of("0123456789", 1) == std::string::npos && cell.starts_with('-');
  if (first != std::string::npos && std::string_view("=+-@").find(cell[first]) != std::string_view::npos &&
      !is_number) {
    cell.insert(0, "'");
  }
  return cell.find_first_of("\",;") == std::string::npos ? cell : '"' + replaced(cell, {{'"', "\"\""}}) + '"';
}

std::string escape_latex(std::string_view text) {
  return replaced(escape_line(text), {{'\\', "\\textbackslash{}"},
                                      {'&', "\\&"},
                                      {'%', "\\%"},
                                      {'$', "\\$"},
                                      {'#', "\\#"},
                                      {'_', "\\_"},
                                      {'{', "\\{"},
                                      {'}', "\\}"},
                                      {'[', "{[}"},  // after \\ these two would be its options
                                      {'*', "{*}"},
                                      {'~', "\\textasciitilde{}"},
                                      {'^', "\\textasciicircum{}"},
                                      {'<', "\\textless{}"},
                                      {'>', "\\textgreater{}"},
                                      {'|', "\\textbar{}"}});
}

std::string escape_markdown(std::string_view text) {
  return replaced(escape_line(text), {{'\\', "\\\\"},
                                      {'|', "\\|"},
                                      {'*', "\\*"},
                                      {'_', "\\_"},
                                      {'`', "\\`"},
                                      {'[', "\\["},
                                      {'~', "\\~"},
                                      {'$', "\\$"},
                                      {'&', "&amp;"},
                                      {'<', "&lt;"}});
}

std::string escape_github_message(std::string_view text) {
  return replaced(text, {{'%', "%25"}, {'\r', "%0D"}, {'\n', "%0A"}});
}

std::string escape_github_property(std::string_view text) {
  return replaced(escape_github_message(text), {{':', "%3A"}, {',', "%2C"}});
}

}  // namespace mtcheck::detail
