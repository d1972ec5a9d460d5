// The one place where text enters and leaves through files.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mtcheck::detail {

// The file as UTF-8 with LF line ends, whether it has a byte-order mark, CRLF, is in UTF-16 or Latin-1, or
// is packed by gzip.
// "-" is stdin. Throws InputError if the file is missing, a directory, not text or larger than `max_bytes`.
std::string read_text_file(const std::string& path, std::uint64_t max_bytes);

// The decoding of read_text_file(). `source` names the bytes in messages.
std::string decode_text(std::string bytes, const std::string& source, std::uint64_t max_bytes = 1 << 26);
std::string gunzip(std::string_view bytes, const std::string& source, std::uint64_t max_bytes);

void append_utf8(std::string& text, std::uint32_t code);

// Writes a regular file whole or not at all, through any symbolic link. Writes to a device or a pipe in
// place. Throws InputError.
void write_file(const std::string& path, std::string_view content);

}  // namespace mtcheck::detail
