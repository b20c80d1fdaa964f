// What the fluids of ap-robust and ap2 lose to an electrode.

#include <numbers>
#include <utility>

#include "checks.hpp"
#include "problems.hpp"
#include "schemes/ap_robust.hpp"

namespace apem::testing {

BOOST_AUTO_TEST_SUITE(electrode)

BOOST_AUTO_TEST_CASE(the_predicted_density_has_lost_what_the_electrode_takes) {
  // The cells are far below the Debye length, so no flux is projected.
  // The field is uniform, and an electron does the work 1.2 T over the last half cell on the left.
  const Case gap(Settings::parse(R"(
model.lambda = 100
model.fields = electrostatic
model.background = neutral
time.end = 1
boundary.left.potential = 0
boundary.right.potential = 8.4
[grid]
x_min = 0
x_max = 2
cells = 10
boundary = electrode
[species.e]
charge = -2
mass = 0.3
n = 1.5
temperature = 0.7
)",
                                 "a gap"));
  const double dt = 1e-6;
  const auto scheme = SafeScheme::make(gap.model, {});
  State next(gap.model);
  scheme->advance(Simulation(gap).state(), dt, next);

  const double unhindered = dt / 0.2 * 1.5 * std::sqrt(0.7 / (2 * std::numbers::pi * 0.3));
  for (const Field* n : {&std::as_const(next).fluids[0].n, &scheme->fluids()[0].n}) {
    // The field also sets the fluid moving, which is of order dt.
    check_close(1.5 - (*n)[0], unhindered * std::exp(-1.2), 1e-3);
    check_close(1.5 - (*n)[9], unhindered, 1e-3);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
