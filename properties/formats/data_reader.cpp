#include <mtcheck/properties/formats/data_reader.hpp>

#include <mtcheck/properties/formats/scalars.hpp>
#include <mtcheck/properties/formats/text_file.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace mtcheck::detail {
namespace {

bool is_decimal_digit(char letter) { return letter >= '0' && letter <= '9'; }

// A number may serve as a name, and account 1.0 is account 1.
std::string_view without_zero_fraction(std::string_view number) {
  const std::size_t last = number.find_last_not_of('0');
  const bool has_one = last != std::string_view::npos && number[last] == '.' && number.find('.') == last;
  return has_one ? number.substr(0, last) : number;
}

bool ends_token(char letter) {
  switch (letter) {
    case ',':
    case ';':
    case '"':
    case '(':
    case ')':
    case '[':
    case ']':
    case '{':
    case '}':
      return true;
    default:
      return static_cast<unsigned char>(letter) <= ' ';
  }
}

}  // namespace

const Datum* Datum::find(std::string_view key, const Place& place) const {
  const Datum* found = nullptr;
  for_each_entry([&](const Datum& name, const Datum& value) {
    if (!equals_ignoring_case(name.text, key)) return;
    if (found != nullptr) place.fail(fmt::format("duplicate key {}; keep one", excerpt(key)));
    found = &value;
  });
  return found != nullptr && found->kind == Kind::nil ? nullptr : found;
}

std::optional<Dialect> detect_dialect(std::string_view text) {
  bool edn = false;
  const auto skip_to = [&](std::size_t at) { text.remove_prefix(std::min(at, text.size())); };
  const auto skip_blanks = [&] {
    for (skip_to(text.find_first_not_of(" \t\n")); text.starts_with(';');
         skip_to(text.find_first_not_of(" \t\n"))) {
      edn = true;
      skip_to(text.find('\n'));
    }
  };
  skip_blanks();
  if (text.starts_with('[') || text.starts_with('(')) {
    edn |= text.starts_with('(');
    skip_to(1);
    skip_blanks();
    if (text.starts_with(']') || text.starts_with(')')) return Dialect::edn;
  }
  if (text.starts_with('#')) {
    edn = true;
    skip_to(text.find_first_of(" \n{"));
    skip_blanks();
  }
  if (!text.starts_with('{')) return {};
  skip_to(1);
  skip_blanks();
  return edn || text.starts_with(':') ? Dialect::edn : Dialect::json;
}

DataReader::DataReader(std::string_view text, Dialect dialect, const Place& start, const Renames* renames)
    : text_(text),
      dialect_(dialect),
      renames_(renames != nullptr && !renames->empty() ? renames : nullptr),
      place_(start),
      line_(start.line) {}

const Datum* DataReader::next_record() {
  record_.clear();
  if (!decoded_.empty()) decoded_.clear();
  while (true) {
    skip_blanks();
    place_.line = line_;
    record_start_ = at_;
    if (dialect_ == Dialect::edn) skip_ignored(0);
    place_.line = line_;
    if (enclosing_closer_ == 0 && (peek() == '[' || peek() == '(')) {
      enclosing_closer_ = peek() == '[' ? ']' : ')';
      first_in_list_ = true;
    } else if (enclosing_closer_ != 0 && peek() == enclosing_closer_) {
      enclosing_closer_ = 0;
    } else {
      break;
    }
    ++at_;
  }
  if (at_ == text_.size()) {
    if (enclosing_closer_ != 0) fail_expecting(fmt::format("a closing '{}'", enclosing_closer_));
    return nullptr;
  }
  if (dialect_ == Dialect::edn) {
    read_edn(0);
  } else {
    if (enclosing_closer_ != 0 && !std::exchange(first_in_list_, false)) {
      if (peek() != ',') fail_expecting("',' between records");
      ++at_;
      skip_blanks();
      place_.line = line_;
    }
    read_json(0);
  }
  if (record_.front().kind != Datum::Kind::map)
    fail("expected a record in braces; remove what stands between records");
  if (renames_ != nullptr) {
    record_.front().for_each_entry(
        [&](const Datum& key, const Datum&) { record_[&key - record_.data()].text = (*renames_)(key.text); });
  }
  return record_.data();
}

