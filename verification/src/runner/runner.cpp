#include "apem/verification/runner.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <map>
#include <mutex>
#include <span>
#include <utility>

#include "runner/cache.hpp"
#include "runner/encoding.hpp"
#include "runner/ranks.hpp"
#include "runner/simulate.hpp"

namespace apem::verification {
namespace {

struct Task {
  Run* run;
  std::string key;
  double cost;
  double fraction_done = 0;
};

/// In cell updates of one fluid at first order. It only orders the runs and scales the progress.
double estimated_cost(const Case& setup) {
  const double fluids = std::max(1.0, static_cast<double>(setup.model.species.size()));
  const double order = setup.scheme->order;
  return std::max(1.0, setup.estimated_steps()) *
         static_cast<double>(setup.model.grid.cell_count()) * fluids * order * order;
}

/// A case that asks for threads has the machine to itself, unless there are ranks to keep busy.
bool runs_alone(const Task& task) {
  return task.run->setup.execution.threads > 1 && serving_ranks() == 0;
}

/// The runs of one call that the cache did not have.
class Batch {
 public:
  Batch(std::vector<Task> tasks, int samples, RunnerOptions& options)
      : tasks_(std::move(tasks)), samples_(samples), options_(options) {
    std::ranges::sort(tasks_, std::greater{},
                      [](const Task& task) { return std::pair(runs_alone(task), task.cost); });
  }

  void compute() {
    const std::span shared(std::ranges::partition_point(tasks_, runs_alone), tasks_.end());
    for (Task& task : std::span(tasks_).first(tasks_.size() - shared.size())) {
      perform(task, 0);
    }
    if (!shared.empty()) {
      share(shared);
    }
    if (error_) {
      std::rethrow_exception(error_);
    }
  }

 private:
  /// Each thread takes the longest task left: the first few for this process, then one a rank.
  void share(std::span<Task> tasks) {
    const int by_default = serving_ranks() > 0 ? 1 : omp_get_max_threads();
    const int jobs = options_.jobs > 0 ? options_.jobs : by_default;
    const int count = static_cast<int>(tasks.size());
#pragma omp parallel for schedule(dynamic) num_threads(std::min(jobs + serving_ranks(), count))
    for (int i = 0; i < count; ++i) {
      perform(tasks[static_cast<std::size_t>(i)], std::max(0, omp_get_thread_num() - jobs + 1));
    }
  }

  /// No exception leaves it: the first is kept, and stops the other runs.
  void perform(Task& task, int rank) {
    if (failed_) {
      return;
    }
    try {
      if (rank > 0) {
        simulate_on(rank, *task.run, samples_);
      } else if (!simulate(*task.run, samples_, [&](double done) { return report(task, done); })) {
        return;
      }
      keep(task);
      report(task, 1);
    } catch (...) {
      if (!failed_.exchange(true)) {
        error_ = std::current_exception();
      }
    }
  }

  /// False once another run has failed.
  bool report(Task& task, double fraction_done) {
    if (options_.progress) {
      const std::scoped_lock lock(mutex_);
      task.fraction_done = fraction_done;
      double done = 0;
      double total = 0;
      for (const Task& each : tasks_) {
        done += each.fraction_done * each.cost;
        total += each.cost;
      }
      options_.progress(done / total);
    }
    return !failed_;
  }

  void keep(const Task& task) {
    if (options_.cache.empty() || cache::store(options_.cache, task.key, *task.run)) {
      return;
    }
    const std::scoped_lock lock(mutex_);
    if (const auto warn = std::exchange(options_.warn, {})) {
      warn(fmt::format("cannot write to the cache {}, so runs will be computed again next time",
                       options_.cache.string()));
    }
  }

  std::vector<Task> tasks_;
  int samples_;
  RunnerOptions& options_;
  std::mutex mutex_;
  std::atomic<bool> failed_ = false;
  std::exception_ptr error_;
};

}  // namespace

Runner::Runner(RunnerOptions options) : options_(std::move(options)) {}

std::vector<Run> Runner::run(const std::vector<Settings>& cases, int samples) {
  std::vector<Run> runs;
  runs.reserve(cases.size());
  std::vector<Task> tasks;
  std::map<std::string, const Run*> first_with_key;
  std::vector<std::pair<Run*, const Run*>> repeats;
  for (const Settings& settings : cases) {
    Run& run = runs.emplace_back(Run{Case(settings)});
    std::string key = run_key(run.setup, samples);
    if (const auto [first, added] = first_with_key.emplace(key, &run); !added) {
      repeats.emplace_back(&run, first->second);
    } else if (options_.cache.empty() || !cache::load(options_.cache, key, run)) {
      tasks.push_back({&run, std::move(key), estimated_cost(run.setup)});
    }
  }

  const auto missing = static_cast<std::int64_t>(tasks.size());
  Batch(std::move(tasks), samples, options_).compute();
  computed_ += missing;
  for (const auto& [repeat, first] : repeats) {
    *repeat = *first;
  }
  if (missing > 0 && !options_.cache.empty()) {
    cache::trim(options_.cache, options_.cache_bytes);
  }
  return runs;
}

}  // namespace apem::verification
