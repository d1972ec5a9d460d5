#include <mtcheck/checker/report/table.hpp>

#include <mtcheck/checker/report/escape.hpp>
#include <mtcheck/src/text.hpp>

#include <algorithm>
#include <array>

namespace mtcheck::detail {
namespace {

std::size_t display_width(const std::string& text) {
  const auto starts_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; };
  return static_cast<std::size_t>(std::count_if(text.begin(), text.end(), starts_character));
}

void align(Table& table) {
  for (std::size_t column = 0; column + 1 < table.front().size(); ++column) {
    std::size_t width = 0;
    for (const auto& row : table) width = std::max(width, display_width(row[column]));
    for (auto& row : table) row[column].append(width - display_width(row[column]), ' ');
  }
}

}  // namespace

std::string table_text(Table table, TableFormat format) {
  constexpr std::array escapes{escape_line, escape_markdown, escape_csv, escape_latex};
  for (auto& row : table) {
    for (std::string& cell : row) cell = escapes.at(static_cast<std::size_t>(format))(cell);
  }
  const std::size_t columns = table.front().size();
  if (format == TableFormat::markdown) table.emplace(table.begin() + 1, columns, "---");
  if (format == TableFormat::text) align(table);

  std::string text;
  for (const auto& row : table) {
    if (format == TableFormat::markdown) {
      text += "| " + join(row, " | ") + " |\n";
    } else if (format == TableFormat::latex) {
      text += join(row, " & ") + (&row == table.data() ? " \\\\\n\\hline\n" : " \\\\\n");
    } else {
      text += join(row, format == TableFormat::csv ? "," : "  ") + "\n";
    }
  }
  if (format != TableFormat::latex) return text;
  return "\\begin{tabular}{" + std::string(columns, 'l') + "}\n\\hline\n" + text +
         "\\hline\n\\end{tabular}\n";
}

}  // namespace mtcheck::detail