// A missing brace shows only lines later, so the line to name is the one where the record starts.
void DataReader::fail(const std::string& complaint) const {
  place_.fail(line_ == place_.line ? complaint : fmt::format("{} (noticed on line {})", complaint, line_));
}

void DataReader::fail_expecting(std::string_view wanted) const {
  const std::string_view rest = text_.substr(at_, 80);
  const std::string found = rest.empty()           ? "the end of the file"
                            : rest.front() == '\n' ? "the end of the line"
                                                   : excerpt(rest.substr(0, rest.find('\n')));
  fail(fmt::format("broken {}: expected {}, but found {}; complete or remove this record",
                   dialect_ == Dialect::json ? "JSON" : "EDN", wanted, found));
}

void DataReader::skip_blanks_and_comments() {
  while (true) {
    const char letter = peek();
    if (letter == '\n') {
      ++line_;
    } else if (dialect_ == Dialect::edn && letter == ';') {
      at_ = std::min(text_.find('\n', at_), text_.size()) - 1;
    } else if (letter != ' ' && letter != '\t' && !(letter == ',' && dialect_ == Dialect::edn)) {
      return;
    }
    ++at_;
  }
}

// Blanks, and the values that "#_" discards.
void DataReader::skip_ignored(std::size_t depth) {
  for (skip_blanks(); peek() == '#' && peek(1) == '_'; skip_blanks()) {
    at_ += 2;
    const std::size_t kept = record_.size();
    read_edn(depth + 1);
    record_.resize(kept);
  }
}

void DataReader::add(Datum::Kind kind, std::string_view text) {
  if (at_ - record_start_ > HistoryLimits::record_bytes) {
    fail(fmt::format("this record is longer than the limit of {} MiB; shorten it",
                     HistoryLimits::record_bytes >> 20));
  }
  record_.push_back({kind, 1, text});
}

void DataReader::read_json(std::size_t depth) {
  if (depth > HistoryLimits::nesting)
    fail(fmt::format("nesting deeper than the limit of {}; flatten it", HistoryLimits::nesting));
  const char opener = peek();
  if (opener == '"') {
    read_string();
    return;
  }
  if (opener != '{' && opener != '[') {
    const std::string_view token = read_token();
    if (token == "null") {
      add(Datum::Kind::nil);
    } else if (token == "true" || token == "false") {
      add(Datum::Kind::boolean, token);
    } else if (!token.empty() && (token.front() == '-' || is_decimal_digit(token.front()))) {
      add(Datum::Kind::number, without_zero_fraction(token));
    } else {
      at_ -= token.size();
      fail_expecting("a value");
    }
    return;
  }

  const bool map = opener == '{';
  const char closer = map ? '}' : ']';
  const std::size_t start = record_.size();
  add(map ? Datum::Kind::map : Datum::Kind::list);
  ++at_;
  for (skip_blanks(); peek() != closer; skip_blanks()) {
    if (record_.size() > start + 1) {
      if (peek() != ',') fail_expecting(fmt::format("',' or '{}'", closer));
      ++at_;
      skip_blanks();
    }
    if (map) {
      if (peek() != '"')
        fail_expecting(is_decimal_digit(peek()) ? "a key (a number may not hold a comma)"
                                                : "a key in double quotes");
      read_string();
      skip_blanks();
      if (peek() != ':') fail_expecting("':'");
      ++at_;
      skip_blanks();
    }
    read_json(depth + 1);
  }
  ++at_;
  record_[start].extent = static_cast<std::uint32_t>(record_.size() - start);
}

void DataReader::read_edn(std::size_t depth) {
  if (depth > HistoryLimits::nesting)
    fail(fmt::format("nesting deeper than the limit of {}; flatten it", HistoryLimits::nesting));
  skip_ignored(depth);
  const char opener = peek();
  if (opener == '"') {
    read_string();
  } else if (opener == '{') {
    read_edn_collection(Datum::Kind::map, '}', depth);
  } else if (opener == '[' || opener == '(') {
    read_edn_collection(Datum::Kind::list, opener == '[' ? ']' : ')', depth);
  } else if (opener == '#' && peek(1) == '{') {
    ++at_;
    read_edn_collection(Datum::Kind::set, '}', depth);
  } else if (opener == '#' && peek(1) != '#' && peek(1) != '\'') {
    read_token();  // A tagged value stands for the value.
    read_edn(depth + 1);
  } else {
    read_edn_token();
  }
}

