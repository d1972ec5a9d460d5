#include <mtcheck/checker/report/nesting_report.hpp>

#include <mtcheck/checker/report/compare_report.hpp>
#include <mtcheck/checker/report/escape.hpp>
#include <mtcheck/checker/report/witness_report.hpp>
#include <mtcheck/properties/formats/json_lines.hpp>
#include <mtcheck/src/text.hpp>

#include <fmt/core.h>
#include <boost/json/value.hpp>

#include <algorithm>
#include <sstream>

namespace mtcheck::detail {
namespace {

std::string names_equal_to(const Nesting& nesting, std::size_t first) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < nesting.specs.size(); ++k) {
    if (nesting.first_equal[k] == first) names.push_back(full_name(nesting.specs[k]));
  }
  return join(names, " = ");
}

std::string edge_text(const Nesting& nesting, std::size_t number) {
  const auto [weaker, stronger] = nesting.edges[number];
  return fmt::format("{}. {} allows this, and {} forbids it.\n{}", number + 1,
                     full_name(nesting.specs[weaker]), full_name(nesting.specs[stronger]),
                     history_text(nesting.pairs[weaker][stronger].history));
}

// The weakest are on top.
struct NestingLayout {
  static constexpr int letter = 8;
  static constexpr int margin = 16;
  static constexpr int row_height = 84;

  explicit NestingLayout(const Nesting& nesting) : row(nesting.specs.size()), x(nesting.specs.size()) {
    for (std::size_t pass = 0; pass < row.size(); ++pass) {
      for (const auto& [weaker, stronger] : nesting.edges)
        row[stronger] = std::max(row[stronger], row[weaker] + 1);
    }
    std::vector<int> used(row.size(), margin);
    for (std::size_t k = 0; k < row.size(); ++k) {
      if (nesting.first_equal[k] != k) continue;
      const int box = box_width(nesting, k);
      x[k] = used[row[k]] + box / 2;
      used[row[k]] += box + margin;
    }
    width = std::ranges::max(used);
    for (std::size_t k = 0; k < row.size(); ++k) x[k] += (width - used[row[k]]) / 2;
  }
  static int box_width(const Nesting& nesting, std::size_t k) {
    return letter * static_cast<int>(names_equal_to(nesting, k).size()) + 24;
  }
  [[nodiscard]] int y(std::size_t k) const { return 2 * margin + row[k] * row_height; }

  std::vector<int> row;
  std::vector<int> x;  // of the middle
  int width = 0;
};

}  // namespace

std::string nesting_text(const Nesting& nesting, TableFormat format) {
  Table table{{"allowed by \\ forbidden by"}};
  for (std::size_t a = 0; a < nesting.specs.size(); ++a) {
    table.front().push_back(full_name(nesting.specs[a]));
    table.push_back({full_name(nesting.specs[a])});
    for (const CompareResult& pair : nesting.pairs[a]) {
      table.back().push_back(pair.verdict == Verdict::violated
                                 ? counted(pair.history.operations.size(), "operation")
                             : pair.verdict == Verdict::holds ? "none"
                                                              : "unknown");
    }
  }
  if (format != TableFormat::text) return table_text(table, format);
  std::string text = fmt::format(
      "The smallest history that the row allows and the column forbids:\n\n{}\nbounds: {}; {:.2f} s\n",
      table_text(table, format), bounds_text(nesting.bounds), nesting.seconds);
  for (const std::vector<CompareResult>& row : nesting.pairs) {
    const auto open = std::ranges::find(row, Verdict::unknown, &CompareResult::verdict);
    if (open == row.end()) continue;
    text += "unknown: " + open->judgement.reason + "\n";
    break;
  }
  for (std::size_t k = 0; k < nesting.specs.size(); ++k) {
    if (std::ranges::count(nesting.first_equal, k) > 1)
      text += "Within the bounds, " + names_equal_to(nesting, k) + ".\n";
  }
  for (std::size_t number = 0; number < nesting.edges.size(); ++number)
    text += "\n" + edge_text(nesting, number);
  return text;
}

