// apem-ratios [PART...]: the solver's speed and memory against their targets, all from one run.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <string_view>

#include "apem/reports/render.hpp"
#include "apem/solver/installation.hpp"
#include "apem/solver/simulation.hpp"
#include "heap.hpp"
#include "problems.hpp"
#include "regression/statistics.hpp"
#include "time_to_error.hpp"
#include "tridiagonal.hpp"
#include "workloads.hpp"

namespace apem::benchmarks {
namespace {

/// Cell updates a second over one burst.
double rate_of(const Work& work, Index cells) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds burst(30);
  work();
  const Clock::time_point start = Clock::now();
  std::int64_t steps = 0;
  while (Clock::now() - start < burst) {
    steps += work();
  }
  return static_cast<double>(steps * cells) /
         std::chrono::duration<double>(Clock::now() - start).count();
}

/// The median rates of workloads that take turns, so that all meet the same machine.
std::vector<double> rates_of(const std::vector<std::string>& names) {
  constexpr std::size_t rounds = 11;
  const std::vector<Workload> all = workloads();
  std::vector<std::pair<Work, Index>> prepared;
  for (const std::string& name : names) {
    const auto workload = std::ranges::find(all, name, &Workload::name);
    if (workload == all.end()) {
      throw std::runtime_error("there is no workload " + name);
    }
    prepared.emplace_back(workload->prepare(), workload->cells);
  }
  std::vector<std::vector<double>> samples(names.size());
  for (std::size_t turn = 0; turn < rounds * names.size(); ++turn) {
    const auto& [work, cells] = prepared[turn % names.size()];
    samples[turn % names.size()].push_back(rate_of(work, cells));
  }
  std::vector<double> medians(names.size());
  std::ranges::transform(samples, medians.begin(), median);
  return medians;
}

void print_row(const reports::Check& check) {
  fmt::print("{:<52} {:>9.3g}  {:<14} {:<7} {}\n", check.name, check.measured, check.expected,
             check.passed ? "met" : "MISSED", check.reason);
}

std::string millions(double first, double second) {
  return fmt::format("{:.0f} against {:.0f} million cells a second", first / 1e6, second / 1e6);
}

std::string step_name(std::string_view scheme, Index cells, int threads) {
  return fmt::format("step/{}/one-fluid/{}/threads:{}", scheme, cells, threads);
}

void against_baseline() {
  for (const std::string scheme : {"classical", "ap"}) {
    const auto rate =
        rates_of({step_name(scheme, 10'000, 1), "baseline/" + scheme + "/one-fluid/10000"});
    print_row(reports::at_least(scheme + " over the plain loop, 1e4 cells", rate[0] / rate[1], 4,
                                millions(rate[0], rate[1])));
  }
}

void against_lapack() {
  constexpr Index rows = 10'000;
  const auto rate = rates_of({"kernel/tridiagonal/10000/threads:1", "baseline/dptsv/10000"});
  print_row(reports::at_least("tridiagonal solve over dptsv, 1e4 rows", rate[0] / rate[1], 3,
                              millions(rate[0], rate[1])));
  for (const double scale : {1.0, 1e-6, 1e-14}) {
    const TridiagonalSystem system(rows, scale);
    Field ours(rows);
    Field lapack(rows);
    Tridiagonal(Blocks(rows, 1), Kernel::automatic)
        .solve(system.excess, system.coupling, system.rhs, ours);
    const bool solved = LapackSolver(system).solve(lapack);
    // Errors of a few roundings are equal for any purpose.
    const double allowed = std::max(solved ? system.error_of(lapack) : 0, 1e-15);
    reports::Check check = reports::at_most(
        fmt::format("  its error, diagonal excess {:g}", scale), system.error_of(ours), allowed,
        solved ? fmt::format("dptsv's is {:.3g}", system.error_of(lapack)) : "dptsv fails");
    check.expected = fmt::format("at most {:.0e}", allowed);
    print_row(check);
  }
}

void out_of_cache() {
  for (const std::string scheme : {"classical", "ap", "ap-robust", "ap2"}) {
    const auto rate = rates_of({step_name(scheme, 10'000, 1), step_name(scheme, 1'000'000, 1)});
    print_row(reports::at_most(scheme + " cost a cell, 1e6 over 1e4 cells", rate[0] / rate[1], 2,
                               millions(rate[1], rate[0])));
  }
  // One fluid has six unknowns, each read and written at least once in a step.
  const double bandwidth = rates_of({"machine/triad"})[0] * triad_bytes;
  fmt::print("{:<52} {:>9.3g}  enough for {:.0f} million cells a second at 96 bytes each\n",
             "memory bandwidth of one core, GB/s", bandwidth / 1e9, bandwidth / 96e6);
}

void two_threads() {
  for (const std::string scheme : {"classical", "ap", "ap-robust", "ap2"}) {
    const auto rate = rates_of({step_name(scheme, 100'000, 2), step_name(scheme, 100'000, 1)});
    print_row(reports::at_least(scheme + " two threads over one, 1e5 cells", rate[0] / rate[1], 1.6,
                                millions(rate[0], rate[1])));
  }
}

/// At the peak, from reading the case to the end of a step.
double bytes_per_cell(const Settings& problem) {
  const std::int64_t before = heap_use().bytes;
  Simulation simulation{Case(problem)};
  simulation.step();
  return static_cast<double>(heap_use().peak_bytes - before) /
         static_cast<double>(simulation.setup().model.grid.cell_count());
}

template <Index cells>
void memory() {
  for (const std::string scheme : {"classical", "ap", "ap-robust"}) {
    print_row(reports::at_most(scheme + " bytes a cell, one fluid",
                               bytes_per_cell(endless_flow(scheme, "one-fluid", cells)), 200,
                               fmt::format("on {} cells", cells)));
  }
}

void plane_memory() {
  for (const std::string scheme : {"ap-robust", "ap2"}) {
    const auto on = [&](Index cells) {
      return bytes_per_cell(endless_flow(scheme, "five-moment", cells)
                                .set("grid.cells_y", static_cast<double>(cells))
                                .set("grid.y_min", 0.0)
                                .set("grid.y_max", fmt::format("{} * h", cells)));
    };
    const double small = on(64);
    const double large = on(640);
    print_row(reports::at_most(scheme + " bytes a cell on 640² over those on 64²", large / small, 1,
                               fmt::format("{:.0f} and {:.0f}", large, small)));
  }
}

void against_gkeyll() {
  // As recorded with its profile on 1024 cells, on one core of an AMD EPYC (Zen 3).
  constexpr double gkeyll_error = 3.3e-5;
  constexpr double gkeyll_seconds = 1.09;
  const AccurateRun run =
      time_to_error(read_case("smooth-two-fluid").set("scheme.name", "ap2"), gkeyll_error);
  print_row(reports::at_least(
      "Gkeyll's recorded time over ap2's, error 3.3e-5", gkeyll_seconds / run.seconds, 10,
      fmt::format("{:.3g} s for {:.3g} on {} cells; Gkeyll's {} s is from another machine",
                  run.seconds, run.error, run.cells, gkeyll_seconds)));
}

struct Part {
  std::string_view name;
  void (*measure)();
};

constexpr std::array parts{
    Part{"baseline", against_baseline}, Part{"lapack", against_lapack},
    Part{"cache", out_of_cache},        Part{"threads", two_threads},
    Part{"memory", memory<100'000>},    Part{"memory-large", memory<10'000'000>},
    Part{"memory-plane", plane_memory}, Part{"gkeyll", against_gkeyll}};

int measure(const std::vector<std::string_view>& wanted) {
  for (const std::string_view name : wanted) {
    if (std::ranges::count(parts, name, &Part::name) == 0) {
      fmt::print(stderr, "Usage: apem-ratios [PART...], where the parts are:");
      std::ranges::for_each(parts, [](const Part& part) { fmt::print(stderr, " {}", part.name); });
      fmt::print(stderr, "\n");
      return 2;
    }
  }
  fmt::print("apem {}, {}, {} kernels, {}\n", version(), compiler(), kernel_name(Kernel::automatic),
             reports::cpu_model());
  for (const Part& part : parts) {
    if (wanted.empty() || std::ranges::count(wanted, part.name) > 0) {
      part.measure();
    }
  }
  return 0;
}

}  // namespace
}  // namespace apem::benchmarks

int main(int argc, char** argv) {
  try {
    return apem::benchmarks::measure({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "apem-ratios: {}\n", error.what());
    return 2;
  }
}
