#include <mtcheck/checker/cli/command_line.hpp>

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

namespace {

enum class Ranks : std::uint8_t { one, perhaps_several, several };

Ranks ranks_of_the_job() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* size = std::getenv(name))
      return std::string_view(size) == "1" ? Ranks::one : Ranks::several;
  }
  // PMIx gives no size, and Slurm may set it up for a lone task too.
  const char* rank = std::getenv("PMIX_RANK");
  if (rank == nullptr) return Ranks::one;
  return std::string_view(rank) == "0" ? Ranks::perhaps_several : Ranks::several;
}

bool shares_work(const std::vector<std::string_view>& words) {
  const auto asks_for_help = [](std::string_view word) { return word == "--help" || word == "-h"; };
  return !words.empty() && (words[0] == "explore" || words[0] == "fuzz") &&
         std::ranges::none_of(words, asks_for_help);
}

}  // namespace

// The MPI build is a program of its own, so that this one neither needs MPI nor spends time loading it.
int main(int argc, char** argv) {
  const Ranks ranks = ranks_of_the_job();
  if (ranks == Ranks::one) return mtcheck::run_command_line(argc, argv);
  std::error_code unknown;
  const std::string sibling = std::filesystem::read_symlink("/proc/self/exe", unknown).string() + "-mpi";
  execv(sibling.c_str(), argv);
  if (ranks == Ranks::perhaps_several || !shares_work({argv + std::min(argc, 1), argv + argc}))
    return mtcheck::run_command_line(argc, argv);
  std::fprintf(stderr, "mtcheck: %s is missing; install libopenmpi-dev and build again\n", sibling.c_str());
  return 2;
}
