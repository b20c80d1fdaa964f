// What a step of ap-robust or ap2 keeps in any model, and what it does not depend on.

#include "checks.hpp"
#include "featured_problems.hpp"

namespace apem::testing {
namespace {

void for_awkward_sizes(Settings problem, const std::function<void(Settings)>& body) {
  for (const double cells : {1, 2, 3, 259}) {
    BOOST_TEST_INFO_SCOPE(cells << " cells");
    body(problem.set("grid.cells", cells));
  }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(invariants)

BOOST_AUTO_TEST_CASE(the_problems_have_every_feature) {
  std::vector<Feature> missing = all_features();
  for (const NamedProblem& problem : featured_problems()) {
    const Case setup(problem.settings);
    std::erase_if(missing, [&](Feature feature) { return has(setup.model, feature); });
  }
  // plane_problems.hpp lays these problems on a plane.
  check(missing == std::vector{Feature::plane});
}

BOOST_AUTO_TEST_CASE(gauss_law_and_mass_hold_to_rounding) {
  for_each_featured({0}, [](const Settings& featured) {
    for_awkward_sizes(featured, [](const Settings& problem) {
      const auto [setup, state, tally] = run(problem, 6);
      const Model& model = setup.model;
      // The law takes differences of Ex, and so multiplies its rounding by λ²/h.
      check_below(gauss_residual(model, state),
                  1e-13 * (1 + model.lambda * model.lambda / model.grid.h() * max_norm(state.Ex)));
      for (std::size_t s = 0; s < state.fluids.size(); ++s) {
        check_close(total_mass(model.grid, state.fluids[s]) - state.fluids[s].entered,
                    total_mass(model.grid, setup.initial.fluids[s]));
      }
    });
  });
}

BOOST_AUTO_TEST_CASE(vector_and_scalar_kernels_agree) {
  for_each_featured({}, [](const Settings& featured) {
    for_awkward_sizes(featured, [](const Settings& problem) {
      Case setup(problem);
      const State vector = after_steps(setup, 4);
      setup.execution.kernel = Kernel::scalar;
      // They differ by fused multiplications, and by the order of sums.
      check_below(relative_distance(after_steps(setup, 4), vector), 1e-12);
    });
  });
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  for_each_featured({}, [](Settings problem) {
    // The least grid that two threads share, and a few cells more.
    Case setup(problem.set("grid.cells", 1799.0));
    const State alone = after_steps(setup, 2);
    setup.execution.threads = 2;
    const State shared = after_steps(setup, 2);
    check(distance(alone, shared) == 0 && alone.fluids[0].entered == shared.fluids[0].entered);
  });
}

BOOST_AUTO_TEST_CASE(a_step_keeps_nothing_from_the_one_before) {
  for_each_featured({0}, [](const Settings& problem) {
    const Outcome early = run(problem, 2);
    Simulation restarted(early.setup, early.state, early.tally);
    restarted.step();
    check(distance(restarted.state(), after_steps(early.setup, 3)) == 0);
  });
}

BOOST_AUTO_TEST_CASE(a_step_reports_the_extremes_of_its_state) {
  for_each_featured({}, [](const Settings& problem) {
    Simulation simulation{Case(problem)};
    simulation.step();
    const Extremes& reported = simulation.extremes();
    const Extremes found = survey(simulation.setup().model, simulation.state(), {Kernel::scalar});
    for (const auto extreme :
         {&Extremes::signal_speed, &Extremes::tied_speed, &Extremes::fast_speed,
          &Extremes::omega_squared, &Extremes::min_density}) {
      check_close(reported.*extreme, found.*extreme);
    }
    check(reported.min_pressure == found.min_pressure);
  });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
