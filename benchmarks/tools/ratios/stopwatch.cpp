#include "ratios/stopwatch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ctime>
#include <stdexcept>

#include "regression/statistics.hpp"

namespace apem::benchmarks {
namespace {

/// Cell updates a second over one burst.
double rate_of(const Work& work, Index cells, Clock clock) {
  constexpr double burst = 0.03;
  work();
  const double start = seconds_on(clock);
  std::int64_t steps = 0;
  // Reading processor time takes a system call, which would show beside a short step.
  for (const double end = seconds_on(Clock::wall) + burst; seconds_on(Clock::wall) < end;) {
    steps += work().steps;
  }
  return static_cast<double>(steps * cells) / (seconds_on(clock) - start);
}

}  // namespace

double seconds_on(Clock clock) {
  timespec now{};
  clock_gettime(clock == Clock::wall ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

Workload find_workload(const std::string& name) {
  static const std::vector<Workload> all = workloads();
  const auto workload = std::ranges::find(all, name, &Workload::name);
  if (workload == all.end()) {
    throw std::runtime_error("there is no workload " + name);
  }
  return *workload;
}

std::string step_name(const std::string& scheme, Index cells, int threads) {
  return fmt::format("step/{}/one-fluid/{}/threads:{}", scheme, cells, threads);
}

std::vector<double> rates_of(const std::vector<std::string>& names, Clock clock) {
  constexpr std::size_t rounds = 11;
  std::vector<std::pair<Work, Index>> prepared;
  for (const std::string& name : names) {
    const Workload workload = find_workload(name);
    prepared.emplace_back(workload.prepare(), workload.cells);
  }
  std::vector<std::vector<double>> samples(names.size());
  for (std::size_t turn = 0; turn < rounds * names.size(); ++turn) {
    const auto& [work, cells] = prepared[turn % names.size()];
    samples[turn % names.size()].push_back(rate_of(work, cells, clock));
  }
  std::vector<double> medians(names.size());
  std::ranges::transform(samples, medians.begin(), median);
  return medians;
}

double plain_updates(const std::function<double()>& timed_task, int repeats) {
  const Workload plain = find_workload("baseline/classical/one-fluid/10000");
  const Work work = plain.prepare();
  const auto burst = [&] { return rate_of(work, plain.cells, Clock::processor); };
  const auto rate = [&] { return median({burst(), burst(), burst()}); };
  std::vector<double> costs;
  double before = rate();
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const double seconds = timed_task();
    const double after = rate();
    costs.push_back(seconds * (before + after) / 2);
    before = after;
  }
  return median(costs);
}

}  // namespace apem::benchmarks
