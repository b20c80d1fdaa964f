#include "run_resolution.hpp"

#include <algorithm>
#include <cmath>

namespace apem::cli {

Scales scales_of(const Model& model, const State& state) {
  Scales scales;
  // ω² = Σ Z² n/M = (λ ωp)², and c = 1/λ.
  double omega_squared = 0;
  Index densest = 0;
  const auto share = [&](std::size_t s, Index k) {
    const Species& species = model.species[s];
    return species.charge * species.charge * state.fluids[s].n[k] / species.mass;
  };
  for (Index k = 0; k < model.grid.cells; ++k) {
    const double Bz = std::max(std::abs(state.Bz[k]), std::abs(state.Bz[k + 1]));
    double sum = 0;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      sum += share(s, k);
      if (state.fluids[s].n[k] > species.vacuum_density) {
        scales.omega_c = std::max(scales.omega_c, std::abs(species.charge) * Bz / species.mass);
      }
    }
    if (sum > omega_squared) {
      omega_squared = sum;
      densest = k;
    }
  }
  if (omega_squared == 0) {
    return scales;
  }
  double shielding = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    if (model.species[s].temperature > 0 && share(s, densest) > 0) {
      const double sound = model.species[s].sound_speed(state.fluids[s].n[densest]);
      shielding += share(s, densest) / (sound * sound);
    }
  }
  scales.per_skin_depth = std::sqrt(omega_squared);
  scales.omega_p = scales.per_skin_depth / model.lambda;
  scales.per_debye_length = shielding > 0 ? std::sqrt(shielding) / model.lambda : HUGE_VAL;
  return scales;
}

Resolution resolution_of(const Simulation& simulation, const Scales& initial) {
  const Model& model = simulation.setup().model;
  const Scales now = scales_of(model, simulation.state());
  const auto times = [&](double size, double Scales::* rate) {
    return size > 0 ? size * std::max(initial.*rate, now.*rate) : 0;
  };
  const double step = simulation.tally().longest_step;
  return {.step_omega_p = times(step, &Scales::omega_p),
          .step_omega_c = times(step, &Scales::omega_c),
          .h_over_debye_length = times(model.grid.h(), &Scales::per_debye_length),
          .h_over_skin_depth = times(model.grid.h(), &Scales::per_skin_depth)};
}

}  // namespace apem::cli
