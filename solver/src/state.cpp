#include "apem/solver/state.hpp"

#include <cmath>
#include <numeric>

#include "energy.hpp"
#include "unknown_kinds.hpp"

namespace apem {
namespace {

template <class AnyField, class AnyState>
std::vector<AnyField*> unknowns_of(AnyState& state) {
  std::vector<AnyField*> fields;
  for_each_unknown(state, [&](AnyField& field, const auto& /*kind*/) { fields.push_back(&field); });
  return fields;
}

}  // namespace

double internal_energy(const Species& species, double n) {
  return species.gamma == 1 ? species.temperature * n * std::log(n)
                            : species.pressure(n) / (species.gamma - 1);
}

State::State(const Model& model) : fluids(model.species.size()) {
  for_each_unknown(*this, [&](Field& field, const auto& kind) {
    field = Field(model.grid.cells + (kind.place == Unknown::Place::faces ? 1 : 0));
  });
}

std::vector<Field*> State::unknowns() { return unknowns_of<Field>(*this); }

std::vector<const Field*> State::unknowns() const { return unknowns_of<const Field>(*this); }

double gauss_residual(const Model& model, const State& state) {
  const double scale = model.lambda * model.lambda / model.grid.h();
  double worst = 0;
  for (Index k = 0; k < model.grid.cells; ++k) {
    double charge = model.background[k];
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      charge += model.species[s].charge * state.fluids[s].n[k];
    }
    const double residual = std::fabs(scale * (state.Ex[k + 1] - state.Ex[k]) - charge);
    if (std::isnan(residual)) {
      return residual;
    }
    worst = std::max(worst, residual);
  }
  return worst;
}

double total_mass(const Grid& grid, const Fluid& fluid) {
  const auto n = fluid.n.values();
  return static_cast<double>(std::accumulate(n.begin(), n.end(), 0.0L)) * grid.h();
}

Energy energy_of(const Model& model, const State& state) {
  const Index cells = model.grid.cells;
  long double flux = 0;
  for (Index k = 0; k < cells; ++k) {
    flux += (state.Bz[k] + state.Bz[k + 1]) / 2;
  }
  const auto mean_Bz = static_cast<double>(flux / cells);
  const auto mean_square = [](double left, double right) {
    return (left * left + right * right) / 2;
  };
  long double kinetic = 0;
  long double internal = 0;
  long double electric = 0;
  long double magnetic = 0;
  for (Index k = 0; k < cells; ++k) {
    electric += mean_square(state.Ex[k], state.Ex[k + 1]) + state.Ey[k] * state.Ey[k];
    magnetic += mean_square(state.Bz[k] - mean_Bz, state.Bz[k + 1] - mean_Bz);
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Fluid& fluid = state.fluids[s];
      if (const double n = fluid.n[k]; n != 0) {
        kinetic += species.mass * (fluid.qx[k] * fluid.qx[k] + fluid.qy[k] * fluid.qy[k]) / n;
        internal += internal_energy(species, n);
      }
    }
  }
  const double h = model.grid.h();
  const double lambda2 = model.lambda * model.lambda;
  return {.kinetic = static_cast<double>(kinetic) * h / 2,
          .internal = static_cast<double>(internal) * h,
          .electric = lambda2 * static_cast<double>(electric) * h / 2,
          .magnetic = static_cast<double>(magnetic) * h / 2,
          .uniform_magnetic = mean_Bz * mean_Bz * model.grid.length() / 2,
          .mean_Bz = mean_Bz};
}

double total_energy(const Model& model, const State& state) {
  return energy_of(model, state).total();
}

}  // namespace apem
