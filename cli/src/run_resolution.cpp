#include "run_resolution.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace apem::cli {
namespace {

/// The largest |B| at a corner of a cell that holds the species.
double strongest_B_on(const Model& model, const State& state, std::size_t s) {
  const Field& n = state.fluids[s].n;
  const Index above = model.grid.step(1);
  std::array<double, 3> strongest{};
  double most = 0;
  const auto try_corner = [&](Index k, Index right, Index up) {
    const double Bx = model.three_components ? state.Bx[k + up] : 0;
    const double By = model.three_components ? state.By[k + right] : 0;
    const double Bz = state.Bz[k + right + up];
    if (const double squared = Bx * Bx + By * By + Bz * Bz; squared > most) {
      most = squared;
      strongest = {Bx, By, Bz};
    }
  };
  n.for_each_index([&](Index k) {
    for (Index up = 0; up <= above && n[k] > model.species[s].vacuum_density;
         up += std::max<Index>(above, 1)) {
      try_corner(k, 0, up);
      try_corner(k, 1, up);
    }
  });
  return std::hypot(strongest[0], strongest[1], strongest[2]);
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
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    scales.omega_c = std::max(
        scales.omega_c, std::abs(species.charge) * strongest_B_on(model, state, s) / species.mass);
  }
  const bool collides = has(model, Feature::friction);
  state.fluids.front().n.for_each_index([&](Index k) {
    double sum = 0;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      sum += share(s, k);
      if (collides && state.fluids[s].n[k] > model.species[s].vacuum_density) {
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
