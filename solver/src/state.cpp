#include "apem/solver/state.hpp"

#include <cmath>
#include <numeric>

namespace apem {
namespace {

template <class AnyField, class AnyState>
std::vector<AnyField*> unknowns_of(AnyState& state) {
  std::vector<AnyField*> fields;
  for (auto& fluid : state.fluids) {
    fields.insert(fields.end(), {&fluid.n, &fluid.qx, &fluid.qy});
  }
  fields.insert(fields.end(), {&state.Ex, &state.Ey, &state.Bz});
  return fields;
}

/// The e(n) for which n e′ − e = p.
double internal_energy(const Species& species, double n) {
  return species.gamma == 1 ? species.temperature * n * std::log(n)
                            : species.pressure(n) / (species.gamma - 1);
}

}  // namespace

State::State(const Model& model)
    : Ex(model.grid.cells + 1), Ey(model.grid.cells), Bz(model.grid.cells + 1) {
  const Index cells = model.grid.cells;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    fluids.push_back({Field(cells), Field(cells), Field(cells)});
  }
}

std::vector<Field*> State::unknowns() { return unknowns_of<Field>(*this); }

std::vector<const Field*> State::unknowns() const { return unknowns_of<const Field>(*this); }

std::vector<std::string> unknown_names(const Model& model) {
  std::vector<std::string> names;
  for (const Species& species : model.species) {
    names.insert(names.end(), {"n_" + species.name, "nux_" + species.name, "nuy_" + species.name});
  }
  names.insert(names.end(), {"Ex", "Ey", "Bz"});
  return names;
}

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

double total_energy(const Model& model, const State& state) {
  const auto mean_square = [](const Field& faces, Index k) {
    return (faces[k] * faces[k] + faces[k + 1] * faces[k + 1]) / 2;
  };
  const double lambda2 = model.lambda * model.lambda;
  long double sum = 0;
  for (Index k = 0; k < model.grid.cells; ++k) {
    sum += lambda2 * (mean_square(state.Ex, k) + state.Ey[k] * state.Ey[k]) / 2 +
           mean_square(state.Bz, k) / 2;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Fluid& fluid = state.fluids[s];
      if (const double n = fluid.n[k]; n != 0) {
        sum += species.mass * (fluid.qx[k] * fluid.qx[k] + fluid.qy[k] * fluid.qy[k]) / (2 * n) +
               internal_energy(species, n);
      }
    }
  }
  return static_cast<double>(sum) * model.grid.h();
}

}  // namespace apem
