#pragma once

#include <string>
#include <vector>

#include "apem/verification/runner.hpp"
#include "command.hpp"
#include "study_files.hpp"

namespace apem::cli {

/// The options that `runner_options` reads.
std::vector<Option> runner_flags();
verification::RunnerOptions runner_options(const Arguments& arguments);

/// The options of every command that runs studies.
std::vector<Option> study_options(const std::string& default_folder);

/// Runs the studies that `choose` gives, prints their verdicts and writes their report. Under an
/// MPI launcher only rank 0 does so, and the others take its runs. Returns the exit status.
int run_studies(const Arguments& arguments, const std::string& default_folder,
                std::vector<Study> (*choose)(const Arguments&));

}  // namespace apem::cli
