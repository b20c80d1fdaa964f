#include <boost/test/unit_test.hpp>
#include <numbers>
#include <numeric>

#include "checks.hpp"
#include "problems.hpp"
#include "schemes/smooth/tableau.hpp"

namespace apem::testing {
namespace {

/// Smooth and periodic, with two components or with three and one energy equation.
Settings smooth_problem(bool whole, double cells) {
  Settings problem = busy_problem()
                         .set("scheme.name", "ap4")
                         .set("grid.boundary", "periodic")
                         .set("grid.cells", cells);
  if (whole) {
    problem.set("fields.Bx", 0.4)
        .set("fields.By", "0.3 * cos(2*pi*x)")
        .set("species.e.uz", "0.1 * sin(2*pi*x)")
        .set("species.e.pressure", "0.6 + 0.1 * sin(2*pi*x)");
  }
  return problem;
}

using Tableau = std::array<ark4::Weights, ark4::stages>;

double weighted_sum(const ark4::Weights& weights, const ark4::Weights& values) {
  return std::inner_product(weights.begin(), weights.end(), values.begin(), 0.0);
}

ark4::Weights applied(const Tableau& rows, const ark4::Weights& values) {
  ark4::Weights result{};
  std::ranges::transform(rows, result.begin(),
                         [&](const ark4::Weights& row) { return weighted_sum(row, values); });
  return result;
}

ark4::Weights each_times(ark4::Weights a, const ark4::Weights& b) {
  std::ranges::transform(a, b, a.begin(), std::multiplies{});
  return a;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(fourth_order)

BOOST_AUTO_TEST_CASE(the_tableaux_meet_every_condition_of_fourth_order) {
  const ark4::Weights ones{1, 1, 1, 1, 1, 1};
  const ark4::Weights c = applied(ark4::implicit_rows, ones);
  const auto mean = [](const ark4::Weights& values) {
    return weighted_sum(ark4::final_weights, values);
  };
  ark4::Weights power = ones;
  for (const double order : {1, 2, 3, 4}) {
    check_close(mean(power), 1 / order);
    power = each_times(power, c);
  }
  for (const Tableau& a : {ark4::explicit_rows, ark4::implicit_rows}) {
    for (std::size_t i = 1; i < ark4::stages; ++i) {
      check_close(applied(a, ones).at(i), c.at(i));
    }
    check_close(mean(applied(a, c)), 1.0 / 6);
    check_close(mean(each_times(c, applied(a, c))), 1.0 / 8);
    check_close(mean(applied(a, each_times(c, c))), 1.0 / 12);
    for (const Tableau& inner : {ark4::explicit_rows, ark4::implicit_rows}) {
      check_close(mean(applied(a, applied(inner, c))), 1.0 / 24);
    }
  }
}

BOOST_AUTO_TEST_CASE(its_own_steps_conserve_and_are_the_same_in_any_kernel) {
  for (const bool whole : {false, true}) {
    for (const double lambda : {0.3, 1e-3, 1e-6}) {
      for (const double cells : {61, 264}) {
        BOOST_TEST_INFO_SCOPE("whole " << whole << ", λ = " << lambda << ", " << cells << " cells");
        Settings problem = smooth_problem(whole, cells).set("model.lambda", lambda);
        if (lambda < 0.1) {
          problem.set("fields.Ey", 0.0);
        }
        const Outcome vector = run(problem, 3);
        const Outcome scalar = run(problem.set("run.kernel", "scalar"), 3);
        check(vector.tally.steps == 3 && vector.tally.fallback_steps == 0);
        check_below(distance(vector.state, scalar.state), 1e-9);
        check_below(gauss_residual(vector.setup.model, vector.state), 1e-14);
        const Grid& grid = vector.setup.model.grid;
        for (std::size_t s = 0; s < vector.state.fluids.size(); ++s) {
          check_close(total_mass(grid, vector.state.fluids[s]),
                      total_mass(grid, vector.setup.initial.fluids[s]));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
  for (const bool whole : {false, true}) {
    Settings problem = smooth_problem(whole, 2050);
    const Outcome one = run(problem, 1);
    check(one.tally.fallback_steps == 0);
    check(distance(one.state, run(problem.set("run.threads", 2), 1).state) == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_jump_in_anything_or_a_boundary_brings_the_step_of_ap2) {
  for (const auto& [key, value] : {std::pair{"species.dust.n", "x < 0.5 ? 0.2 : 0.21"},
                                   {"species.dust.n", "0"},
                                   {"species.e.pressure", "x < 0.5 ? 0.6 : 0.63"},
                                   {"species.i.uy", "x < 0.5 ? 0 : 0.2"},
                                   {"fields.By", "x < 0.5 ? 0 : 0.3"},
                                   {"grid.boundary", "wall"}}) {
    BOOST_TEST_INFO_SCOPE(key << " = " << value);
    Case setup(smooth_problem(true, 64).set(key, value));
    check((std::string_view(key) == "grid.boundary") ==
          std::ranges::any_of(setup.warnings, [](const std::string& warning) {
            return warning.find("only on a periodic line") != std::string::npos;
          }));
    const State own = after_steps(setup, 1);
    setup.scheme = &find_scheme("ap2");
    check(distance(own, after_steps(setup, 1)) == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_long_step_over_a_jump_is_two_of_ap2) {
  Case setup(smooth_problem(true, 64).set("species.dust.n", "x < 0.5 ? 0.2 : 0.4"));
  const double half = setup.step_for(survey(setup.model, setup.initial));
  setup.fixed_step = 2 * half;
  const State own = after_steps(setup, 1);
  setup.fixed_step = half;
  setup.scheme = &find_scheme("ap2");
  check(distance(own, after_steps(setup, 2)) == 0);
}

BOOST_AUTO_TEST_CASE(its_data_and_profiles_are_cell_averages) {
  const Case setup(smooth_problem(false, 32)
                       .set("species.e.n", "1 + 0.5 * cos(2*pi*x)")
                       .set("species.e.uy", "cos(2*pi*x)")
                       .set("fields.Bz", "cos(2*pi*x)"));
  const std::vector<Column> columns = profiles(setup, setup.initial);
  const auto average = [&](double waves) {
    const double angle = 2 * std::numbers::pi * waves / 32;
    return std::sin(angle) / angle;
  };
  const auto first = [&](std::string_view name) {
    return std::ranges::find(columns, name, &Column::name)->values.front();
  };
  // The values at the centre are further off by a factor of 100 or more.
  check_close(first("n_e"), 1 + 0.5 * average(1), 1e-6);
  check_close(first("nuy_e"), average(1) + 0.25 * (1 + average(2)), 1e-5);
  check_close(first("Bz"), average(1), 3e-5);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
