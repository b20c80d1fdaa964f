#include "case/initial_field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absorbed.hpp"
#include "case/initial_data.hpp"
#include "case/keys.hpp"
#include "case/warning.hpp"
#include "circuit.hpp"
#include "face_mean.hpp"

namespace apem {
namespace {

constexpr std::string_view Ex_key = "fields.Ex";

void require_quasi_neutral(const Case& setup) {
  bool has_plasma = false;
  for (Index k = 0; k < setup.model.grid.cells; ++k) {
    const Charge charge = charge_in(setup, k);
    if (std::fabs(charge.net) > neutrality * charge.gross) {
      setup.settings.reject(
          "model.lambda",
          fmt::format("λ = 0 needs neutral initial data, but the charge is {:g} at x = {:g}",
                      charge.net, setup.model.grid.centre(k)));
    }
    has_plasma = has_plasma || charge.gross > 0;
  }
  if (!has_plasma) {
    setup.settings.reject("model.lambda", "λ = 0 needs a plasma, and this case has no charges");
  }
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

void integrate_gauss_law(Case& setup) {
  const Grid& grid = setup.model.grid;
  const bool periodic = grid.boundary == Boundary::periodic;
  const double stray = periodic ? stray_charge(setup) : 0;
  const double scale = grid.h() / (setup.model.lambda * setup.model.lambda);
  Field& Ex = setup.initial.Ex;
  long double enclosed = 0;
  for (Index k = 0; k < grid.cells; ++k) {
    enclosed += charge_in(setup, k).net - stray;
    Ex[k + 1] = enclosed == 0 ? 0 : scale * static_cast<double>(enclosed);
    if (!std::isfinite(Ex[k + 1])) {
      setup.settings.reject("model.lambda", "is so small that the initial charge's Ex overflows");
    }
  }
  if (periodic) {
    const auto mean =
        static_cast<double>(std::accumulate(&Ex[0], &Ex[grid.cells], 0.0L) / grid.cells);
    for (double& value : Ex.values()) {
      value -= mean;
    }
  }
}

double largest_size(const Field& field) {
  const auto [low, high] = std::ranges::minmax(field.values());
  return std::max(-low, high);
}

/// What to add to an Ex that is zero at x_min, or has no mean on a periodic grid.
double constant_of_Ex(const Case& setup, const Field& given) {
  const Model& model = setup.model;
  const auto& left = model.outside(Side::left).potential;
  const auto& right = model.outside(Side::right).potential;
  if (left && right) {
    if (largest_size(given) > 0) {
      setup.settings.reject(Ex_key, "the potentials of the two sides decide Ex already");
    }
    return (left(0) - right(0)) / model.grid.length() - mean_on_faces(setup.initial.Ex);
  }
  if (model.boltzmann && (left || model.grid.boundary == Boundary::electrode) && given[0] != 0) {
    setup.settings.reject(Ex_key,
                          "with Boltzmann electrons, the left side's potential decides Ex there");
  }
  if (model.grid.boundary != Boundary::periodic) {
    return given[0];
  }
  const double mean = mean_on_faces(given);
  // The mean of a sampled wave is its rounding.
  const bool has_mean = std::fabs(mean) > neutrality * largest_size(given);
  if (has_mean && model.electrostatic) {
    setup.settings.reject(
        Ex_key,
        fmt::format("has the mean {:g}, but on a periodic grid model.fields = electrostatic "
                    "has none. For the force of a given field, use species.S.force_x",
                    mean * setup.units.electric));
  }
  return has_mean ? mean : 0;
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

/// Lets Boltzmann electrons settle in the field of the other charges. Unless a side's potential
/// draws them in or out, their number stays, as the Ex on both sides does.
void balance_boltzmann(Case& setup, const BoltzmannElectrons& electrons) {
  const Model& model = setup.model;
  State& state = setup.initial;
  const Charge mean = mean_charge(setup);
  if (std::fabs(mean.net) <= neutrality * mean.gross) {
    state.Ex[model.grid.cells] = state.Ex[0];
  }
  std::fill_n(&state.Ex[1], model.grid.cells - 1, 0.0);
  Circuit circuit(model);
  for (Index k = 0; k < state.Ex.size(); ++k) {
    circuit.stiffness[k] = model.lambda * model.lambda;
    circuit.free[k] = circuit.stiffness[k] * state.Ex[k];
  }
  approach_electrodes(model, state, circuit);
  circuit.solve(State(state), 0, 0, state);
  if (!std::isfinite(state.boltzmann_n[0])) {
    setup.settings.reject(species_key(electrons.name, "boltzmann"),
                          "no density of these electrons balances the other charges. They can "
                          "cancel only a positive charge");
  }
}

void warn_of_dropped_shape(Case& setup, const Field& given) {
  const auto [low, high] = std::ranges::minmax(given.values());
  double miss = 0;
  for (Index k = 0; k < given.size(); ++k) {
    miss = std::max(miss, std::fabs(given[k] - setup.initial.Ex[k]));
  }
  // A profile that obeys Gauss's law misses its discrete form by far less, even on a coarse grid.
  if (high - low > neutrality * largest_size(given) && miss > 0.1 * (high - low)) {
    add_warning(
        setup, Ex_key,
        fmt::format("gives only its {}. Gauss's law decides the rest, and differs from this "
                    "profile by up to {:.3g}. Put the charge into the densities",
                    setup.model.grid.boundary == Boundary::periodic ? "mean" : "value at x_min",
                    miss * setup.units.electric));
  }
}

}  // namespace

void find_initial_Ex(Case& setup) {
  Field& Ex = setup.initial.Ex;
  const Field given = std::exchange(Ex, Field(Ex.size()));
  if (setup.model.lambda == 0) {
    require_quasi_neutral(setup);
  } else {
    integrate_gauss_law(setup);
  }
  if (const double constant = constant_of_Ex(setup, given); constant != 0) {
    for (double& value : Ex.values()) {
      value += constant;
    }
  }
  if (setup.model.boltzmann) {
    balance_boltzmann(setup, *setup.model.boltzmann);
  }
  warn_of_dropped_shape(setup, given);
}

}  // namespace apem
