#include "run_resolution.hpp"

#include <algorithm>
#include <cmath>

namespace apem::cli {
namespace {

double strongest_B_in(const Model& model, const State& state, Index k) {
  const auto at_corner = [&](Index right, Index up) {
    const double Bz = state.Bz[k + right + up];
    return model.three_components ? std::hypot(state.Bx[k + up], state.By[k + right], Bz)
                                  : std::abs(Bz);
  };
  const Index up = model.grid.step(1);
  return std::max({at_corner(0, 0), at_corner(1, 0), at_corner(0, up), at_corner(1, up)});
}

double collision_rate_in(const Model& model, const State& state, std::size_t s, Index k) {
  double rate = model.species[s].gas_friction;
  for (const Friction& friction : model.frictions) {
    if (friction.first == s || friction.second == s) {
      const std::size_t other = friction.first == s ? friction.second : friction.first;
      rate += friction.coefficient * state.fluids[other].n[k] / model.species[s].mass;
    }
  }
  return rate;
}

/// (λ/Debye length)² = Σ Z² n/(∂p/∂n), over the warm species.
double shielding_in(const Model& model, const State& state, Index k) {
  double sum = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const double n = state.fluids[s].n[k];
    if (const double p = pressure_in(model, state, s, k); p > 0) {
      sum += species.charge * species.charge * n * (n / p) / species.gamma;
    }
  }
  if (const auto& electrons = model.boltzmann) {
    sum += electrons->charge * electrons->charge * state.boltzmann_n[k] / electrons->temperature;
  }
  return sum;
}

}  // namespace

Scales scales_of(const Model& model, const State& state) {
  Scales scales;
  // ω² = Σ Z² n/M = (λ ωp)², and c = 1/λ.
  double omega_squared = 0;
  Index densest = 0;
  const auto share = [&](std::size_t s, Index k) {
    const Species& species = model.species[s];
    return species.charge * species.charge * state.fluids[s].n[k] / species.mass;
  };
  if (state.fluids.empty()) {
    return scales;
  }
  state.fluids.front().n.for_each_index([&](Index k) {
    const double B = strongest_B_in(model, state, k);
    double sum = 0;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      sum += share(s, k);
      if (state.fluids[s].n[k] > species.vacuum_density) {
        scales.omega_c = std::max(scales.omega_c, std::abs(species.charge) * B / species.mass);
        scales.collision_rate =
            std::max(scales.collision_rate, collision_rate_in(model, state, s, k));
      }
    }
    if (sum > omega_squared) {
      omega_squared = sum;
      densest = k;
    }
  });
  if (omega_squared == 0) {
    return scales;
  }
  const double shielding = shielding_in(model, state, densest);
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
  const double hy = model.grid.is_plane() ? model.grid.width(1) : 0;
  return {.step_omega_p = times(step, &Scales::omega_p),
          .step_omega_c = times(step, &Scales::omega_c),
          .h_over_debye_length = times(model.grid.h(), &Scales::per_debye_length),
          .h_over_skin_depth = times(model.grid.h(), &Scales::per_skin_depth),
          .step_collision_rate = times(step, &Scales::collision_rate),
          .hy_over_debye_length = times(hy, &Scales::per_debye_length),
          .hy_over_skin_depth = times(hy, &Scales::per_skin_depth)};
}

}  // namespace apem::cli
