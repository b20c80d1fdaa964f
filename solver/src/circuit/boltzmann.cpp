#include "circuit/boltzmann.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "boundaries.hpp"
#include "circuit/stiffness_floor.hpp"

namespace apem {
namespace {

constexpr int most_newton_steps = 200;

// Stands in for a density that has underflowed.
constexpr double thinnest_electrons = 1e-300;

// A step in ln n below this needs no damping.
constexpr double small_log_step = 0.1;

// Beyond this ln n has no digits left: it is sinking under a charge that no electrons can cancel.
constexpr double deepest_log = -1e15;

/// What Newton's step δ in ln n becomes when it is taken in m + diagonal · ln n, for m = |Z| n: the
/// root s of
///
///     m (eˢ − 1 − δ) + diagonal (s − δ) = 0.
///
/// The equations are convex in that variable too, so the method converges from any start. It is
/// exact both where the electrons' charge rules and where they have none.
double damped_log_step(double delta, double log_m_over_diagonal) {
  // Round-off must not make a density that all but vanishes negative.
  constexpr double least_kept = 1e-8;
  const double kept = std::fabs(1 + delta) < least_kept ? least_kept : 1 + delta;
  // eʸ + y = sum, for y = s + ln(m/diagonal).
  const double sum = std::exp(log_m_over_diagonal) * kept + delta + log_m_over_diagonal;
  double y = sum < 1 ? sum : std::log(sum);
  for (int i = 0; i < 4; ++i) {
    const double power = std::exp(y);
    y -= (power + y - sum) / (power + 1);
  }
  return y - log_m_over_diagonal;
}

}  // namespace

BoltzmannBalance::BoltzmannBalance(const Model& model)
    : model_(model),
      electrons_(model.boltzmann.value()),
      field_unit_(electrons_.temperature / (electrons_.charge * model.grid.h())),
      stiffness_(model.grid.cells + 1),
      known_charge_(model.grid.cells),
      log_n_(model.grid.cells),
      excess_(model.grid.cells),
      coupling_(model.grid.cells),
      residual_(model.grid.cells),
      step_(model.grid.cells),
      system_(Blocks(model.grid.cells, 1), Kernel::automatic) {}

void BoltzmannBalance::solve(Circuit& circuit, const State& now, double tau, double time,
                             State& solved) {
  find_known_charge(circuit, now, tau);
  start(circuit, now, time, solved);
  for (int i = 0; i < most_newton_steps; ++i) {
    const bool converged = improve(solved);
    if (!std::ranges::all_of(log_n_.values(), [](double value) { return value > deepest_log; })) {
      break;
    }
    if (converged) {
      return;
    }
  }
  std::ranges::fill(solved.Ex.values(), std::numeric_limits<double>::quiet_NaN());
  std::ranges::fill(solved.boltzmann_n.values(), std::numeric_limits<double>::quiet_NaN());
}

void BoltzmannBalance::find_known_charge(Circuit& circuit, const State& now, double tau) {
  const Grid& grid = model_.grid;
  const double per_h = 1 / grid.h();
  const double lambda2 = model_.lambda * model_.lambda;
  const Index last_face = grid.boundary == Boundary::periodic ? 0 : grid.cells;
  const auto moved_left = [&](Index k) { return circuit.free[k] - lambda2 * now.Ex[k]; };
  for (Index k = 0; k < grid.cells; ++k) {
    known_charge_[k] = model_.background[k] + circuit.added_charge[k] +
                       (moved_left(k + 1 < grid.cells ? k + 1 : last_face) - moved_left(k)) * per_h;
  }
  for (std::size_t s = 0; s < model_.species.size(); ++s) {
    const double charge = model_.species[s].charge;
    for (Index k = 0; k < grid.cells; ++k) {
      known_charge_[k] += charge * now.fluids[s].n[k];
    }
  }
  for (const Side side : both_sides) {
    auto& approaches = circuit.approaches.at(static_cast<std::size_t>(side));
    for (std::size_t s = 0; s < approaches.size(); ++s) {
      const double leaving = std::max(approaches[s].n, 0.0) * approaches[s].speed;
      approaches[s].flux = outward(side) * leaving;
      known_charge_[grid.end_cell(side)] -= tau * model_.species[s].charge * leaving * per_h;
    }
  }
  for (Index k = 0; k <= grid.cells; ++k) {
    const double given = circuit.stiffness[k < grid.cells ? k : last_face];
    stiffness_[k] = std::max(given, stiffness_floor) * per_h;
  }
}

std::optional<double> BoltzmannBalance::boundary_log(const Circuit& circuit, const State& now,
                                                     Side side, double time) const {
  const double temperature = electrons_.temperature;
  if (const auto& potential = model_.outside(side).potential) {
    return std::log(electrons_.density) - electrons_.charge * potential(time) / temperature;
  }
  if (model_.grid.kind(side) != Boundary::electrode) {
    return {};
  }
  const double thermal_speed = std::sqrt(temperature / (2 * std::numbers::pi * electrons_.mass));
  double bohm_speed = thermal_speed;
  double flux = 0;
  const auto& approaches = circuit.approaches.at(static_cast<std::size_t>(side));
  for (std::size_t s = 0; s < approaches.size(); ++s) {
    const double charges = -model_.species[s].charge / electrons_.charge;
    flux += charges * outward(side) * approaches[s].flux;
    if (charges > 0) {
      bohm_speed = std::min(bohm_speed, std::sqrt(charges * temperature / model_.species[s].mass));
    }
  }
  // Ions at rest, or none, would ask for an infinite potential.
  const double beside = std::max(now.boltzmann_n[model_.grid.end_cell(side)], thinnest_electrons);
  return std::log(std::max(flux, beside * bohm_speed) / thermal_speed);
}

void BoltzmannBalance::start(const Circuit& circuit, const State& now, double time, State& solved) {
  const Grid& grid = model_.grid;
  const bool guessed =
      std::ranges::any_of(now.boltzmann_n.values(), [](double n) { return n > 0; });
  for (Index k = 0; k < grid.cells; ++k) {
    solved.boltzmann_n[k] =
        guessed ? std::max(now.boltzmann_n[k], thinnest_electrons) : electrons_.density;
    log_n_[k] = std::log(solved.boltzmann_n[k]);
  }
  std::fill_n(&solved.Ex[1], grid.cells - 1, 0.0);
  for (const Side side : both_sides) {
    const Index face = grid.end_face(side);
    const std::optional<double> outside = boundary_log(circuit, now, side, time);
    has_potential_.at(static_cast<std::size_t>(side)) = outside.has_value();
    const double kept = grid.boundary == Boundary::periodic ? 0 : now.Ex[face];
    solved.Ex[face] = outside ? 2 * field_unit_ * outward(side) * *outside : kept;
  }
  add_field_of(log_n_, solved.Ex);
}

// Ex gathers the steps' fields. Taken from the last ln n, it would carry that number's round-off
// over h into Gauss's law.
void BoltzmannBalance::add_field_of(const Field& change, Field& Ex) const {
  const Grid& grid = model_.grid;
  for (Index k = 1; k < grid.cells; ++k) {
    Ex[k] += field_unit_ * (change[k] - change[k - 1]);
  }
  if (grid.boundary == Boundary::periodic) {
    Ex[0] += field_unit_ * (change[0] - change[grid.cells - 1]);
    Ex[grid.cells] = Ex[0];
  }
  for (const Side side : both_sides) {
    if (has_potential_.at(static_cast<std::size_t>(side))) {
      Ex[grid.end_face(side)] -= 2 * field_unit_ * outward(side) * change[grid.end_cell(side)];
    }
  }
}

bool BoltzmannBalance::improve(State& solved) {
  const Grid& grid = model_.grid;
  const Field& Ex = solved.Ex;
  Field& n = solved.boltzmann_n;
  const double charge = -electrons_.charge;
  for (Index k = 0; k < grid.cells; ++k) {
    excess_[k] = charge * n[k];
    coupling_[k] = -field_unit_ * stiffness_[k + 1];
    residual_[k] =
        known_charge_[k] - excess_[k] - (stiffness_[k + 1] * Ex[k + 1] - stiffness_[k] * Ex[k]);
  }
  if (grid.boundary != Boundary::periodic) {
    coupling_[grid.cells - 1] = 0;
  }
  for (const Side side : both_sides) {
    if (has_potential_.at(static_cast<std::size_t>(side))) {
      excess_[grid.end_cell(side)] -= 2 * field_unit_ * stiffness_[grid.end_face(side)];
    }
  }
  system_.solve(excess_, coupling_, residual_, step_);

  bool converged = true;
  for (Index k = 0; k < grid.cells; ++k) {
    if (std::fabs(step_[k]) < small_log_step) {
      // The step leaves a residual of |Z| n δ²/2.
      const double terms = charge * n[k] + std::fabs(stiffness_[k] * Ex[k]) +
                           std::fabs(stiffness_[k + 1] * Ex[k + 1]);
      converged = converged && charge * n[k] * step_[k] * step_[k] <=
                                   std::numeric_limits<double>::epsilon() * terms;
    } else {
      const double diagonal = -field_unit_ * (stiffness_[k] + stiffness_[k + 1]);
      step_[k] = damped_log_step(step_[k], log_n_[k] + std::log(charge / diagonal));
      converged = false;
    }
    log_n_[k] += step_[k];
    n[k] = std::exp(log_n_[k]);
  }
  add_field_of(step_, solved.Ex);
  return converged;
}

}  // namespace apem
