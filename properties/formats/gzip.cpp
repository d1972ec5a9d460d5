#include <mtcheck/properties/formats/text_file.hpp>

#include <mtcheck/src/vocabulary.hpp>

#include <fmt/core.h>
#define ZLIB_CONST
#include <zlib.h>

#include <array>
#include <memory>

namespace mtcheck::detail {

std::string gunzip(std::string_view bytes, const std::string& source, std::uint64_t max_bytes) {
  constexpr int gzip_wrapper = 16;
  z_stream stream{};
  if (inflateInit2(&stream, gzip_wrapper + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string text;
  std::array<char, 1 << 16> block{};
  for (int status = Z_OK; status != Z_STREAM_END || !bytes.empty();) {
    if (status == Z_STREAM_END) inflateReset(&stream);  // files may be joined by cat
    const auto offered = static_cast<uInt>(std::min(bytes.size(), block.size()));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = block.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw InputError(source + ": looks like gzip, but is cut short or damaged; copy it again");
    bytes.remove_prefix(offered - stream.avail_in);
    text.append(block.data(), block.size() - stream.avail_out);
    if (text.size() > max_bytes) {
      throw InputError(fmt::format(
          "{}: is too large once unpacked: the limit is {} bytes; check that it is the right file", source,
          max_bytes));
    }
  }
  return text;
}

}  // namespace mtcheck::detail
