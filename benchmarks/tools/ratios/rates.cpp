// Rates on one core: against plain loops, against LAPACK, and out of cache.

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "apem/solver/scheme.hpp"
#include "problems.hpp"
#include "ratios/parts.hpp"
#include "ratios/rows.hpp"
#include "ratios/stopwatch.hpp"
#include "tridiagonal.hpp"

namespace apem::benchmarks {
namespace {

/// Narrower vectors have no target. AVX3 is Highway's name for AVX-512.
std::optional<double> gain_wanted_of(const std::string& kernels) {
  if (kernels.starts_with("AVX3") || kernels.starts_with("AVX-512")) {
    return 5;
  }
  return kernels == "AVX2" ? std::optional(3.0) : std::nullopt;
}

}  // namespace

void against_baseline() {
  const std::string kernels = kernel_name(Kernel::automatic);
  for (const std::string scheme : {"classical", "ap"}) {
    const auto rate =
        rates_of({step_name(scheme, 10'000, 1), "baseline/" + scheme + "/one-fluid/10000"});
    const std::string name = fmt::format("{} over the plain loop, 1e4 cells, {}", scheme, kernels);
    if (const auto target = gain_wanted_of(kernels)) {
      print_row(reports::at_least(name, rate[0] / rate[1], *target, millions(rate[0], rate[1])));
    } else {
      print_row(name, rate[0] / rate[1], millions(rate[0], rate[1]));
    }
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
  print_row(
      "memory bandwidth of one core, GB/s", bandwidth / 1e9,
      fmt::format("enough for {:.0f} million cells a second at 96 bytes each", bandwidth / 96e6));
}

}  // namespace apem::benchmarks
