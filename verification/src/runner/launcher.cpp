#include "runner/launcher.hpp"

#include <fnmatch.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <functional>

namespace apem::verification {
namespace {

bool is_set(const char* variable) {
  const char* value = secure_getenv(variable);
  return value != nullptr && *value != '\0';
}

bool is_launchers(const std::string& name) {
  constexpr std::array launchers{
      // Open MPI
      "OMPI_APP_CTX_NUM_PROCS", "OMPI_ARGV", "OMPI_COMMAND", "OMPI_COMM_WORLD_*",
      "OMPI_FILE_LOCATION", "OMPI_FIRST_RANKS", "OMPI_NUM_APP_CTX", "OMPI_UNIVERSE_SIZE",
      "OMPI_WORLD_*", "OMPI_MCA_ess*", "OMPI_MCA_initial_wdir", "OMPI_MCA_num_procs",
      "OMPI_MCA_orte_*", "OMPI_MCA_pmix", "PRTE_LAUNCHED",
      // PMI and PMIx, which most launchers speak, and MPICH's family
      "PMI_*", "PMIX_*", "MPI_LOCALNRANKS", "MPI_LOCALRANKID", "MV2_COMM_WORLD_*",
      // A Slurm step
      "SLURM_STEP_*", "SLURM_STEPID", "SLURM_PROCID", "SLURM_LOCALID", "SLURM_GTIDS"};
  constexpr std::array users{"PMIX_MCA_*", "PMIX_INSTALL_PREFIX", "PMIX_PREFIX"};
  const auto matches = [&](const char* pattern) { return fnmatch(pattern, name.c_str(), 0) == 0; };
  return std::ranges::any_of(launchers, matches) && std::ranges::none_of(users, matches);
}

}  // namespace

Launch this_launch() {
  if (is_set("APEM_ALONE")) {
    return {};
  }
  const auto told_by = [](const char* variable, bool offers_mpi) {
    return Launch{std::strtol(secure_getenv(variable), nullptr, 10), variable, offers_mpi};
  };
  // The innermost launcher decides: under Slurm, mpirun starts its daemons through srun.
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"}) {
    if (is_set(variable)) {
      return told_by(variable, true);
    }
  }
  // The shell of "srun --pty" is one process, whatever the size of its step.
  if (is_set("SLURM_STEP_NUM_TASKS") && !is_set("SLURM_PTY_PORT")) {
    return told_by("SLURM_STEP_NUM_TASKS", is_set("PMIX_RANK"));
  }
  return {};
}

std::vector<std::string> launcher_variables() {
  std::vector<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    names.push_back(text.substr(0, text.find('=')));
  }
  std::erase_if(names, std::not_fn(is_launchers));
  return names;
}

}  // namespace apem::verification
