#include "apem/solver/state.hpp"

#include <cmath>
#include <numeric>

#include "energy.hpp"
#include "face_mean.hpp"
#include "unknown_kinds.hpp"

namespace apem {
namespace {

template <class AnyField, class AnyState>
std::vector<AnyField*> unknowns_of(AnyState& state) {
  std::vector<AnyField*> fields;
  for_each_unknown(state, [&](AnyField& field, const auto& /*kind*/) { fields.push_back(&field); });
  return fields;
}

/// The sum over the cells of (value − centre)², for a field on faces.
long double squares_on_faces(const Field& faces, double centre) {
  long double sum = 0;
  for (Index k = 0; k + 1 < faces.size(); ++k) {
    const double left = faces[k] - centre;
    const double right = faces[k + 1] - centre;
    sum += (left * left + right * right) / 2;
  }
  return sum;
}

long double squares_in_cells(const Field& cells) {
  const auto values = cells.values();
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0L);
}

}  // namespace

double internal_energy(const Species& species, double n) {
  return species.gamma == 1 ? species.temperature * n * std::log(n)
                            : species.pressure(n) / (species.gamma - 1);
}

double pressure_in(const Model& model, const State& state, std::size_t s, Index k) {
  const Fluid& fluid = state.fluids[s];
  return model.species[s].has_energy ? fluid.p[k] : model.species[s].pressure(fluid.n[k]);
}

State::State(const Model& model) : fluids(model.species.size()) {
  for_each_kind(model, [&]<class Owner>(const UnknownKind<Owner>& kind, auto species) {
    Field zeros(model.grid.cells + (kind.place == Place::faces ? 1 : 0));
    if constexpr (std::is_same_v<Owner, Fluid>) {
      fluids[species.value_or(0)].*kind.field = std::move(zeros);
    } else {
      this->*kind.field = std::move(zeros);
    }
  });
}

std::vector<Field*> State::unknowns() { return unknowns_of<Field>(*this); }

std::vector<const Field*> State::unknowns() const { return unknowns_of<const Field>(*this); }

double gauss_residual(const Model& model, const State& state) {
  const double scale = model.lambda * model.lambda / model.grid.h();
  double worst = 0;
  for (Index k = 0; k < model.grid.cells; ++k) {
    double charge = model.background[k];
    if (model.boltzmann) {
      charge += model.boltzmann->charge * state.boltzmann_n[k];
    }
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
  long double kinetic = 0;
  long double internal = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const Fluid& fluid = state.fluids[s];
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double n = fluid.n[k];
      const double qz = model.three_components ? fluid.qz[k] : 0;
      if (n != 0) {
        kinetic +=
            species.mass * (fluid.qx[k] * fluid.qx[k] + fluid.qy[k] * fluid.qy[k] + qz * qz) / n;
      }
      if (species.has_energy) {
        internal += fluid.p[k] / (species.gamma - 1);
      } else if (n != 0) {
        internal += internal_energy(species, n);
      }
    }
  }
  for (const double n : state.boltzmann_n.values()) {
    internal += model.boltzmann && n > 0 ? model.boltzmann->temperature * n * std::log(n) : 0;
  }
  const double mean_By = mean_on_faces(state.By);
  const double mean_Bz = mean_on_faces(state.Bz);
  const double Bx = model.three_components ? state.Bx[0] : 0;
  const long double electric =
      squares_on_faces(state.Ex, 0) + squares_in_cells(state.Ey) + squares_in_cells(state.Ez);
  const long double magnetic =
      squares_on_faces(state.By, mean_By) + squares_on_faces(state.Bz, mean_Bz);
  const double h = model.grid.h();
  const double lambda2 = model.lambda * model.lambda;
  return {.kinetic = static_cast<double>(kinetic) * h / 2,
          .internal = static_cast<double>(internal) * h,
          .electric = lambda2 * static_cast<double>(electric) * h / 2,
          .magnetic = static_cast<double>(magnetic) * h / 2,
          .uniform_magnetic =
              (Bx * Bx + mean_By * mean_By + mean_Bz * mean_Bz) * model.grid.length() / 2,
          .mean_Bz = mean_Bz,
          .mean_By = mean_By};
}

double total_energy(const Model& model, const State& state) {
  return energy_of(model, state).total();
}

}  // namespace apem
