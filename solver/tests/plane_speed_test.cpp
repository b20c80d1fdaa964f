// What makes a plane's step quick, held by counts and by results.

#include "apem/solver/simulation.hpp"
#include "checks.hpp"
#include "dice.hpp"
#include "halo.hpp"

namespace apem::testing {
namespace {

Settings plane_of_size(const char* name, int columns, int rows) {
  return read_case(name).set("grid.cells", columns).set("grid.cells_y", rows);
}

struct SolvedSteps {
  double iterations_a_step;
  std::vector<double> Bz, Ez;
};

SolvedSteps solved_in_steps(const Settings& settings, int steps) {
  Simulation simulation{Case(settings)};
  for (int step = 0; step < steps; ++step) {
    simulation.step();
  }
  check(simulation.tally().fallback_steps == 0);
  return {static_cast<double>(simulation.tally().iterations) / steps,
          simulation.state().Bz.flattened(), simulation.state().Ez.flattened()};
}

/// Its cells are under a skin depth wide, so its second stage keeps the first one's multigrid.
Settings fine_sheet(int columns, int rows) {
  return plane_of_size("gem", columns, rows)
      .set("constants.length", 0.2 * columns)
      .set("model.lambda", 0.01);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_speed)

// With Bz and Ez preconditioned apart, it takes 65.
BOOST_AUTO_TEST_CASE(the_hall_term_costs_few_iterations) {
  const Settings whistlers = plane_of_size("gem", 24, 12)
                                 .set("constants.length", 12.8)
                                 .set("model.lambda", 0.0)
                                 .set("species.e.mass", 0.0005);
  check_below(solved_in_steps(whistlers, 2).iterations_a_step, 40);
}

// Near a null of B the stiffness changes by a tenth between the stages, though the density does
// not. The first stage's multigrid would take 10 iterations there for 3.
BOOST_AUTO_TEST_CASE(a_stale_multigrid_is_not_kept) {
  check_below(solved_in_steps(plane_of_size("orszag-tang", 24, 24), 2).iterations_a_step, 8);
}

BOOST_AUTO_TEST_CASE(a_resumed_solve_meets_its_tolerance) {
  const SolvedSteps usual = solved_in_steps(fine_sheet(32, 16), 2);
  const SolvedSteps tight = solved_in_steps(fine_sheet(32, 16).set("scheme.tolerance", 1e-13), 2);
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < tight.Bz.size(); ++i) {
    error = std::hypot(error, usual.Bz[i] - tight.Bz[i]);
    size = std::hypot(size, tight.Bz[i]);
  }
  // Bz starts at 0, so all of it is change. Four solves add their errors.
  check(tight.iterations_a_step > usual.iterations_a_step);
  check_below(error, 1e-8 * size);
}

BOOST_AUTO_TEST_CASE(shares_of_rows_give_the_same_bits) {
  const SolvedSteps alone = solved_in_steps(fine_sheet(67, 63), 1);
  const SolvedSteps shared = solved_in_steps(fine_sheet(67, 63).set("run.threads", 3), 1);
  check(alone.Bz == shared.Bz && alone.Ez == shared.Ez);
}

BOOST_AUTO_TEST_CASE(a_halo_along_one_axis_is_that_of_the_whole) {
  const Grid grid = Case(plane_of_size("gem", 5, 3)).model.grid;
  for (std::size_t axis = 0; axis < 2; ++axis) {
    Field whole(grid.shape());
    Dice dice;
    whole.for_each_index([&](Index k) { whole[k] = 2 + dice(); });
    Field along = whole;
    fill_halo(grid, whole, flux_layout(axis), 1);
    fill_halo_along(grid, axis, along, flux_layout(axis));
    whole.for_each_index([&](Index k) {
      for (const Index beside : {k - grid.step(axis), k + grid.step(axis)}) {
        check(along[beside] == whole[beside] && along[beside] != 0);
      }
    });
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
