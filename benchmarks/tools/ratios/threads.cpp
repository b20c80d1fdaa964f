// Two threads against one.

#include <fmt/format.h>

#include "ratios/companion.hpp"
#include "ratios/parts.hpp"
#include "ratios/rows.hpp"
#include "ratios/stopwatch.hpp"
#include "regression/statistics.hpp"

namespace apem::benchmarks {
namespace {

double wall_seconds_of(const Work& work) {
  const double start = seconds_on(Clock::wall);
  work();
  return seconds_on(Clock::wall) - start;
}

}  // namespace

void two_threads() {
  for (const std::string scheme : {"classical", "ap", "ap-robust", "ap2"}) {
    const auto rate =
        rates_of({step_name(scheme, 100'000, 2), step_name(scheme, 100'000, 1)}, Clock::wall);
    print_row(reports::at_least(scheme + " two threads over one, 1e5 cells", rate[0] / rate[1], 1.6,
                                millions(rate[0], rate[1])));
  }
}

void two_threads_on_a_plane() {
  constexpr int rounds = 11;
  const auto prepared = [](int threads) {
    Work work = find_workload(fmt::format("step/ap2/five-moment-plane/512x512/threads:{}", threads))
                    .prepare();
    work();
    return work;
  };
  const auto timed_steps = [&] {
    return std::function([work = prepared(1)] { return wall_seconds_of(work); });
  };
  const Companion first(timed_steps);
  const Companion second(timed_steps);
  const Work alone = prepared(1);
  const Work shared = prepared(2);

  // In each round all four take the same step of the same run, and so the same iterations.
  std::vector<double> of_threads;
  std::vector<double> of_processes;
  std::vector<double> against_processes;
  for (int round = 0; round < rounds; ++round) {
    const double seconds = wall_seconds_of(alone);
    first.start();
    second.start();
    of_processes.push_back(seconds / first.result() + seconds / second.result());
    of_threads.push_back(seconds / wall_seconds_of(shared));
    against_processes.push_back(2 * of_threads.back() / of_processes.back());
  }
  print_row(reports::at_least("ap2 two threads over one, 512², were two processes 2",
                              median(against_processes), 1.7,
                              fmt::format("two threads get {:.3g}, and two processes {:.3g}",
                                          median(of_threads), median(of_processes))));
}

}  // namespace apem::benchmarks
