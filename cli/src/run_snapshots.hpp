#pragma once

#include <filesystem>
#include <vector>

#include "apem/solver/snapshot.hpp"
#include "run_output.hpp"

namespace apem::cli {

/// A run's folder of snapshots, and on a plane their index. It lists them in the log.
class SnapshotSeries {
 public:
  SnapshotSeries(const Simulation& simulation, std::filesystem::path folder, RunLog& log);

  /// Keeps what an earlier run wrote before the present state, and removes the rest.
  void adopt_earlier();
  [[nodiscard]] bool due() const;
  void write_if_due();
  /// Brings the index up to date. Of a long series, `write_if_due` does so only now and then.
  void write_index() const;

 private:
  void adopt(std::int64_t steps, const std::filesystem::path& file);

  const Simulation& simulation_;
  std::filesystem::path folder_;
  RunLog& log_;
  /// Only on a plane.
  std::vector<SnapshotEntry> indexed_;
};

}  // namespace apem::cli
