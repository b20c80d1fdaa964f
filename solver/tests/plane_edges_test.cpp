// Sharp edges of plasma on a plane, and a solve that fails.

#include <fmt/format.h>

#include "apem/solver/errors.hpp"
#include "checks.hpp"
#include "problems.hpp"

namespace apem::testing {
namespace {

/// A stirred disc of hydrogen in a thinner plasma, between walls this many ion skin depths apart.
Settings stirred_disc(double length, double outside, double speed) {
  Settings disc = Settings::parse(R"(
[model]
lambda = 1e-4
background = 0
[grid]
x_min = 0
x_max = L
cells = 20
y_min = 0
y_max = 0.8 * L
cells_y = 12
boundary = wall
[time]
end = L
[species.e]
charge = -1
mass = 5e-4
[species.i]
charge = 1
mass = 1
)");
  for (const std::string species : {"species.e", "species.i"}) {
    disc.set(species + ".n", fmt::format("(x/L - 0.5)^2 + (y/L - 0.4)^2 < 0.06 ? 1 : {}", outside));
    disc.set(species + ".ux", fmt::format("{} * sin(2*pi*x/L)", speed));
    disc.set(species + ".uy", fmt::format("{} * cos(2*pi*(x + y/0.8)/L)", speed));
  }
  return disc.set("constants.L", length);
}

/// Electrons over fixed ions, with a square hole of this density.
Settings around_hole(double thin) {
  Settings plane = Settings::parse(R"(
[model]
lambda = 1e-6
background = frozen
[grid]
x_min = 0
x_max = 1
cells = 8
y_min = 0
y_max = 1
cells_y = 8
boundary = periodic
[time]
end = 0.02
[species.e]
charge = -1
mass = 1
)");
  return plane.set("species.e.n",
                   fmt::format("abs(x - 0.5) < 0.2 && abs(y - 0.5) < 0.2 ? {} : 1", thin));
}

void check_keeps_energy(Settings problem, double temperature) {
  problem.set("species.e.pressure",
              fmt::format("{} * ({})", temperature, problem.text("species.e.n")));
  const auto [setup, state, tally] = run(problem, 4);
  check_close(total_energy(setup.model, state), total_energy(setup.model, setup.initial), 1e-12);
}

void check_makes_no_energy(const Settings& problem, int steps) {
  const auto [setup, state, tally] = run(problem, steps);
  const Energy start = energy_of(setup.model, setup.initial);
  check(total_energy(setup.model, state) < start.total() + 0.01 * start.free());
  check_below(gauss_residual(setup.model, state), 1e-11);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plane_edges)

BOOST_AUTO_TEST_CASE(the_B_that_a_stirred_edge_makes_does_not_run_away, *long_run()) {
  check_makes_no_energy(stirred_disc(186, 0.01, 3).set("grid.cells_y", 23.0), 60);
}

BOOST_AUTO_TEST_CASE(a_straight_edge_in_a_strong_B_does_not_ripple, *long_run()) {
  Settings cold = stirred_disc(54, 0.01, 0.5).set("fields.Bz", 3.0).set("scheme.name", "ap-robust");
  check_makes_no_energy(cold.set("species.e.temperature", 0.01).set("species.i.temperature", 0.01),
                        60);
}

BOOST_AUTO_TEST_CASE(a_magnetised_disc_steps_into_vacuum) {
  for (const std::string scheme : {"ap-robust", "ap2"}) {
    BOOST_TEST_INFO_SCOPE(scheme);
    check_makes_no_energy(stirred_disc(17, 0, 3)
                              .set("fields.Bx", 0.1)
                              .set("fields.Bz", 1.0)
                              .set("scheme.name", scheme),
                          2);
  }
}

BOOST_AUTO_TEST_CASE(an_electrostatic_flow_into_a_hole_keeps_its_energy_at_any_tolerance) {
  check_keeps_energy(around_hole(1e-5)
                         .set("model.fields", "electrostatic")
                         .set("species.e.ux", 1.0)
                         .set("scheme.tolerance", 1e-3),
                     1e-3);
}

BOOST_AUTO_TEST_CASE(friction_stops_the_current_that_only_the_faces_carry) {
  check_keeps_energy(around_hole(1e-7)
                         .set("time.end", 0.002)
                         .set("species.e.gas_friction", 1e7)
                         .set("fields.Bz", "abs(x - 0.5) < 0.2 && abs(y - 0.5) < 0.2 ? 5 : 2"),
                     0.01);
}

BOOST_AUTO_TEST_CASE(a_current_passes_through_the_thin_cells_of_a_rim) {
  Settings wide = around_hole(1).set("scheme.name", "ap-robust").set("model.lambda", 0.01);
  wide.set("grid.cells", 16.0)
      .set("grid.x_max", 720.0)
      .set("grid.cells_y", 12.0)
      .set("grid.y_max", 357.0);
  wide.set("species.e.n", "(x - 335)^2 + (y - 174)^2 < 80^2 ? 4e-6 : 1").set("time.end", 5.0);
  check_keeps_energy(wide.set("fields.Bz", "-1.6 * sin(4*pi*x/720)"), 1e-5);
}

BOOST_AUTO_TEST_CASE(at_the_limit_a_flow_into_vacuum_stays_positive) {
  const auto [setup, state, tally] =
      run(around_hole(0).set("model.lambda", 0.0).set("species.e.ux", 2.0).set("time.end", 0.1), 2);
  check(tally.min_density >= 0);
  check_below(gauss_residual(setup.model, state), 1e-10);
}

BOOST_AUTO_TEST_CASE(a_charged_wall_does_no_work_on_a_cold_plasma) {
  Settings cold = around_hole(1).set("model.lambda", 1e-4).set("species.e.temperature", 0.0);
  cold.set("grid.boundary", "wall").set("time.step", 2e-5).set("fields.Ex", 10.0);
  for (const std::string scheme : {"ap-robust", "ap2"}) {
    BOOST_TEST_INFO_SCOPE(scheme);
    Settings line = cold.set("scheme.name", scheme);
    check_makes_no_energy(
        line.erase("grid.cells_y").erase("grid.y_min").erase("grid.y_max").set("species.e.n", 1.0),
        200);
  }
  check_makes_no_energy(cold.set("grid.cells_y", 2.0).set("grid.boundary_y", "periodic"), 60);
}

BOOST_AUTO_TEST_CASE(a_solve_that_fails_is_a_breakdown_with_its_cause, *long_run()) {
  // Over fixed ions, electrons that gyrate very often in a step conduct only along B.
  const Settings stiff = Settings::parse(R"(
[model]
lambda = 0
fields = electrostatic
[grid]
x_min = 0
x_max = 1712
cells = 8
y_min = 0
y_max = 128.4
cells_y = 6
boundary = periodic
[time]
end = 100
[species.e]
charge = -1
mass = 5e-4
n = 1
ux = 0.001 * sin(17 * (x/h)^2 + 29 * (y/hy)^2 + 7 * x/h * y/hy)
[fields]
Bx = 8.7
By = 4.9
Bz = 0.87
)");
  BOOST_CHECK_EXCEPTION(run(stiff, 2), Breakdown, [](const Breakdown& error) {
    return std::string_view(error.what()).find("the solve for the fields did not converge") !=
           std::string_view::npos;
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
