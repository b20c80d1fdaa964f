#pragma once

#include "apem/solver/simulation.hpp"

namespace apem::cli {

/// The fastest rates and the inverses of the shortest lengths in a plasma, scaled. 0 with no
/// plasma.
struct Scales {
  double omega_p = 0;
  double omega_c = 0;
  /// Of the warm species and Boltzmann electrons, in the cell where ωp is highest. Infinite if all
  /// there are cold.
  double per_debye_length = 0;
  double per_skin_depth = 0;
  /// Of one species, with the gas and all others together.
  double collision_rate = 0;
};

Scales scales_of(const Model& model, const State& state);

/// What is well below 1 is resolved.
struct Resolution {
  double step_omega_p = 0;
  double step_omega_c = 0;
  double h_over_debye_length = 0;
  double h_over_skin_depth = 0;
  double step_collision_rate = 0;
  /// For the width of a cell along y. 0 on a line.
  double hy_over_debye_length = 0;
  double hy_over_skin_depth = 0;
};

/// For the longest step, and the worse of the initial and the present state.
Resolution resolution_of(const Simulation& simulation, const Scales& initial);

}  // namespace apem::cli
