#include <mtcheck/properties/formats/text_file.hpp>
#include <mtcheck/src/vocabulary.hpp>

#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <filesystem>

namespace mtcheck::detail::testing {
namespace {

class TextFile : public ::testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::filesystem::path folder_ = ::testing::TempDir() + "mtcheck-text-file-" + std::to_string(getpid());
};

TEST_F(TextFile, RefusesWhatItCannotRead) {
  write_file(folder_ / "a", "12345");
  EXPECT_EQ(read_text_file(folder_ / "a", 5), "12345");
  EXPECT_THROW(read_text_file(folder_ / "a", 4), InputError);
  EXPECT_THROW(read_text_file(folder_ / "missing", 5), InputError);
  EXPECT_THROW(read_text_file(folder_, 5), InputError);
  EXPECT_THROW(read_text_file("/dev/zero", 1 << 20), InputError);
}

TEST_F(TextFile, WritesThroughALinkAndLeavesNoDraft) {
  std::filesystem::create_symlink("target", folder_ / "link");
  write_file(folder_ / "link", "old");
  write_file(folder_ / "link", "new");
  EXPECT_TRUE(std::filesystem::is_symlink(folder_ / "link"));
  EXPECT_EQ(read_text_file(folder_ / "target", 9), "new");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder_), {}), 2);
}

TEST_F(TextFile, WritesIntoAPipe) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  write_file("/dev/fd/" + std::to_string(ends[1]), "through");
  close(ends[1]);
  EXPECT_EQ(read_text_file("/dev/fd/" + std::to_string(ends[0]), 9), "through");
  close(ends[0]);
}

TEST_F(TextFile, ReportsAFailedWrite) {
  EXPECT_THROW(write_file(folder_ / "missing" / "a", "x"), InputError);
  EXPECT_THROW(write_file(folder_, "x"), InputError);
  EXPECT_THROW(write_file("/dev/full", "x"), InputError);
}

}  // namespace
}  // namespace mtcheck::detail::testing
