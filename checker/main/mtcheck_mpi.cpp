#include <mtcheck/checker/cli/command_line.hpp>
#include <mtcheck/checker/main/mpi_crew.hpp>

#include <cstdio>

int main(int argc, char** argv) try {
  const auto crew = mtcheck::detail::make_mpi_crew();
  const int code = mtcheck::detail::run_command_line({argv + 1, argv + argc}, {}, crew.get());
  // mpirun passes on the one code that is not 0.
  return crew->leads() ? code : 0;
} catch (const mtcheck::InputError& error) {
  std::fprintf(stderr, "mtcheck: %s\n", error.what());
  return 2;
}
