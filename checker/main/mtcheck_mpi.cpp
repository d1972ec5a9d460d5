#include <mtcheck/checker/cli/command_line.hpp>
#include <mtcheck/checker/main/mpi_crew.hpp>

int main(int argc, char** argv) {
  const auto crew = mtcheck::detail::make_mpi_crew();
  const int code = mtcheck::detail::run_command_line({argv + 1, argv + argc}, {}, crew.get());
  // mpirun passes on the one code that is not 0.
  return crew->leads() ? code : 0;
}
