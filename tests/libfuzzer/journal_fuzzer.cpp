// Any bytes as a journal. Whatever is accepted must open again, with the same units.
#include <mtcheck/checker/explore/journal.hpp>

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mtcheck;
  using namespace mtcheck::detail;
  static const std::string path =
      std::filesystem::temp_directory_path() / ("journal-" + std::to_string(getpid()));
  std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char*>(data), static_cast<std::streamsize>(size));
  std::uint64_t unused = 0;
  try {
    const Journal first(path, Json(), false);
    unused = first.foreign() + first.unnamed();
  } catch (const InputError&) {
    return 0;
  }
  const Journal again(path, Json(), false);
  if (again.foreign() + again.unnamed() != unused) std::abort();
  return 0;
}
