// The measure of ∇·B, on which every check of it rests.

#include <boost/test/unit_test.hpp>

#include "apem/solver/state.hpp"

namespace apem {

BOOST_AUTO_TEST_SUITE(divergence_measure)

BOOST_AUTO_TEST_CASE(it_sees_a_spike_on_any_face_but_those_on_a_wall) {
  for (const Boundary along_x : {Boundary::periodic, Boundary::wall}) {
    for (const Boundary along_y : {Boundary::periodic, Boundary::wall}) {
      Model model;
      model.three_components = true;
      model.grid = {.x_max = 2,
                    .cells = 4,
                    .boundary = along_x,
                    .cells_y = 3,
                    .y_max = 0.75,
                    .boundary_y = along_y};
      for (Index j = 0; j < 3; ++j) {
        for (Index i = 0; i < 4; ++i) {
          BOOST_TEST_INFO_SCOPE("at " << i << ", " << j);
          State state(model);
          state.Bx(i, j) = 1;
          BOOST_TEST(divergence_of_B(model, state) ==
                     (j == 0 && along_y == Boundary::wall ? 0 : 2));
          state.Bx(i, j) = 0;
          state.By(i, j) = 1;
          BOOST_TEST(divergence_of_B(model, state) ==
                     (i == 0 && along_x == Boundary::wall ? 0 : 4));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace apem
