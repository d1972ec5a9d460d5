#include <mtcheck/properties/formats/history_builder.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace mtcheck::detail {
namespace {

// Splits text into rows of cells, as RFC 4180 says, and trims each cell.
class CsvRows {
 public:
  CsvRows(std::string_view text, char separator, const Place& start)
      : text_(text), separator_(separator), place_(start), line_(start.line) {}

  bool next() {
    if (at_ >= text_.size()) return false;
    place_.line = line_;
    cells_.clear();
    const std::size_t start = at_;
    do {
      cells_.push_back(next_cell());
      if (at_ - start > HistoryLimits::record_bytes || cells_.size() > HistoryLimits::names) {
        place_.fail(fmt::format("this row is longer than the limit of {} MiB or {} cells; shorten it",
                                HistoryLimits::record_bytes >> 20, HistoryLimits::names));
      }
    } while (take_ending() == separator_);
    ++line_;
    return true;
  }

  [[nodiscard]] const std::vector<std::string>& cells() const { return cells_; }
  [[nodiscard]] const Place& place() const { return place_; }

 private:
  char take_ending() { return at_ < text_.size() ? text_[at_++] : '\n'; }

  std::string_view up_to_separator() {
    const std::size_t start = at_;
    while (at_ < text_.size() && text_[at_] != separator_ && text_[at_] != '\n') ++at_;
    return without_padding(text_.substr(start, at_ - start));
  }

  std::string next_cell() {
    while (at_ < text_.size() && text_[at_] == ' ') ++at_;
    if (at_ == text_.size() || text_[at_] != '"') return std::string(up_to_separator());
    std::string cell;
    while (true) {
      const std::size_t quote = text_.find('"', ++at_);
      if (quote == std::string_view::npos) place_.fail("a quote is never closed; close it");
      cell += text_.substr(at_, quote - at_);
      at_ = quote + 1;
      if (at_ == text_.size() || text_[at_] != '"') break;
      cell += '"';
    }
    line_ += std::ranges::count(cell, '\n');
    if (!up_to_separator().empty())
      place_.fail("text follows a closing quote; double the quotes inside a cell");
    return std::string(without_padding(cell));
  }

  std::string_view text_;
  char separator_;
  Place place_;
  std::uint32_t line_;
  std::size_t at_ = 0;
  std::vector<std::string> cells_;
};

bool names_the_columns(std::string_view line, char separator, const Renames& renames) {
  bool process = false;
  bool op = false;
  for (std::size_t at = 0; at <= line.size();) {
    std::string_view cell = line.substr(at, line.find(separator, at) - at);
    at += cell.size() + 1;
    cell = without_padding(cell);
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') cell = cell.substr(1, cell.size() - 2);
    process |= field_named(renames(cell)) == Field::process;
    op |= field_named(renames(cell)) == Field::op;
  }
  return process && op;
}

// The rows from the header on. A title may stand above it.
std::optional<CsvRows> find_table(std::string_view text, std::string_view source, const Renames& renames) {
  constexpr std::uint32_t most_title_lines = 50;
  for (std::uint32_t line = 1, titles = 0; titles <= most_title_lines && !text.empty(); ++line) {
    const std::string_view candidate = text.substr(0, text.find('\n'));
    if (candidate.size() > HistoryLimits::record_bytes)
      return CsvRows(text, '\n', {source, line});  // refuses it
    for (const char separator : {',', ';', '\t', '|'}) {
      if (names_the_columns(candidate, separator, renames)) return CsvRows(text, separator, {source, line});
    }
    if (!candidate.empty()) ++titles;
    text.remove_prefix(std::min(candidate.size() + 1, text.size()));
  }
  return {};
}

std::vector<std::optional<Field>> columns_of(const CsvRows& header, const Renames& renames,
                                             HistoryBuilder& builder) {
  std::vector<std::optional<Field>> columns;
  for (const std::string& title : header.cells()) {
    const std::optional<Field> field = field_named(renames(title));
    if (field && std::ranges::count(columns, field) > 0)
      header.place().fail(fmt::format("duplicate column {}; keep one", excerpt(title)));
    if (!field) builder.ignore_field(title);
    columns.push_back(field);
  }
  return columns;
}

Record record_in_row(const CsvRows& rows, const std::vector<std::optional<Field>>& columns,
                     std::size_t width) {
  const std::vector<std::string>& cells = rows.cells();
  Record record;
  for (std::size_t column = 0; column < cells.size(); ++column) {
    if (column >= columns.size() && (!cells[column].empty() || cells.size() > width)) {
      rows.place().fail(
          fmt::format("{} cells under {} columns; a number such as 1,000 is ambiguous and splits in two, so "
                      "write 1000, and quote other text that holds the separator",
                      cells.size(), columns.size()));
    }
    if (!cells[column].empty() && columns[column]) record[*columns[column]] = cells[column];
  }
  if (const auto result = record[Field::result]; result && result->starts_with('{')) {
    DataReader reader(*result, Dialect::json, rows.place());
    record.balances = balances_in(*reader.next_record(), rows.place());
    if (reader.next_record() != nullptr) rows.place().fail("the result holds two maps; keep one");
  }
  return record;
}

bool is_blank_row(const CsvRows& rows) { return std::ranges::all_of(rows.cells(), &std::string::empty); }

// Rows may all end in spare separators. One row that is wider than the rest has a cell that was split.
std::size_t usual_width(CsvRows rows, std::size_t columns) {
  std::size_t narrowest = std::numeric_limits<std::size_t>::max();
  std::size_t seen = 0;
  for (; narrowest > columns && rows.next(); seen += is_blank_row(rows) ? 0 : 1) {
    if (!is_blank_row(rows)) narrowest = std::min(narrowest, rows.cells().size());
  }
  return seen > 1 ? std::max(narrowest, columns) : columns;
}

}  // namespace

bool has_csv_header(std::string_view text, const Renames& renames) {
  return find_table(text, "", renames).has_value();
}

RecordedHistory read_csv(std::string_view text, std::string_view source, const HistoryFacts& facts,
                         const Budget& budget) {
  std::optional<CsvRows> table = find_table(text, source, facts.renames);
  if (!table) {
    Place{source, 1}.fail(
        "this is no history: it does not start with a JSON or EDN record, and has no line of Jepsen's and no "
        "CSV header with the columns 'process' and 'op'; remove what stands before the first record, or map "
        "your columns as in --rename user=process (see docs/histories.md)");
  }
  CsvRows& rows = *table;
  rows.next();
  HistoryBuilder builder({}, facts, Notation::spreadsheet, {source}, budget);
  const std::vector<std::string> header = rows.cells();
  const std::vector<std::optional<Field>> columns = columns_of(rows, facts.renames, builder);
  const std::size_t width = usual_width(rows, columns.size());
  while (rows.next()) {
    if (!is_blank_row(rows) && rows.cells() != header)
      builder.add(record_in_row(rows, columns, width), rows.place());
  }
  return std::move(builder).finish("csv");
}

}  // namespace mtcheck::detail
