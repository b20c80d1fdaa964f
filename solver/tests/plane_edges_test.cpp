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
