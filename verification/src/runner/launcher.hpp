#pragma once

#include <string>
#include <vector>

/// What mpirun, mpiexec or srun leaves in a process's environment.
namespace apem::verification {

struct Launch {
  /// How many processes were started together.
  long processes = 1;
  /// The variable that says so.
  std::string variable{};
  /// The launcher offers an interface through which some MPI library could join them.
  bool offers_mpi = false;
};

/// One process if there is no launcher, or if APEM_ALONE is set.
Launch this_launch();

/// The variables of this process that would make a child that uses MPI take itself for this rank.
/// The user's own settings, and the Slurm job's, are not among them.
std::vector<std::string> launcher_variables();

}  // namespace apem::verification
