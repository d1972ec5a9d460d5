#include <mtcheck/src/text.hpp>

#include <algorithm>
#include <numeric>

namespace mtcheck::detail {
namespace {

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t best =
          std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string join(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (const std::string& item : items) {
    if (&item != items.data()) text += separator;
    text += item;
  }
  return text;
}

std::string names_of(ProcessSet processes, std::string_view separator) {
  std::vector<std::string> names;
  for (const ProcessId p : processes) names.push_back(to_string(p));
  return join(names, separator);
}

std::string with_commas(std::string digits) {
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string counted(std::uint64_t count, std::string_view noun, std::string_view plural) {
  const std::string many = plural.empty() ? std::string(noun) + "s" : std::string(plural);
  return with_commas(std::to_string(count)) + " " + (count == 1 ? std::string(noun) : many);
}

std::string suggest(std::string_view misspelt, const std::vector<std::string>& known) {
  misspelt = misspelt.substr(0, 100);
  const auto nearest = std::min_element(known.begin(), known.end(), [&](const auto& a, const auto& b) {
    return edit_distance(misspelt, a) < edit_distance(misspelt, b);
  });
  if (nearest != known.end() &&
      edit_distance(misspelt, *nearest) <= std::max<std::size_t>(2, misspelt.size() / 3)) {
    return "did you mean '" + *nearest + "'?";
  }
  return "use one of: " + join(known);
}

}  // namespace mtcheck::detail
