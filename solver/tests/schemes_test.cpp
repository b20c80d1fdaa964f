#include <boost/test/unit_test.hpp>

#include "checks.hpp"
#include "featured_problems.hpp"
#include "schemes/mass_fluxes.hpp"

namespace apem::testing {
namespace {

/// Calls `body` with the busy problem for every scheme, boundary kind and awkward size.
void for_each_variant(const std::function<void(Settings)>& body) {
  for (const SchemeInfo* scheme : schemes()) {
    for (const std::string boundary : {"open", "periodic", "wall"}) {
      for (const double cells : {1, 2, 3, 5, 17, 256, 257, 1001}) {
        BOOST_TEST_CONTEXT(scheme->name << ", " << boundary << ", " << cells << " cells") {
          body(busy_problem()
                   .set("scheme.name", scheme->name)
                   .set("grid.boundary", boundary)
                   .set("grid.cells", cells)
                   .set("fields.incident_Ey", boundary == "open" ? "sin(20*t)" : "0"));
        }
      }
    }
  }
}

double variation(const Field& field) {
  double sum = 0;
  for (Index k = 1; k < field.size(); ++k) {
    sum += std::fabs(field[k] - field[k - 1]);
  }
  return sum;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(all_schemes)

BOOST_AUTO_TEST_CASE(vector_and_scalar_kernels_agree_and_conserve) {
  for_each_variant([](Settings problem) {
    const Outcome vector = run(problem, 6);
    const Outcome scalar = run(problem.set("run.kernel", "scalar"), 6);
    BOOST_TEST(distance(vector.state, scalar.state) < 1e-12);
    BOOST_TEST(gauss_residual(vector.setup.model, vector.state) < 1e-13);
    const Grid& grid = vector.setup.model.grid;
    for (std::size_t s = 0; s < 3; ++s) {
      const Fluid& fluid = vector.state.fluids[s];
      const double gained =
          total_mass(grid, fluid) - total_mass(grid, vector.setup.initial.fluids[s]);
      BOOST_TEST(std::fabs(gained - fluid.entered) < 1e-14);
      BOOST_TEST((grid.boundary == Boundary::open || fluid.entered == 0));
    }
  });
}

BOOST_AUTO_TEST_CASE(the_extremes_a_step_reports_are_those_of_its_state) {
  for_each_variant([](const Settings& problem) {
    Simulation simulation{Case(problem)};
    simulation.step();
    const Extremes found = survey(simulation.setup().model, simulation.state(), {Kernel::scalar});
    const auto close = boost::test_tools::tolerance(1e-13);
    BOOST_TEST(simulation.extremes().signal_speed == found.signal_speed, close);
    BOOST_TEST(simulation.extremes().omega_squared == found.omega_squared, close);
    BOOST_TEST(simulation.extremes().min_density == found.min_density);
  });
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  for (const SchemeInfo* scheme : schemes()) {
    Settings problem = busy_problem().set("scheme.name", scheme->name).set("grid.cells", 4500.0);
    const Outcome alone = run(problem, 3);
    const Outcome shared = run(problem.set("run.threads", 2.0), 3);
    BOOST_TEST(distance(alone.state, shared.state) == 0);
    BOOST_TEST(alone.state.fluids[0].entered == shared.state.fluids[0].entered);
  }
}

BOOST_AUTO_TEST_CASE(a_periodic_grid_has_no_seam_and_blocks_have_no_edges) {
  for (const SchemeInfo* scheme : schemes()) {
    Case setup(busy_problem()
                   .set("scheme.name", scheme->name)
                   .set("grid.boundary", "periodic")
                   .set("grid.cells", 600.0));
    const auto rotated = [&](State state) {
      for (Field* field : state.unknowns()) {
        std::rotate(field->data(), field->data() + 101, field->data() + 600);
      }
      fill_ghosts(setup.model.grid, state);
      return state;
    };
    const auto advanced = [&](const State& state) {
      State next(setup.model);
      scheme->make(setup.model, {})->advance(state, 1e-4, next);
      fill_ghosts(setup.model.grid, next);
      return next;
    };
    BOOST_TEST(distance(rotated(advanced(setup.initial)), advanced(rotated(setup.initial))) < 1e-12,
               scheme->name);
  }
}

BOOST_AUTO_TEST_CASE(a_pulse_leaves_open_boundaries_and_returns_from_walls, *long_run()) {
  for (const SchemeInfo* scheme : schemes()) {
    BOOST_TEST_CONTEXT(scheme->name) {
      Settings pulse = read_case("vacuum-pulse").set("scheme.name", scheme->name);
      pulse.set("grid.cells", 300.0).set("model.lambda", 0.5).set("time.end", 0.5);
      const Outcome open = run(pulse.set("fields.Bz", 0.7));
      BOOST_TEST(max_norm(open.state.Ey) < 0.01);
      BOOST_TEST(std::fabs(open.state.Bz[0] - 0.7) + std::fabs(open.state.Bz[300] - 0.7) < 0.005);
      // The halves meet again, upside down. Backward Euler has spread them by a fifth.
      const Outcome wall = run(pulse.set("grid.boundary", "wall"));
      BOOST_TEST(wall.state.Ey[150] <
                 (scheme->asymptotic_preserving && scheme->order == 1 ? -0.8 : -0.99));
      BOOST_TEST(wall.state.Ey[150] > -1.001);
    }
  }
}

BOOST_AUTO_TEST_CASE(an_incident_wave_enters_with_its_amplitude, *long_run()) {
  for (const SchemeInfo* scheme : schemes()) {
    Settings wave = read_case("incident-wave").set("scheme.name", scheme->name);
    wave.set("grid.cells", 300.0).set("model.lambda", 0.25).set("time.end", 0.3);
    const Outcome outcome = run(wave.set("fields.incident_Ey", "3 * sin(8*pi*t)"));
    BOOST_TEST(max_norm(outcome.state.Ey) == 3, boost::test_tools::tolerance(0.02));
    BOOST_TEST(max_norm(outcome.state.Bz) == 0.75, boost::test_tools::tolerance(0.02));
  }
}

BOOST_AUTO_TEST_CASE(ap_schemes_bring_the_shock_to_rest, *long_run()) {
  for (const std::string scheme : {"ap", "ap-robust", "ap2"}) {
    for (const double lambda : {1e-6, 0.0}) {
      const Outcome outcome = run(read_case("shock")
                                      .set("scheme.name", scheme)
                                      .set("model.lambda", lambda)
                                      .set("grid.cells", 10000.0));
      BOOST_TEST(max_norm(outcome.state.fluids[0].qx) < 1e-12, scheme << " at " << lambda);
      // Steps that each take two thirds of what is left need log₃ 4096 more to taper.
      BOOST_TEST(outcome.tally.steps < (outcome.setup.scheme->tapers_steps ? 68 : 60));
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(robust_schemes)

BOOST_AUTO_TEST_CASE(the_mach_100_rarefaction_does_not_overshoot, *long_run()) {
  for (const std::string& scheme : own_schemes) {
    const Outcome outcome =
        run(read_case("rarefaction").set("scheme.name", scheme).set("model.lambda", 1.0));
    BOOST_TEST(max_norm(outcome.state.fluids[0].n) < 1.001);
    BOOST_TEST(outcome.tally.min_density >= 0);
  }
}

BOOST_AUTO_TEST_CASE(ap2_does_not_ring_behind_a_shock, *long_run()) {
  for (const double mach : {1.0, 5.0, 10.0}) {
    Settings shock = read_case("shock").set("scheme.name", "ap2").set("model.lambda", 1e3);
    shock.set("constants.mach", mach).set("species.e.ux", "-mach * sign(x)");
    const Outcome outcome = run(shock.set("grid.cells", 200.0).set("time.end", 0.04 * mach));
    const double plateau = std::pow((mach + std::hypot(mach, 2)) / 2, 2);
    BOOST_TEST(max_norm(outcome.state.fluids[0].n) == plateau, boost::test_tools::tolerance(3e-3));
    // At Mach 10 the shock takes 250 steps to cross a cell, and leaves a ripple of 0.08% for each.
    BOOST_TEST(variation(outcome.state.fluids[0].n) <
               (mach < 10 ? 1.01 : 1.02) * 2 * (plateau - 1));
  }
}

BOOST_AUTO_TEST_CASE(ap2_does_not_ring_behind_a_quasi_neutral_shock, *long_run()) {
  Settings shock = read_case("shock-two-fluid").set("scheme.name", "ap2").set("model.lambda", 0.0);
  shock.set("species.e.mass", 0.01).set("species.i.ux", "-sign(x)");
  const Outcome outcome = run(shock.set("grid.cells", 200.0).set("time.end", 0.05));
  // The two fluids are one gas, with the sum of their pressures and of their masses.
  const double mach = std::sqrt(1.01 / 2);
  const double plateau = std::pow((mach + std::hypot(mach, 2)) / 2, 2);
  BOOST_TEST(max_norm(outcome.state.fluids[1].n) == plateau, boost::test_tools::tolerance(3e-3));
  BOOST_TEST(variation(outcome.state.fluids[1].n) < 1.02 * 2 * (plateau - 1));
}

BOOST_AUTO_TEST_CASE(vacuum_neither_gains_mass_nor_collapses_the_step) {
  for (const std::string& scheme : own_schemes) {
    for (const double lambda : {1.0, 1e-4, 0.0}) {
      BOOST_TEST_CONTEXT(scheme << " at " << lambda) {
        Settings slab = read_case("plasma-expansion").set("scheme.name", scheme);
        slab.set("grid.cells", 100.0).set("grid.boundary", "wall").set("fields.Bz", 0.5);
        const Outcome outcome = run(slab.set("model.lambda", lambda));
        const Model& model = outcome.setup.model;
        BOOST_TEST(outcome.tally.min_density == 0);
        // A front that thins to 1e-12 moves at ln 1e12, or 28, sound speeds.
        BOOST_TEST(outcome.tally.max_signal_speed < 29 * model.species[0].sound_speed(1));
        BOOST_TEST(gauss_residual(model, outcome.state) < 1e-13);
        BOOST_TEST(total_mass(model.grid, outcome.state.fluids[0]) ==
                       total_mass(model.grid, outcome.setup.initial.fluids[0]),
                   boost::test_tools::tolerance(1e-13));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_step_is_retaken_when_a_field_speeds_a_fluid_at_rest) {
  // Cold, but for a trace of pressure that alone would allow one step to the end.
  Settings pushed =
      read_case("smooth-two-fluid").erase("species.i").set("model.background", "neutral");
  pushed.set("species.e.temperature", 1e-8).set("species.e.ux", 0.0).set("species.e.uy", 0.0);
  pushed.set("grid.cells", 64.0).set("model.lambda", 10.0).set("fields.Ey", 1.0);
  const Outcome fine = run(Settings(pushed).set("time.step", 2e-4));
  const Outcome own = run(pushed);
  BOOST_TEST(distance(own.state, fine.state) < 0.05 * max_norm(fine.state.fluids[0].qx));
}

BOOST_AUTO_TEST_CASE(cutting_an_outflow_keeps_amperes_law) {
  Case setup(busy_problem().set("grid.boundary", "periodic").set("grid.cells", 4.0));
  const double dt = setup.model.grid.h();
  std::vector<LorentzStage::Known> fluids(3, LorentzStage::Known(setup.model));
  // Through the seam, electrons would overdraw the last cell; the ions carry a little current back.
  for (const Index face : {0, 4}) {
    fluids[0].flux[0][face] = 8;
    fluids[1].flux[0][face] = 0.05;
  }
  const auto current = [&] { return 2 * fluids[1].flux[0][0] - fluids[0].flux[0][0]; };
  const double lambda2 = setup.model.lambda * setup.model.lambda;
  State next = setup.initial;
  Field& Ex = next.Ex;
  Ex[0] = Ex[4] = Ex[0] - dt * current() / lambda2;

  limit_outflow(setup.model, setup.initial, dt, fluids, next);
  const auto close = boost::test_tools::tolerance(1e-12);
  BOOST_TEST(fluids[0].flux[0][4] == setup.initial.fluids[0].n[3] / 2, close);
  BOOST_TEST(fluids[0].flux[0][0] == fluids[0].flux[0][4]);
  BOOST_TEST(lambda2 * (Ex[0] - setup.initial.Ex[0]) == -dt * current(), close);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
