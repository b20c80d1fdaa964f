#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "apem/solver/simulation.hpp"

namespace apem::cli {

/// What a run has to say beside its state.
struct RunLog {
  /// The message of the Breakdown that ended it, if one did.
  std::string breakdown;
  std::vector<std::string> warnings;
  /// In order of time.
  std::vector<std::filesystem::path> snapshots;
};

/// Writes final.csv and summary.json.
void write_results(const Simulation& simulation, const RunLog& log,
                   const std::filesystem::path& folder);

/// Draws final.svg, and space-time.svg if there are two snapshots or more.
void draw_pictures(const Simulation& simulation, const RunLog& log,
                   const std::filesystem::path& folder);

}  // namespace apem::cli
