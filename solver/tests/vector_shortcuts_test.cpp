// Where the vector kernels take another way to a result than the scalar ones.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/scheme.hpp"
#include "checks.hpp"
#include "dice.hpp"
#include "schemes/pair_system.hpp"

namespace apem::testing {
namespace {

/// What the solution of a random system leaves of its equations, over their right sides.
double pair_residual(Index cells, bool periodic, Kernel kernel) {
  constexpr double coupling = 0.7;
  Dice dice;
  PairSystem system(cells, kernel);
  for (std::size_t i = 0; i < 4; ++i) {
    // Weak beside the couplings, so that a stretch feels its neighbours.
    dice.fill(system.S.at(i), 0.002, std::array{0.01, 0.03, -0.03, 0.015}.at(i));
  }
  dice.fill(system.c, 0.01, 0.02);
  std::array t{Field(cells), Field(cells)};
  std::array rhs = t;
  for (std::size_t i = 0; i < 2; ++i) {
    dice.fill(t.at(i), 1);
    dice.fill(rhs.at(i), 1);
  }
  const std::array S = system.S;
  std::array x = rhs;
  system.solve(coupling, periodic, {&t.front(), &t.back()}, {&x.front(), &x.back()});

  const auto within = [&](Index k) {
    return periodic ? (k + cells) % cells : std::clamp<Index>(k, 0, cells - 1);
  };
  double left = 0;
  double size = 0;
  for (Index k = 0; k < cells; ++k) {
    const double along = system.c[k] * (t[0][k] * x[0][k] + t[1][k] * x[1][k]);
    for (std::size_t i = 0; i < 2; ++i) {
      const Field& own = x.at(i);
      left += std::fabs(
          S.at(2 * i)[k] * x[0][k] + S.at(2 * i + 1)[k] * x[1][k] + along * t.at(i)[k] +
          coupling * (2 * own[k] - own[within(k - 1)] - own[within(k + 1)]) - rhs.at(i)[k]);
      size += std::fabs(rhs.at(i)[k]);
    }
  }
  return left / size;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(vector_shortcuts)

BOOST_AUTO_TEST_CASE(pairs_cut_into_stretches_solve_their_equations_whatever_is_left_over) {
  for (const Index cells : {1, 3, 4, 5, 7, 8, 10, 11, 48, 51, 256, 258, 261, 600}) {
    for (const bool periodic : {false, true}) {
      BOOST_TEST_INFO_SCOPE(cells << " cells, periodic " << periodic);
      check_below(pair_residual(cells, periodic, Kernel::automatic), 1e-13);
      check_below(pair_residual(cells, periodic, Kernel::scalar), 1e-13);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_monatomic_gas_has_its_sound_speed_to_rounding_at_any_density) {
  Model model;
  model.grid.cells = 4;
  model.species = {{.name = "gas", .charge = 1, .mass = 2, .temperature = 3, .gamma = 5.0 / 3}};
  State state(model);
  Dice dice;
  for (int draw = 0; draw < 1000; ++draw) {
    const double n = std::pow(10, 279 * dice());
    state.fluids[0].n.fill(n);
    const auto wanted = static_cast<double>(std::sqrt(2.5L) * std::cbrt(1.0L * n));
    // The scalar kernel's exponent is rounded, which costs it a digit or two at the far ends.
    check_close(survey(model, state).signal_speed, wanted,
                kernel_name(Kernel::automatic) == "scalar" ? 1e-13 : 1e-15);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem::testing