boost::json::object nesting_json(const Nesting& nesting) {
  boost::json::array names;
  boost::json::array pairs;
  for (std::size_t a = 0; a < nesting.specs.size(); ++a) {
    names.emplace_back(full_name(nesting.specs[a]));
    for (std::size_t b = 0; b < nesting.specs.size(); ++b) {
      if (a == b) continue;
      const CompareResult& pair = nesting.pairs[a][b];
      boost::json::object entry{{"allows", full_name(nesting.specs[a])},
                                {"forbids", full_name(nesting.specs[b])},
                                {"verdict", to_string(pair.verdict)}};
      entry["edge"] = std::ranges::any_of(
          nesting.edges, [&](const Nesting::Edge& edge) { return edge.weaker == a && edge.stronger == b; });
      if (pair.verdict == Verdict::violated) entry["history"] = to_json_lines(pair.history);
      if (pair.verdict == Verdict::unknown) entry["reason"] = pair.judgement.reason;
      pairs.emplace_back(std::move(entry));
    }
  }
  return {{"verdict", to_string(nesting.verdict)},
          {"seconds", nesting.seconds},
          {"bounds", bounds_json(nesting.bounds)},
          {"specs", std::move(names)},
          {"pairs", std::move(pairs)}};
}

std::string nesting_svg(const Nesting& nesting) {
  const NestingLayout layout(nesting);
  std::string edges;
  std::string boxes;
  std::string legend =
      "A line leads down to a stronger specification.\nBounds: " + bounds_text(nesting.bounds) + "\n";
  if (nesting.verdict == Verdict::unknown) legend += "Some pairs are undecided, so lines may be missing.\n";
  int width = layout.width;
  for (std::size_t number = 0; number < nesting.edges.size(); ++number) {
    const auto [weaker, stronger] = nesting.edges[number];
    const int top = layout.y(weaker) + 14;
    const int bottom = layout.y(stronger) - 14;
    // One that skips a row goes round the boxes.
    const bool skips = layout.row[stronger] > layout.row[weaker] + 1;
    const int bend = skips ? 3 * width / 2 : (layout.x[weaker] + layout.x[stronger]) / 2;
    const int middle = (layout.x[weaker] + 2 * bend + layout.x[stronger]) / 4;
    width = std::max(width, middle + 2 * NestingLayout::margin);
    edges += fmt::format(
        R"(<g><title>{7}</title><path d="M{0} {1}Q{2} {3} {4} {5}" fill="none" stroke="#555"/>)"
        R"(<circle cx="{6}" cy="{3}" r="10" fill="#fff" stroke="#555"/><text x="{6}" y="{3}" dy="4" text-anchor="middle">{8}</text></g>)"
        "\n",
        layout.x[weaker], top, bend, (top + bottom) / 2, layout.x[stronger], bottom, middle,
        escape_xml(edge_text(nesting, number)), number + 1);
    legend += "\n" + edge_text(nesting, number);
  }
  for (std::size_t k = 0; k < nesting.specs.size(); ++k) {
    if (nesting.first_equal[k] != k) continue;
    const int box = NestingLayout::box_width(nesting, k);
    boxes +=
        fmt::format(R"(<rect x="{}" y="{}" width="{}" height="28" rx="6" fill="#e8effa" stroke="#2b5797"/>)"
                    R"(<text x="{}" y="{}" dy="4" text-anchor="middle">{}</text>)"
                    "\n",
                    layout.x[k] - box / 2, layout.y(k) - 14, box, layout.x[k], layout.y(k),
                    escape_xml(names_equal_to(nesting, k)));
  }
  const int left = width + NestingLayout::margin;
  int baseline = NestingLayout::margin;
  std::istringstream lines(legend);
  for (std::string line; std::getline(lines, line);) {
    baseline += line.empty() ? 8 : 17;
    width = std::max(width, left + NestingLayout::letter * static_cast<int>(line.size() + 2));
    if (!line.empty())
      boxes += fmt::format("<text x=\"{}\" y=\"{}\">{}</text>\n", left + (line.starts_with(' ') ? 16 : 0),
                           baseline, escape_xml(line));
  }
  const int height = std::max(baseline, (std::ranges::max(layout.row) + 1) * NestingLayout::row_height) +
                     NestingLayout::margin;
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" font-family="monospace" font-size="13">)"
      "\n<title>How the specifications nest</title>\n<rect width=\"{0}\" height=\"{1}\" "
      "fill=\"#fff\"/>\n{2}{3}</svg>\n",
      width, height, edges, boxes);
}

}  // namespace mtcheck::detail
