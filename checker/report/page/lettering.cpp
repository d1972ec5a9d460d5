#include <mtcheck/checker/report/page/lettering.hpp>

#include <mtcheck/checker/report/escape.hpp>

#include <fmt/core.h>

namespace mtcheck::detail {
namespace {

// A character's width goes to its first byte, so no cut by width falls inside a character.
int byte_width(char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  if (byte >= 0xE3) return 14;  // ideographs and emoji
  if (byte >= 0x80) return byte >= 0xC0 ? 9 : 0;
  if (std::string_view(" ,.:;'ijl").find(letter) != std::string_view::npos) return 4;
  if (std::string_view("\"()-frt").find(letter) != std::string_view::npos) return 6;
  if (std::string_view("mwMW%@").find(letter) != std::string_view::npos) return 13;
  return (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') ? 8 : 10;
}

std::size_t bytes_that_fit(std::string_view text, int width) {
  std::size_t bytes = 0;
  for (; bytes < text.size(); ++bytes) {
    width -= byte_width(text[bytes]);
    if (width < 0) break;
  }
  return bytes;
}

}  // namespace

int text_width(std::string_view text) {
  int width = 0;
  for (const char letter : text) width += byte_width(letter);
  return width;
}

std::string shortened(std::string_view text, int width) {
  if (bytes_that_fit(text, width) == text.size()) return std::string(text);
  const int half = (width - text_width("…")) / 2;
  return fmt::format("{}…{}", text.substr(0, bytes_that_fit(text, half)),
                     text.substr(bytes_that_fit(text, text_width(text) - half)));
}

std::vector<std::string> wrapped(std::string_view text, int width) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const std::size_t fits = std::max<std::size_t>(bytes_that_fit(text, width), 1);
    std::size_t end = text.substr(0, fits + 1).find('\n');
    if (end == std::string_view::npos && fits < text.size()) end = text.rfind(' ', fits);
    const bool at_gap = end != std::string_view::npos;
    lines.emplace_back(text.substr(0, at_gap ? end : fits));
    text.remove_prefix(at_gap ? end + 1 : fits);
  }
  return lines;
}

std::string svg_text(int x, int y, std::string_view style, std::string_view text) {
  return fmt::format("<text x='{}' y='{}' class='{}'>{}</text>", x, y, style, escape_xml(escape_line(text)));
}

}  // namespace mtcheck::detail
