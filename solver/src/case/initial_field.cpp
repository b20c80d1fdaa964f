#include "case/initial_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absorbed.hpp"
#include "boundaries.hpp"
#include "case/initial_data.hpp"
#include "case/keys.hpp"
#include "case/sites.hpp"
#include "case/warning.hpp"
#include "circuit.hpp"
#include "face_mean.hpp"

namespace apem {
namespace {

std::string E_key(std::size_t axis) { return fmt::format("fields.E{}", "xy"[axis]); }

/// For each of `count` places along an axis, the mean across it of a function of the index.
template <class Function>
Field means_along(const Grid& grid, std::size_t axis, Index count, const Function& function) {
  const Index across = axis == 0 ? grid.rows() : grid.cells;
  Field means(count);
  for (Index k = 0; k < count; ++k) {
    long double sum = function(k * grid.step(axis));
    for (Index m = 1; m < across; ++m) {
      sum += function(k * grid.step(axis) + m * grid.step(1 - axis));
    }
    means[k] = static_cast<double>(sum / across);
  }
  return means;
}

Field means_on_faces(const Grid& grid, std::size_t axis, const Field& E) {
  return means_along(grid, axis, grid.cells_along(axis) + 1, [&](Index k) { return E[k]; });
}

/// The mean charge of a periodic case, which must be negligible.
double stray_charge(const Case& setup) {
  const Charge mean = mean_charge(setup);
  if (std::fabs(mean.net) > neutrality * mean.gross) {
    setup.settings.reject(
        "model.background",
        fmt::format("a periodic case must have no net charge, but the mean charge density is {:g}. "
                    "Adjust the background, or set it to uniform, which cancels the mean",
                    mean.net * setup.units.charge * setup.units.density));
  }
  return mean.net;
}

/// The mean across an axis of the E along it: zero on the lower side, or with no mean if periodic.
Field integrate_gauss_law(const Case& setup, std::size_t axis) {
  const Grid grid = setup.model.grid.along(axis);
  Field Ex(grid.cells + 1);
  if (setup.model.lambda == 0) {
    return Ex;
  }
  const bool periodic = grid.boundary == Boundary::periodic;
  const double stray = periodic ? stray_charge(setup) : 0;
  const double scale = grid.h() / (setup.model.lambda * setup.model.lambda);
  const Field charge = means_along(setup.model.grid, axis, grid.cells,
                                   [&](Index k) { return charge_in(setup, k).net; });
  long double enclosed = 0;
  for (Index k = 0; k < grid.cells; ++k) {
    enclosed += charge[k] - stray;
    Ex[k + 1] = enclosed == 0 ? 0 : scale * static_cast<double>(enclosed);
    require_finite_E(setup, axis, Ex[k + 1]);
  }
  if (periodic) {
    const auto mean =
        static_cast<double>(std::accumulate(&Ex[0], &Ex[grid.cells], 0.0L) / grid.cells);
    for (double& value : Ex.values()) {
      value -= mean;
    }
  }
  return Ex;
}

/// What to add to the result of `integrate_gauss_law`.
double constant_of_E(const Case& setup, std::size_t axis, const Field& given, const Field& found) {
  const Model& model = setup.model;
  const Grid grid = model.grid.along(axis);
  const auto& left = model.outside(sides_across(axis)[0]).potential;
  const auto& right = model.outside(sides_across(axis)[1]).potential;
  if (left && right) {
    if (value_range(given).largest_size() > 0) {
      setup.settings.reject(
          E_key(axis),
          fmt::format("the potentials of the two sides decide E{} already", "xy"[axis]));
    }
    return (left(0) - right(0)) / grid.length() - mean_on_faces(found);
  }
  if (model.boltzmann && (left || grid.boundary == Boundary::electrode) && given[0] != 0) {
    setup.settings.reject(
        E_key(axis),
        fmt::format("with Boltzmann electrons, the {} side's potential decides E{} there",
                    name_of(sides_across(axis)[0]), "xy"[axis]));
  }
  if (grid.boundary != Boundary::periodic) {
    return means_on_faces(model.grid, axis, given)[0];
  }
  return allowed_mean_of_E(setup, axis, given);
}

/// What each fluid brings to an electrode, which sets the potential at which that floats.
void approach_electrodes(const Model& model, const State& state, Circuit& circuit) {
  for (const Side side : both_sides) {
    auto& approaches = circuit.approaches.at(static_cast<std::size_t>(side));
    for (std::size_t s = 0; s < approaches.size(); ++s) {
      const Absorbed each = absorbed_at(model, state, s, side);
      approaches[s] = {each.n, each.speed, each.temperature};
    }
  }
}

}  // namespace

void require_quasi_neutral(const Case& setup) {
  bool has_plasma = false;
  setup.model.background.for_each_index([&](Index k) {
    const Charge charge = charge_in(setup, k);
    if (std::fabs(charge.net) > neutrality * charge.gross) {
      setup.settings.reject(
          "model.lambda",
          fmt::format("λ = 0 needs neutral initial data, but the charge is {:g} at {}", charge.net,
                      cell_words(setup.model.grid, k)));
    }
    has_plasma = has_plasma || charge.gross > 0;
  });
  if (!has_plasma) {
    setup.settings.reject("model.lambda", "λ = 0 needs a plasma, and this case has no charges");
  }
}

void require_finite_E(const Case& setup, std::size_t axis, double E) {
  if (!std::isfinite(E)) {
    setup.settings.reject(
        "model.lambda",
        fmt::format("is so small that the initial charge's E{} overflows", "xy"[axis]));
  }
}

double allowed_mean_of_E(const Case& setup, std::size_t axis, const Field& given) {
  const double mean = mean_on_faces(means_on_faces(setup.model.grid, axis, given));
  // The mean of a sampled wave is its rounding.
  const bool has_mean = std::fabs(mean) > neutrality * value_range(given).largest_size();
  if (has_mean && setup.model.electrostatic) {
    setup.settings.reject(
        E_key(axis),
        fmt::format("has the mean {:g}, but on a periodic grid model.fields = electrostatic "
                    "has none. For the force of a given field, use species.S.force_{}",
                    mean * setup.units.electric, "xy"[axis]));
  }
  return has_mean ? mean : 0;
}

void find_mean_E_along(Case& setup, std::size_t axis) {
  const Grid& grid = setup.model.grid;
  Field& E = setup.initial.E(axis);
  Field found = integrate_gauss_law(setup, axis);
  if (const double constant = constant_of_E(setup, axis, E, found); constant != 0) {
    for (double& value : found.values()) {
      value += constant;
    }
  }
  const Field given = means_on_faces(grid, axis, E);
  for (Index j = 0; j < E.rows(); ++j) {
    for (Index i = 0; i < E.size(); ++i) {
      const Index k = axis == 0 ? i : j;
      E(i, j) = found[k] - (given[k] - E(i, j));
    }
  }
}

void warn_of_dropped_shape(Case& setup, std::size_t axis, const Field& given) {
  const ValueRange range = value_range(given);
  const Field& found = setup.initial.E(axis);
  double miss = 0;
  given.for_each_index([&](Index k) { miss = std::max(miss, std::fabs(given[k] - found[k])); });
  // A profile that obeys Gauss's law misses its discrete form by far less, even on a coarse grid.
  const double span = range.high - range.low;
  if (span > neutrality * range.largest_size() && miss > 0.1 * span) {
    const Grid& grid = setup.model.grid;
    const std::string_view on_line =
        grid.boundary == Boundary::periodic ? "mean" : "value at x_min";
    add_warning(
        setup, E_key(axis),
        fmt::format("gives only its {}. Gauss's law decides the rest, and differs from this "
                    "profile by up to {:.3g}. Put the charge into the densities",
                    grid.is_plane() ? "part with no divergence" : on_line,
                    miss * setup.units.electric));
  }
}

void balance_boltzmann(Case& setup) {
  const Model& model = setup.model;
  const Grid& grid = model.grid;
  State& state = setup.initial;
  const std::size_t charged =
      grid.is_plane() && periodic_axes(grid) == std::array{true, false} ? 1 : 0;
  if (grid.is_plane() && periodic_axes(grid).at(1 - charged)) {
    allowed_mean_of_E(setup, 1 - charged, state.E(1 - charged));
  }
  find_mean_E_along(setup, charged);
  if (const Charge mean = mean_charge(setup); std::fabs(mean.net) <= neutrality * mean.gross) {
    Field& E = state.E(charged);
    for_edge(grid, sides_across(charged)[0], 0, false,
             [&](Index k) { E[k + grid.cells_along(charged) * grid.step(charged)] = E[k]; });
  }
  Circuit circuit(model, setup.execution);
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    const Field& E = state.E(axis);
    circuit.stiffness.at(axis).fill(model.lambda * model.lambda);
    E.for_each_index(
        [&](Index k) { circuit.free.at(axis)[k] = model.lambda * model.lambda * E[k]; });
  }
  approach_electrodes(model, state, circuit);
  circuit.solve(State(state), 0, 0, state);
  if (!std::isfinite(state.boltzmann_n[0])) {
    setup.settings.reject(species_key(model.boltzmann.value().name, "boltzmann"),
                          "no density of these electrons balances the other charges. They can "
                          "cancel only a positive charge");
  }
}

void find_initial_Ex(Case& setup) {
  const Field given = setup.initial.Ex;
  if (setup.model.lambda == 0) {
    require_quasi_neutral(setup);
  }
  setup.model.boltzmann ? balance_boltzmann(setup) : find_mean_E_along(setup, 0);
  warn_of_dropped_shape(setup, 0, given);
}

}  // namespace apem
