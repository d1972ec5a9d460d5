#include <mtcheck/checker/cli/command_line.hpp>

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace {

bool is_one_of_several_ranks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name)) return std::string_view(size) != "1";
  }
  return std::getenv("PMIX_RANK") != nullptr;
}

}  // namespace

// The MPI build is a program of its own, so that this one neither needs MPI nor spends time loading it.
int main(int argc, char** argv) {
  if (!is_one_of_several_ranks()) return mtcheck::run_command_line(argc, argv);
  std::error_code unknown;
  const std::string sibling = std::filesystem::read_symlink("/proc/self/exe", unknown).string() + "-mpi";
  execv(sibling.c_str(), argv);
  std::fprintf(stderr, "mtcheck: %s is missing; install libopenmpi-dev and build again\n", sibling.c_str());
  return 2;
}
