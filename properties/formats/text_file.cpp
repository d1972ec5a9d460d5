#include <mtcheck/properties/formats/text_file.hpp>

#include <mtcheck/src/resources/huge_pages.hpp>
#include <mtcheck/src/vocabulary.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>
#include <utility>

namespace mtcheck::detail {
namespace {

class FileDescriptor {
 public:
  explicit FileDescriptor(int number) : number_(number) {}
  FileDescriptor(const FileDescriptor&) = delete;
  FileDescriptor& operator=(const FileDescriptor&) = delete;
  ~FileDescriptor() {
    if (is_open()) ::close(number_);
  }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }
  // Some file systems report a full disk only here.
  bool close() { return ::close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

InputError cannot_read(const std::string& source, int error) {
  return InputError{
      fmt::format("{}: cannot read it: {}; check the path", source, std::generic_category().message(error))};
}

InputError cannot_write(const std::string& path, int error) {
  return InputError{fmt::format("{}: cannot write it: {}; choose another path", path,
                                std::generic_category().message(error))};
}

bool write_all(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(descriptor, content.data(), content.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) content.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

// stdout or stderr if `file` is one of them, else -1. Replacing that file would cut off our own output.
int standard_stream(const struct stat& file) {
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream{};
    if (fstat(descriptor, &stream) == 0 && stream.st_dev == file.st_dev && stream.st_ino == file.st_ino) {
      return descriptor;
    }
  }
  return -1;
}

// Unlike canonical(), this also follows a link whose target does not exist yet.
std::filesystem::path behind_links(const std::string& path) {
  constexpr int most_links = 40;
  std::filesystem::path target = path;
  for (int links = 0; links < most_links; ++links) {
    std::error_code not_a_link;
    const std::filesystem::path next = std::filesystem::read_symlink(target, not_a_link);
    if (not_a_link) return target;
    target = target.parent_path() / next;
  }
  throw cannot_write(path, ELOOP);
}

void replace_file(const std::string& path, std::string_view content, const struct stat* old) {
  static std::atomic<unsigned> drafts{0};
  const std::filesystem::path target = behind_links(path);
  const std::filesystem::path draft =
      target.parent_path() / fmt::format(".mtcheck-{}-{}", getpid(), drafts++);
  if (old != nullptr && access(target.c_str(), W_OK) != 0) throw cannot_write(path, errno);
  FileDescriptor file(open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (!file.is_open()) throw cannot_write(path, errno);
  if (old != nullptr) fchmod(file.number(), old->st_mode & 0777);
  if (write_all(file.number(), content) && file.close() && rename(draft.c_str(), target.c_str()) == 0) return;
  const int error = errno;
  unlink(draft.c_str());
  throw cannot_write(path, error);
}

}  // namespace

std::string read_text_file(const std::string& path, std::uint64_t max_bytes) {
  const std::string source = path == "-" ? "stdin" : path;
  const FileDescriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (!file.is_open() || fstat(file.number(), &status) != 0) throw cannot_read(source, errno);
  if (S_ISDIR(status.st_mode)) throw InputError(source + ": is a directory; name a file in it");
  const auto require_room = [&](std::uint64_t size) {
    if (size <= max_bytes) return;
    throw InputError(fmt::format("{}: is too large: the limit is {} bytes; check that it is the right file",
                                 source, max_bytes));
  };

  std::string bytes;
  if (S_ISREG(status.st_mode)) {
    require_room(static_cast<std::uint64_t>(status.st_size));
    reserve_in_huge_pages(bytes, static_cast<std::size_t>(status.st_size));
  }
  std::array<char, 1 << 16> block{};
  while (const ssize_t got = read(file.number(), block.data(), block.size())) {
    if (got < 0) throw cannot_read(source, errno);
    require_room(bytes.size() + static_cast<std::size_t>(got));
    bytes.append(block.data(), static_cast<std::size_t>(got));
  }
  return decode_text(std::move(bytes), source, max_bytes);
}

void write_file(const std::string& path, std::string_view content) {
  struct stat status{};
  if (path.empty()) throw InputError("cannot write to an empty path; name a file");
  if (stat(path.c_str(), &status) != 0) {
    replace_file(path, content, nullptr);
  } else if (const int stream = standard_stream(status); stream >= 0) {
    std::fflush(nullptr);
    if (!write_all(stream, content)) throw cannot_write(path, errno);
  } else if (S_ISREG(status.st_mode)) {
    replace_file(path, content, &status);
  } else {
    FileDescriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (!file.is_open() || !write_all(file.number(), content) || !file.close())
      throw cannot_write(path, errno);
  }
}

}  // namespace mtcheck::detail
