#pragma once

#include <filesystem>

#include "apem/solver/checkpoint.hpp"
#include "apem/solver/simulation.hpp"
#include "run_output.hpp"
#include "run_snapshots.hpp"

namespace apem::cli {

/// Steps a simulation, and between steps keeps its history, snapshots and checkpoints.
class RunDriver {
 public:
  RunDriver(Simulation& simulation, History& history, const CheckpointEncoder& encoder,
            std::filesystem::path folder, RunLog& log);

  /// To the end or a breakdown. SIGINT or SIGTERM leaves a checkpoint and ends the process.
  void run();

 private:
  void step_to_end();
  [[nodiscard]] bool checkpoint_due() const;
  void write_checkpoint(const std::string& name) const;
  void watch_speed();
  void record(bool last);

  Simulation& simulation_;
  History& history_;
  const CheckpointEncoder& encoder_;
  std::filesystem::path folder_;
  RunLog& log_;
  SnapshotSeries snapshots_;
  bool passed_light_ = false;
};

}  // namespace apem::cli
