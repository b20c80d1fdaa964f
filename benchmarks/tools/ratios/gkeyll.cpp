// Our cost against Gkeyll's, both in plain updates.
//
// Gkeyll's figures are quoted as recorded, and are not measured here. They are of its multi-fluid
// solver (ammarhakim/gkylzero, commit 94664d7f, MIT licence) with its default wave-propagation
// scheme at CFL 0.95: its processor time, times the rate of a plain `classical` loop on the same
// machine.

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "problems.hpp"
#include "ratios/parts.hpp"
#include "ratios/rows.hpp"
#include "ratios/stopwatch.hpp"
#include "references/spectral.hpp"
#include "runner/simulate.hpp"
#include "sweep/sweep.hpp"
#include "timing/coarsest_grid.hpp"

namespace apem::benchmarks {
namespace {

using namespace verification;

/// A run of Gkeyll on a shipped case.
struct Recorded {
  const char* name;
  /// The worst relative L1 error of an unknown, against a spectral solution.
  double error;
  double plain_updates;
};

constexpr Recorded two_fluid_on_1024{"smooth-two-fluid", 3.3e-5, 74e6};
constexpr Recorded five_moment_on_1024{"five-moment-line", 1.7e-5, 61e6};
constexpr Recorded plane_on_256_squared{"five-moment-plane", 2.5e-2, 1900e6};
constexpr double recorded_cell_step = 108;
/// To t = 5 at λ = 0.01, on 128 × 64 cells.
constexpr double recorded_gem = 2500e6;

struct RunCost {
  double plain_updates = 0;
  Tally tally{};
};

/// That of the time loop.
RunCost cost_of(const Case& setup, int repeats) {
  RunCost cost;
  cost.plain_updates = plain_updates(
      [&] {
        const Run run = timed_run(setup);
        if (!run.finished()) {
          throw std::runtime_error(run.breakdown);
        }
        cost.tally = run.tally;
        return run.tally.cpu_seconds;
      },
      repeats);
  return cost;
}

double worst_error(const Case& setup, const Solution& exact) {
  const Run run = timed_run(setup);
  return largest(mapped(Unknowns(setup.model), [&](const Unknown& unknown) {
    return relative_error(solution_of(run, unknown, {.values = Values::points}),
                          exact.unknowns[unknown.index]);
  }));
}

/// How many times sooner than Gkeyll the problem's scheme reaches its error; 0 if it does not.
double print_gain(Settings problem, const Solution& exact, const Recorded& gkeyll) {
  constexpr Index fewest = 12;
  const Index most = problem.has("grid.cells_y") ? 256 : 8192;
  const SchemeInfo& scheme = find_scheme(problem.text("scheme.name"));
  const auto on = [&](Index cells) {
    return Case(set_key(problem, "grid.cells", static_cast<double>(cells)));
  };
  const auto grid = coarsest_grid([&](Index cells) { return worst_error(on(cells), exact); },
                                  scheme.order, gkeyll.error, fewest, most);
  const std::string name = fmt::format("  {} on {}", scheme.name, gkeyll.name);
  if (!grid) {
    print_row(name, 0, fmt::format("does not reach the error on {} cells", most));
    return 0;
  }
  const RunCost cost = cost_of(on(grid->cells), 7);
  const double gain = gkeyll.plain_updates / cost.plain_updates;
  print_row(name, gain,
            fmt::format("{:.3g} million plain updates for {:.3g} on {}{} cells, in {} steps",
                        cost.plain_updates / 1e6, grid->error, grid->cells,
                        problem.has("grid.cells_y") ? "²" : "", cost.tally.steps));
  return gain;
}

void sooner_than(const Recorded& gkeyll, Index spectral_points, double target) {
  Settings problem = read_case(gkeyll.name);
  const Solution exact = spectral_solution(problem, spectral_points);
  if (!(exact.error < gkeyll.error / 100)) {
    throw std::runtime_error(fmt::format("the spectral solution of {} is only good to {:.2g}",
                                         gkeyll.name, exact.error));
  }
  double best = 0;
  std::string winner = "no scheme";
  for (const SchemeInfo* scheme : schemes_taking(problem)) {
    if (scheme->asymptotic_preserving && scheme->order >= 2) {
      const double gain = print_gain(problem.set("scheme.name", scheme->name), exact, gkeyll);
      winner = gain > best ? scheme->name : winner;
      best = std::max(best, gain);
    }
  }
  print_row(reports::at_least(
      fmt::format("sooner than Gkeyll on {}, error {:.1e}", gkeyll.name, gkeyll.error), best,
      target,
      fmt::format("by {}; Gkeyll's recorded cost is {:g} million plain updates", winner,
                  gkeyll.plain_updates / 1e6)));
}

/// Prints the cost of a cell-step, and returns that of the run.
double print_gem_cell_step(double lambda) {
  const Case setup(read_case("gem")
                       .set("scheme.name", "ap2")
                       .set("grid.cells", 128)
                       .set("grid.cells_y", 64)
                       .set("time.end", 5)
                       .set("model.lambda", lambda));
  const RunCost cost = cost_of(setup, 3);
  const auto steps = static_cast<double>(cost.tally.steps);
  print_row(reports::at_most(
      fmt::format("plain updates an ap2 cell-step, GEM at λ = {}", lambda),
      cost.plain_updates / steps / static_cast<double>(setup.model.grid.cell_count()), 50,
      fmt::format("{} steps of {:.3g} iterations; Gkeyll's recorded cell-step is {}", steps,
                  static_cast<double>(cost.tally.iterations) / steps, recorded_cell_step)));
  return cost.plain_updates;
}

}  // namespace

void gkeyll_two_fluid() { sooner_than(two_fluid_on_1024, 128, 20); }

void gkeyll_five_moment() { sooner_than(five_moment_on_1024, 128, 20); }

void gkeyll_plane() { sooner_than(plane_on_256_squared, 32, 300); }

void gkeyll_gem() {
  print_gem_cell_step(0.1);
  const double cost = print_gem_cell_step(0.01);
  print_row(reports::at_least(
      "sooner than Gkeyll on GEM to t = 5, λ = 0.01", recorded_gem / cost, 25,
      fmt::format("{:.3g} million plain updates; Gkeyll's recorded cost is {:g} million",
                  cost / 1e6, recorded_gem / 1e6)));
}

}  // namespace apem::benchmarks
