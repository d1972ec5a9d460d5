#pragma once

#include <mtcheck/checker/work/crew.hpp>

namespace mtcheck::detail {

// One worker on each rank. Rank 0 also hands out the tasks. MPI runs for as long as the crew lives.
// Throws InputError if MPI allows no threads.
std::unique_ptr<Crew> make_mpi_crew();

}  // namespace mtcheck::detail
