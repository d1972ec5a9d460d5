#include <mtcheck/checker/explore/program_identity.hpp>

#include <mtcheck/checker/explore/interner.hpp>

#include <fmt/core.h>
#include <link.h>

#include <filesystem>
#include <fstream>
#include <random>

namespace mtcheck::detail {
namespace {

// A file that cannot be read matches nothing.
std::uint64_t hash_of_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) return mix(std::random_device()(), std::random_device()());
  std::uint64_t hash = 0;
  for (std::string block(1U << 16U, '\0'); file.read(block.data(), std::ssize(block)).gcount() > 0;)
    hash = mix(hash, std::hash<std::string_view>()({block.data(), static_cast<std::size_t>(file.gcount())}));
  return hash;
}

// mtcheck-mpi is built with mtcheck, and goes on with its journals.
std::string program_file() {
  std::error_code unknown;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", unknown);
  const std::filesystem::path sibling = self.parent_path() / "mtcheck";
  return self.filename() == "mtcheck-mpi" && std::filesystem::exists(sibling, unknown) ? sibling
                                                                                       : "/proc/self/exe";
}

}  // namespace

std::string program_identity() {
  const auto add_library = [](dl_phdr_info* library, std::size_t /*size*/, void* sum) {
    const std::string path = library->dlpi_name;
    if (path.find('/') != std::string::npos && !path.starts_with("/lib") && !path.starts_with("/usr/lib"))
      *static_cast<std::uint64_t*>(sum) += hash_of_file(path);
    return 0;
  };
  std::uint64_t hash = hash_of_file(program_file());
  dl_iterate_phdr(add_library, &hash);
  return fmt::format("{:016x}", hash);
}

}  // namespace mtcheck::detail
