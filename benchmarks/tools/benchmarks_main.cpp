// apem-benchmarks: every workload as a Google Benchmark, with that library's options and two more.
//
//   --gated   only the workloads that the performance gate counts
//   --count   does each of those once, and prints its name, steps, allocations and iterations

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <string_view>

#include "apem/solver/scheme.hpp"
#include "heap.hpp"
#include "workloads.hpp"

using apem::benchmarks::Effort;
using apem::benchmarks::Work;
using apem::benchmarks::Workload;

/// ci/perf has callgrind count what happens inside the function of this name, call by call.
extern "C" [[gnu::noinline]] void apem_counted(const Work& work, Effort& effort) {
  effort = work();
}

namespace {

void count(const std::vector<Workload>& workloads) {
  fmt::print("apem counts, format 2\n");
  for (const Workload& workload : workloads) {
    const Work work = workload.prepare();
    work();  // The first call also binds symbols and picks the instruction set.
    Effort effort;
    const std::int64_t before = apem::benchmarks::heap_use().allocations;
    apem_counted(work, effort);
    const std::int64_t allocations = apem::benchmarks::heap_use().allocations - before;
    fmt::print("{} {} {} {}\n", workload.name, effort.steps, allocations, effort.iterations);
  }
}

void time_workload(benchmark::State& state, const Workload& workload) {
  // Google Benchmark calls this several times in a row, and a large grid is slow to set up.
  static std::string prepared;
  static Work work;
  if (prepared != workload.name) {
    work = nullptr;
    work = workload.prepare();
    work();
    prepared = workload.name;
  }
  std::int64_t steps = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    steps += work().steps;
  }
  const auto updates = static_cast<double>(steps * workload.cells);
  if (workload.name == "machine/triad") {
    state.SetBytesProcessed(static_cast<std::int64_t>(updates * apem::benchmarks::triad_bytes));
  } else {
    state.counters["cell_updates_per_second"] = {updates, benchmark::Counter::kIsRate};
  }
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  const std::string_view mode = argc == 2 ? argv[1] : "";
  std::vector<Workload> workloads = apem::benchmarks::workloads();
  if (mode == "--gated" || mode == "--count") {
    std::erase_if(workloads, [](const Workload& workload) { return !workload.gated; });
  } else if (benchmark::ReportUnrecognizedArguments(argc, argv)) {
    return 2;
  }
  if (mode == "--count") {
    count(workloads);
    return 0;
  }
  for (const Workload& workload : workloads) {
    benchmark::RegisterBenchmark(workload.name.c_str(), time_workload, workload)
        ->UseRealTime()
        ->Unit(benchmark::kMicrosecond);
  }
  benchmark::AddCustomContext("kernel", apem::kernel_name(apem::Kernel::automatic));
  return benchmark::RunSpecifiedBenchmarks() > 0 ? 0 : 2;
}
