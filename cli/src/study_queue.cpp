#include "study_queue.hpp"

#include <omp.h>

#include <chrono>
#include <utility>

namespace apem::cli {

StudyQueue::StudyQueue(std::vector<Job> jobs, verification::RunnerOptions options)
    : jobs_(std::move(jobs)), options_(std::move(options)), slots_(jobs_.size()) {
  const bool in_turn = jobs_.size() == 1 || options_.jobs > 0 || omp_get_max_threads() == 1 ||
                       verification::serving_ranks() > 0;
  for (Job& job : jobs_) {
    job.alone = job.alone || in_turn;
  }
}

reports::StudyResult StudyQueue::next(const std::function<void(double)>& progress) {
  const std::size_t job = handed_back_++;
  if (jobs_.at(job).alone) {
    return perform(job, progress);
  }
  if (job >= lanes_end_) {
    start_lanes(job);
  }
  std::future<reports::StudyResult> result = slots_[job].result.get_future();
  while (result.wait_for(std::chrono::milliseconds(100)) != std::future_status::ready) {
    progress(slots_[job].fraction);
  }
  return result.get();
}

reports::StudyResult StudyQueue::perform(std::size_t job, std::function<void(double)> progress) {
  verification::RunnerOptions options = options_;
  options.progress = std::move(progress);
  if (options_.warn) {
    options.warn = [this](const std::string& message) {
      std::call_once(warned_, options_.warn, message);
    };
  }
  verification::Runner runner(std::move(options));
  return jobs_[job].perform(runner);
}

void StudyQueue::start_lanes(std::size_t first) {
  lanes_.clear();
  taken_ = lanes_end_ = first;
  while (lanes_end_ < jobs_.size() && !jobs_[lanes_end_].alone) {
    ++lanes_end_;
  }
  const auto work = [this](const std::stop_token& stop) {
    for (std::size_t job = taken_++; job < lanes_end_ && !stop.stop_requested(); job = taken_++) {
      Slot& slot = slots_[job];
      try {
        slot.result.set_value(perform(job, [&](double fraction) { slot.fraction = fraction; }));
      } catch (...) {
        slot.result.set_exception(std::current_exception());
      }
    }
  };
  lanes_.emplace_back(work);
  lanes_.emplace_back(work);
}

}  // namespace apem::cli
