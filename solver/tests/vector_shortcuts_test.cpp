// Where the vector kernels take another way to a result than the scalar ones.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "apem/solver/scheme.hpp"
#include "checks.hpp"
#include "dice.hpp"
#include "schemes/pair_system.hpp"

namespace apem::testing {
namespace {

/// The same random system at every call.
std::array<Field, 2> solved_pairs(Index cells, bool periodic, Kernel kernel) {
  Dice dice;
  PairSystem system(cells, kernel);
  for (std::size_t i = 0; i < 4; ++i) {
    // Weak beside the couplings, so that every stretch feels every other.
    dice.fill(system.S.at(i), 0.002, std::array{0.01, 0.03, -0.03, 0.015}.at(i));
  }
  dice.fill(system.c, 0.01, 0.02);
  std::array t{Field(cells), Field(cells)};
  std::array x = t;
  for (std::size_t i = 0; i < 2; ++i) {
    dice.fill(t.at(i), 1);
    dice.fill(x.at(i), 1);
  }
  system.solve(0.7, periodic, {&t.front(), &t.back()}, {&x.front(), &x.back()});
  return x;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(vector_shortcuts)

BOOST_AUTO_TEST_CASE(pairs_cut_into_stretches_equal_one_chain_whatever_is_left_over) {
  for (const Index cells : {1, 3, 4, 5, 7, 8, 10, 11, 48, 51}) {
    for (const bool periodic : {false, true}) {
      const auto cut = solved_pairs(cells, periodic, Kernel::automatic);
      const auto whole = solved_pairs(cells, periodic, Kernel::scalar);
      double apart = 0;
      double size = 0;
      for (Index k = 0; k < cells; ++k) {
        apart += std::hypot(cut[0][k] - whole[0][k], cut[1][k] - whole[1][k]);
        size += std::hypot(whole[0][k], whole[1][k]);
      }
      BOOST_TEST_INFO_SCOPE(cells << " cells, periodic " << periodic);
      check_below(apart / size, 1e-13);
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
