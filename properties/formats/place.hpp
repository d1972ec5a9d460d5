// Where in a history file something stands, and how large such a file may be.
#pragma once

#include <mtcheck/src/vocabulary.hpp>

#include <cstdint>
#include <string>
#include <string_view>

namespace mtcheck::detail {

// docs/histories.md states these.
struct HistoryLimits {
  static constexpr std::uint64_t file_bytes = std::uint64_t{8} << 30;
  static constexpr std::size_t record_bytes = std::size_t{16} << 20;
  static constexpr std::size_t nesting = 200;
  static constexpr std::size_t names = 100'000;
  static constexpr std::size_t operations = 50'000'000;
};

struct Place {
  std::string_view source;
  std::uint32_t line = 0;  // 0 for the whole source

  [[noreturn]] void fail(const std::string& complaint) const {
    throw InputError(std::string(source) + (line == 0 ? "" : ":" + std::to_string(line)) + ": " + complaint);
  }
};

// Quotes text from a file for a message: short, and free of control characters.
inline std::string excerpt(std::string_view text) {
  std::size_t length = text.size() > 60 ? 57 : text.size();
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown = "'";
  for (const char letter : text.substr(0, length))
    shown += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  return shown + (length < text.size() ? "...'" : "'");
}

}  // namespace mtcheck::detail
