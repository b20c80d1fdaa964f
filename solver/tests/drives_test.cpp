#include "sampled_drives.hpp"

#include "checks.hpp"
#include "featured_problems.hpp"

namespace apem::testing {
namespace {

/// Uniform, on a ring, so that only the drives act.
Settings driven_gas() {
  return Settings::parse(
      "model.lambda = 1\ntime.end = 0.5\ntime.step = 0.01\n"
      "[grid]\nx_min = 1\nx_max = 3\ncells = 5\nboundary = periodic\n"
      "[species.g]\ncharge = 0\nmass = 3\nn = 2\npressure = 0.8\ntemperature = 0.1\n");
}

}  // namespace

BOOST_AUTO_TEST_SUITE(drives)

BOOST_AUTO_TEST_CASE(they_are_sampled_at_the_centres_and_a_steady_one_only_once) {
  Model model = Case(driven_gas().set("species.g.source", "x * (1 + t)")).model;
  int samples = 0;
  model.species[0].force[1] = {[&](double x, double /*time*/) {
                                 ++samples;
                                 return -x;
                               },
                               true};
  Drives sampled(model);
  sampled.move_to(model, 7);
  sampled.move_to(model, 0.5);
  check(sampled.any() && samples == 5);
  check_close(sampled[0].source[4], 2.8 * 1.5);
  check_close(sampled[0].births, 4 * 1.5);
  check_close(sampled[0].force[1][0], -1.2);
  check(sampled[0].force[0].size() == 0 && sampled[0].force[2].size() == 0);
  const Case undriven(driven_gas());
  check(!Drives(undriven.model).any());
}

BOOST_AUTO_TEST_CASE(a_source_linear_in_time_is_integrated_exactly_and_brings_its_heat) {
  for (const std::string& scheme : own_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    const Fluid fluid =
        run(driven_gas().set("scheme.name", scheme).set("species.g.source", "1 + 4 * t"))
            .state.fluids[0];
    check_close(fluid.n[3], 2 + 1);
    check_close(fluid.entered, 2);
    check_close(fluid.p[3], 0.8 + 0.1);
  }
}

BOOST_AUTO_TEST_CASE(particles_are_born_at_rest_and_what_the_flow_loses_is_heat) {
  for (const std::string& scheme : own_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    Settings flow = driven_gas().set("species.g.ux", 0.6).set("species.g.source", 2.0);
    const Fluid fluid = run(flow.set("scheme.name", scheme)).state.fluids[0];
    check_close(fluid.qx[3], 1.2);
    check_close(fluid.p[3], 0.8 + 0.1 + 2.0 / 3 * 3 * 1.2 * 1.2 / 2 * (1.0 / 2 - 1.0 / 3));
  }
}

BOOST_AUTO_TEST_CASE(a_force_linear_in_time_is_integrated_exactly_and_makes_no_heat) {
  for (const std::string& scheme : own_schemes) {
    BOOST_TEST_INFO_SCOPE(scheme);
    Settings pushed = driven_gas().set("species.g.force_x", "1 + 4 * t");
    pushed.set("species.g.force_y", -0.6).set("species.g.force_z", "2 * t");
    const Outcome outcome = run(pushed.set("scheme.name", scheme));
    const Fluid& fluid = outcome.state.fluids[0];
    check_close(fluid.qx[1], 2.0 / 3);
    check_close(fluid.qy[1], 2.0 / 3 * -0.3);
    check_close(fluid.qz[1], 2.0 / 3 * 0.25);
    // The work is of the scheme's order. At the first it lacks 1/50, for 50 steps, of 0.38.
    check_close(fluid.p[1], 0.8, outcome.setup.scheme->order == 1 ? 0.01 : 1e-12);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