void DataReader::read_edn_collection(Datum::Kind kind, char closer, std::size_t depth) {
  const std::size_t start = record_.size();
  add(kind);
  ++at_;
  std::size_t items = 0;
  for (skip_ignored(depth); peek() != closer; skip_ignored(depth), ++items) {
    if (at_ == text_.size()) fail_expecting(fmt::format("a closing '{}'", closer));
    read_edn(depth + 1);
  }
  if (kind == Datum::Kind::map && items % 2 != 0)
    fail_expecting("a value for each key (a comma inside a number splits it)");
  ++at_;
  record_[start].extent = static_cast<std::uint32_t>(record_.size() - start);
}

void DataReader::read_edn_token() {
  const std::size_t start = at_;
  if (peek() == '\\' && peek(1) != '\0' && peek(1) != '\n') at_ += 2;  // a character, which may be a bracket
  read_token();
  std::string_view token = text_.substr(start, at_ - start);
  if (token.empty()) fail_expecting("a value");
  const bool has_sign = token.size() > 1 && (token.front() == '-' || token.front() == '+');
  if (is_decimal_digit(token[has_sign ? 1 : 0])) {
    if (token.ends_with('N') || token.ends_with('M')) token.remove_suffix(1);
    add(Datum::Kind::number, without_zero_fraction(token));
  } else if (token == "nil") {
    add(Datum::Kind::nil);
  } else if (token == "true" || token == "false") {
    add(Datum::Kind::boolean, token);
  } else {
    add(Datum::Kind::text, token.substr(token.starts_with(':') ? 1 : 0));
  }
}

std::string_view DataReader::read_token() {
  const std::size_t start = at_;
  while (!ends_token(peek())) ++at_;
  return text_.substr(start, at_ - start);
}

void DataReader::read_string() {
  const std::size_t first = at_ + 1;
  std::size_t end = first;
  while (end < text_.size() && text_[end] > '"' && text_[end] != '\\') ++end;
  at_ = end;
  if (peek() != '"') return read_rest_of_string(first);
  ++at_;
  add(Datum::Kind::text, {text_.data() + first, end - first});
}

void DataReader::read_rest_of_string(std::size_t start) {
  for (std::string* decoded = nullptr;;) {
    const char letter = peek();
    if (letter == '"' || letter == '\\') {
      const std::string_view plain = text_.substr(start, at_++ - start);
      if (letter == '"') {
        add(Datum::Kind::text, decoded == nullptr ? plain : std::string_view(decoded->append(plain)));
        return;
      }
      if (decoded == nullptr) decoded = &decoded_.emplace_back();
      read_escape(decoded->append(plain));
      start = at_;
      continue;
    }
    if (letter == '\0' || (letter == '\n' && dialect_ == Dialect::json)) fail_expecting("a closing '\"'");
    if (letter == '\n') ++line_;
    ++at_;
  }
}

void DataReader::read_escape(std::string& decoded) {
  constexpr std::string_view written = "\"\\/bfnrt";
  constexpr std::string_view meant = "\"\\/\b\f\n\r\t";
  if (const std::size_t known = written.find(peek()); known != std::string_view::npos) {
    decoded += meant[known];
    ++at_;
  } else if (peek() == 'u') {
    std::uint32_t code = read_hex_unit();
    if (code >= 0xD800 && code < 0xDC00 && peek() == '\\' && peek(1) == 'u') {
      ++at_;
      code = 0x10000 + ((code - 0xD800) << 10) + (read_hex_unit() & 0x3FF);
    }
    append_utf8(decoded, code >= 0xD800 && code < 0xE000 ? 0xFFFD : code);
  } else if (dialect_ == Dialect::edn) {
    decoded += '\\';  // Clojure prints regular expressions with escapes of their own.
  } else {
    fail_expecting("an escape such as \\\\ or \\n");
  }
}

std::uint32_t DataReader::read_hex_unit() {
  const std::string_view digits = text_.substr(at_ + 1, 4);
  std::uint32_t unit = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr - digits.data() != 4) {
    fail_expecting("four hexadecimal digits");
  }
  at_ += 5;
  return unit;
}

}  // namespace mtcheck::detail
