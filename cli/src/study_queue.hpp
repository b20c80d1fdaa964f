#pragma once

#include <atomic>
#include <functional>
#include <future>
#include <mutex>
#include <thread>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/verification/runner.hpp"

namespace apem::cli {

/// Performs studies, and hands back their results in order. Neighbours go two at a time where they
/// may: many a study waits on one long run, or on a reference, and would leave the other cores
/// idle.
class StudyQueue {
 public:
  struct Job {
    std::function<reports::StudyResult(verification::Runner&)> perform;
    /// It needs the machine to itself.
    bool alone = false;
  };

  /// With a number of `jobs` in the options, one core or MPI ranks, every study goes alone.
  StudyQueue(std::vector<Job> jobs, verification::RunnerOptions options);

  /// Waits for the next study, and throws what it threw. `progress` is told how far that one is, by
  /// one thread at a time.
  reports::StudyResult next(const std::function<void(double)>& progress);

 private:
  struct Slot {
    std::promise<reports::StudyResult> result;
    std::atomic<double> fraction = 0;
  };

  reports::StudyResult perform(std::size_t job, std::function<void(double)> progress);
  /// Starts on the jobs from `first` to before the next that goes alone.
  void start_lanes(std::size_t first);

  std::vector<Job> jobs_;
  verification::RunnerOptions options_;
  std::once_flag warned_;
  std::vector<Slot> slots_;
  std::size_t handed_back_ = 0;
  std::size_t lanes_end_ = 0;
  std::atomic<std::size_t> taken_ = 0;
  /// Last, so that they end before what they use.
  std::vector<std::jthread> lanes_;
};

}  // namespace apem::cli
