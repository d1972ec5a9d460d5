#include <mtcheck/properties/formats/text_file.hpp>

#include <mtcheck/src/vocabulary.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace mtcheck::detail {
namespace {

std::string from_utf16(std::string_view bytes, bool big_endian, const std::string& source) {
  const auto broken = [&] {
    return InputError(source + ": looks like UTF-16, but is cut short or damaged; save it again as UTF-8");
  };
  if (bytes.size() % 2 != 0) throw broken();
  const auto unit = [&](std::size_t at) -> std::uint32_t {
    if (at >= bytes.size()) throw broken();
    const std::uint32_t first = static_cast<unsigned char>(bytes[at]);
    const std::uint32_t second = static_cast<unsigned char>(bytes[at + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 2) {
    std::uint32_t code = unit(at);
    if (code >= 0xD800 && code < 0xE000) {
      at += 2;
      const std::uint32_t low = unit(at);
      if (code >= 0xDC00 || low < 0xDC00 || low >= 0xE000) throw broken();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    append_utf8(text, code);
  }
  return text;
}

// The length of the UTF-8 sequence that starts `bytes`, or 0 if none does.
std::size_t utf8_length(std::string_view bytes) {
  const auto byte = [&](std::size_t at) -> unsigned { return static_cast<unsigned char>(bytes[at]); };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xC2 ? 0 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : lead < 0xF5 ? 4 : 0;
  if (length == 0 || length > bytes.size()) return 0;
  for (std::size_t at = 1; at < length; ++at) {
    if ((byte(at) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) >= 0xA0) || (lead == 0xF4 && byte(1) >= 0x90);
  return overlong || no_character ? 0 : length;
}

bool is_utf8(std::string_view bytes) {
  while (!bytes.empty()) {
    std::uint64_t eight = 0x80;
    if (bytes.size() >= sizeof eight) std::memcpy(&eight, bytes.data(), sizeof eight);
    const std::size_t length = (eight & 0x8080808080808080) == 0 ? sizeof eight : utf8_length(bytes);
    if (length == 0) return false;
    bytes.remove_prefix(length);
  }
  return true;
}

// Valid sequences stay, so that a name is the same in both halves of a file pasted together from two
// encodings.
std::string from_latin1(std::string_view bytes) {
  // What Windows calls Latin-1 has characters from 0x80 to 0x9F too.
  constexpr std::u16string_view windows = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  static_assert(windows.size() == 32);
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    const std::uint32_t byte = static_cast<unsigned char>(bytes[0]);
    if (length > 0) {
      text += bytes.substr(0, length);
    } else {
      append_utf8(text, byte < 0xA0 ? windows[byte - 0x80] : byte);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    text[kept++] = text[at] == '\r' ? '\n' : text[at];
  }
  text.resize(kept);
}

// What is copied from a terminal has them, and a log's reader would pass over a line that they disguise.
void drop_colour_codes(std::string& text) {
  std::size_t kept = text.find('\x1B');
  if (kept == std::string::npos) return;
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (text[at] == '\x1B' && text[at + 1] == '[') {
      const std::size_t end = text.find_first_not_of("0123456789;", at + 2);
      if (end != std::string::npos && (text[end] == 'm' || text[end] == 'K')) {
        at = end;
        continue;
      }
    }
    text[kept++] = text[at];
  }
  text.resize(kept);
}

}  // namespace

void append_utf8(std::string& text, std::uint32_t code) {
  const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<std::uint32_t, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[following] | (code >> (6 * following)));
  for (int rest = following - 1; rest >= 0; --rest)
    text += static_cast<char>(0x80 | ((code >> (6 * rest)) & 0x3F));
}

std::string decode_text(std::string bytes, const std::string& source, std::uint64_t max_bytes) {
  if (bytes.starts_with("\x1F\x8B")) bytes = gunzip(bytes, source, max_bytes);
  if (bytes.starts_with("\x1F\x8B") || bytes.starts_with("PK\x03\x04")) {
    throw InputError(source + ": is compressed or a spreadsheet; unpack it, or save it as text");
  }
  // Without a byte-order mark, UTF-16 shows in the zero half of its first, ASCII, character.
  const bool one_zero = bytes.size() >= 2 && (bytes[0] == '\0') != (bytes[1] == '\0');
  if (one_zero || bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    bytes = from_utf16(bytes, bytes[0] == '\0' || bytes[0] == '\xFE', source);
  } else if (!is_utf8(bytes)) {
    bytes = from_latin1(bytes);
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  unify_line_ends(bytes);
  drop_colour_codes(bytes);
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos) {
    const std::string_view before(bytes.data(), zero);
    throw InputError(fmt::format("{}:{}: holds a zero byte, so it is not text; save it as UTF-8", source,
                                 std::ranges::count(before, '\n') + 1));
  }
  return bytes;
}

}  // namespace mtcheck::detail
