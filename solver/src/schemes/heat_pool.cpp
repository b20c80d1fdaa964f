#include "schemes/heat_pool.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "face_mean.hpp"
#include "schemes/lorentz_stage.hpp"

namespace apem {

namespace {

/// More than this is shared by number, or a thin and hot cell would be heated in proportion.
constexpr double most_growth = 1e-4;

}  // namespace

HeatPool::HeatPool(const Model& model, const Blocks& blocks)
    : model_(model), blocks_(blocks), sums_(static_cast<std::size_t>(blocks.count())) {
  for (const Species& species : model.species) {
    made_.push_back(species.has_energy ? Field(model.grid.shape()) : Field());
  }
}

double HeatPool::spread(State& next) const {
  Sums all;
  for (const Sums& sums : sums_) {
    all = {all.left_over + sums.left_over, all.heat + sums.heat, all.made + sums.made};
  }
  // Neither source is drained, so that no pressure vanishes.
  const double unmade = std::clamp(-all.left_over, 0.0, 0.999 * all.made);
  const double heat = all.heat - unmade;
  const double shared = std::clamp(all.left_over + unmade, -heat / 16, most_growth * heat);
  const double rest = all.left_over + unmade - shared;
  const double debt = rest < 0 ? slow_down(-rest, next) : 0;
  const double owed = std::min(debt, 0.9 * heat);
  const double taken = unmade > 0 ? unmade / all.made : 0;
  const double growth = heat > 0 ? (shared - owed) / heat : 0;
  blocks_.each([&](const Block& block) {
    for (std::size_t s = 0; s < made_.size(); ++s) {
      const double per_made = taken * (model_.species[s].gamma - 1);
      if (made_[s].size() == 0) {
        continue;
      }
      double* const p = block.in(next.fluids[s].p);
      const double* const made = block.in(made_[s]);
#pragma omp simd
      for (Index k = 0; k < block.cells; ++k) {
        const double kept = p[k] - per_made * made[k];
        p[k] = kept + growth * kept;
      }
    }
  });
  if (rest > 0) {
    warm_evenly(rest, next);
  }
  return debt - owed;
}

void HeatPool::warm_evenly(double energy, State& next) const {
  double particles = 0;
  for (std::size_t s = 0; s < made_.size(); ++s) {
    particles += made_[s].size() > 0
                     ? total_mass(model_.grid, next.fluids[s]) / model_.grid.cell_volume()
                     : 0;
  }
  for (std::size_t s = 0; s < made_.size() && particles > 0; ++s) {
    Fluid& fluid = next.fluids[s];
    fluid.p.for_each_index([&](Index k) {
      fluid.p[k] += (model_.species[s].gamma - 1) * energy * (fluid.n[k] / particles);
    });
  }
}

/// Each species' velocity is drawn towards its mean, which keeps its momentum.
double HeatPool::slow_down(double energy, State& next) const {
  const auto for_each_flux = [&](const auto& body) {
    for (std::size_t s = 0; s < made_.size(); ++s) {
      Fluid& fluid = next.fluids[s];
      const double mass = total_mass(model_.grid, fluid) / model_.grid.cell_volume();
      for (std::size_t axis = 0; axis < model_.components() && mass > 0; ++axis) {
        Field& q = fluid.q(axis);
        const double mean = cell_sum(model_.grid, q, std::identity{}) / mass;
        q.for_each_index([&](Index k) { body(model_.species[s].mass, fluid.n[k], mean, q[k]); });
      }
    }
  };
  double kinetic = 0;
  for_each_flux([&](double mass, double n, double mean, double q) {
    kinetic += n > 0 ? mass * (q - n * mean) * (q - n * mean) / (2 * n) : 0;
  });
  const double kept = kinetic > 0 ? std::sqrt(std::max(1 - energy / kinetic, 0.25)) : 1;
  for_each_flux(
      [&](double /*mass*/, double n, double mean, double& q) { q -= (1 - kept) * (q - n * mean); });
  return std::max(energy - 0.75 * kinetic, 0.0);
}

}  // namespace apem
