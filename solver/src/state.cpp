#include "apem/solver/state.hpp"

#include <algorithm>
#include <array>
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

/// NaN if either is.
double worse(double worst, double value) {
  return std::isnan(worst) || value <= worst ? worst : value;
}

/// Adds the term of each index of the field to `sum`, in order. They are found a batch at a time,
/// as a long double would be stored and loaded again around each call of log or pow.
template <class Term>
long double plus_terms(long double sum, const Field& field, const Term& term) {
  constexpr Index batch_size = 256;
  std::array<double, batch_size> batch{};
  for (Index j = 0; j < field.rows(); ++j) {
    for (Index i = 0; i < field.size(); i += batch_size) {
      const auto terms =
          std::span(batch).first(static_cast<std::size_t>(std::min(batch_size, field.size() - i)));
      Index k = i + j * field.stride();
      for (double& each : terms) {
        each = term(k++);
      }
      sum = std::accumulate(terms.begin(), terms.end(), sum);
    }
  }
  return sum;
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
    Field zeros(model.grid.shape(kind.place == Place::faces, kind.place_y == Place::faces));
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
  const Grid& grid = model.grid;
  const double scale = model.lambda * model.lambda / grid.h();
  const double scale_y = grid.is_plane() ? model.lambda * model.lambda / grid.width(1) : 0;
  const Index above = grid.step(1);
  double worst = 0;
  model.background.for_each_index([&](Index k) {
    double charge = model.background[k];
    if (model.boltzmann) {
      charge += model.boltzmann->charge * state.boltzmann_n[k];
    }
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      charge += model.species[s].charge * state.fluids[s].n[k];
    }
    if (above > 0) {
      charge -= scale_y * (state.Ey[k + above] - state.Ey[k]);
    }
    worst = worse(worst, std::fabs(scale * (state.Ex[k + 1] - state.Ex[k]) - charge));
  });
  return worst;
}

double divergence_of_B(const Model& model, const State& state) {
  const Grid& grid = model.grid;
  if (!grid.is_plane() || !model.three_components) {
    return 0;
  }
  const auto first = [&](Side side) { return grid.kind(side) == Boundary::periodic ? 0 : 1; };
  double worst = 0;
  for (Index j = first(Side::bottom); j < grid.cells_y; ++j) {
    const Index below = (j > 0 ? j : grid.cells_y) - 1;
    for (Index i = first(Side::left); i < grid.cells; ++i) {
      const Index left = (i > 0 ? i : grid.cells) - 1;
      worst = worse(worst, std::fabs((state.Bx(i, j) - state.Bx(left, j)) / grid.h() +
                                     (state.By(i, j) - state.By(i, below)) / grid.width(1)));
    }
  }
  return worst;
}

double total_mass(const Grid& grid, const Fluid& fluid) {
  return cell_sum(grid, fluid.n, [](double n) { return n; }) * grid.cell_volume();
}

Energy energy_of(const Model& model, const State& state) {
  const Grid& grid = model.grid;
  long double kinetic = 0;
  long double internal = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const Fluid& fluid = state.fluids[s];
    kinetic = plus_terms(kinetic, fluid.n, [&](Index k) {
      const double n = fluid.n[k];
      const double qz = model.three_components ? fluid.qz[k] : 0;
      const double squared = fluid.qx[k] * fluid.qx[k] + fluid.qy[k] * fluid.qy[k] + qz * qz;
      return n != 0 ? species.mass * squared / n : 0;
    });
    internal = plus_terms(internal, fluid.n, [&](Index k) {
      if (species.has_energy) {
        return fluid.p[k] / (species.gamma - 1);
      }
      return fluid.n[k] != 0 ? internal_energy(species, fluid.n[k]) : 0;
    });
  }
  internal += cell_sum(grid, state.boltzmann_n, [&](double n) {
    return model.boltzmann && n > 0 ? model.boltzmann->temperature * n * std::log(n) : 0;
  });
  const auto cells = static_cast<double>(grid.cell_count());
  std::array<double, 3> mean_B{};
  double electric = 0;
  double magnetic = 0;
  double uniform = 0;
  for (std::size_t axis = 0; axis < mean_B.size(); ++axis) {
    const double mean = mean_B.at(axis) =
        cell_sum(grid, state.B(axis), [](double B) { return B; }) / cells;
    electric += cell_sum(grid, state.E(axis), [](double E) { return E * E; });
    magnetic += cell_sum(grid, state.B(axis), [mean](double B) { return (B - mean) * (B - mean); });
    uniform += mean * mean;
  }
  const double volume = grid.cell_volume();
  return {.kinetic = static_cast<double>(kinetic) * volume / 2,
          .internal = static_cast<double>(internal) * volume,
          .electric = model.lambda * model.lambda * electric * volume / 2,
          .magnetic = magnetic * volume / 2,
          .uniform_magnetic = uniform * cells * volume / 2,
          .mean_Bz = mean_B[2],
          .mean_By = mean_B[1],
          .mean_Bx = mean_B[0]};
}

double total_energy(const Model& model, const State& state) {
  return energy_of(model, state).total();
}

}  // namespace apem
