#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/simulation.hpp"

namespace apem {

/// The name that the snapshot after this many steps must have, to belong to its series.
std::string snapshot_name(std::int64_t steps);

/// The bytes of an HDF5 file that follows openPMD 1.1, in the case's units.
std::string encode_snapshot(const Simulation& simulation);

/// One snapshot of a series.
struct SnapshotEntry {
  std::int64_t steps = 0;
  /// Scaled, as `State::time` is.
  double time = 0;
};

/// The text of an XDMF file through which ParaView reads these snapshots of a plane, from its own
/// folder. It has the columns of `profiles`. Throws an InputError for a line.
std::string encode_snapshot_index(const Case& setup, const std::vector<SnapshotEntry>& series);

/// The time and unknowns in a snapshot of this case, scaled. Throws an InputError.
State read_snapshot(const std::filesystem::path& file, const Case& setup);

}  // namespace apem
