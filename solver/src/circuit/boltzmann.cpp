#include "circuit/boltzmann.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <numbers>

#include "boundaries.hpp"
#include "schemes/work_fields.hpp"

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

BoltzmannBalance::BoltzmannBalance(const Model& model, Execution execution)
    : screening(model, execution),
      model_(model),
      electrons_(model.boltzmann.value()),
      threads_(execution.threads),
      moved_back_(face_fields(model.grid)),
      known_charge_(model.grid.shape()),
      log_n_(known_charge_),
      mass_(known_charge_),
      residual_(known_charge_),
      step_(known_charge_) {}

void BoltzmannBalance::solve(Circuit& circuit, const State& now, double tau, double time,
                             State& solved) {
  find_known_charge(circuit, now, tau);
  start(circuit, now, time, solved);
  lost_ = false;
  for (int i = 0; i < most_newton_steps && !lost_; ++i) {
    if (improve(solved) && !lost_) {
      return;
    }
  }
  for (std::size_t axis = 0; axis < model_.grid.dimensions(); ++axis) {
    solved.E(axis).fill(std::numeric_limits<double>::quiet_NaN());
  }
  solved.boltzmann_n.fill(std::numeric_limits<double>::quiet_NaN());
}

void BoltzmannBalance::find_known_charge(Circuit& circuit, const State& now, double tau) {
  const Grid& grid = model_.grid;
  for_each_index(known_charge_, threads_, [&](Index k) {
    known_charge_[k] = model_.background[k] + circuit.added_charge[k];
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      known_charge_[k] += model_.species[s].charge * now.fluids[s].n[k];
    }
  });
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    Field& moved_back = moved_back_.at(axis);
    for_each_index(moved_back, threads_,
                   [&, &free = circuit.free.at(axis), &E = now.E(axis),
                    lambda2 = model_.lambda * model_.lambda](Index k) {
                     moved_back[k] = free[k] - lambda2 * E[k];
                   });
    fill_halo(grid, moved_back, face_layout(axis, Parity::odd), 0);
    for_each_index(known_charge_, threads_,
                   [&, step = grid.step(axis), per_h = 1 / grid.width(axis)](Index k) {
                     known_charge_[k] += (moved_back[k + step] - moved_back[k]) * per_h;
                   });
  }
  for (const Side side : both_sides) {
    auto& approaches = circuit.approaches.at(static_cast<std::size_t>(side));
    for (std::size_t s = 0; s < approaches.size(); ++s) {
      const double leaving = std::max(approaches[s].n, 0.0) * approaches[s].speed;
      approaches[s].flux = outward(side) * leaving;
      known_charge_[grid.end_cell(side)] -= tau * model_.species[s].charge * leaving / grid.h();
    }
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
  bool guessed = false;
  now.boltzmann_n.for_each_index([&](Index k) { guessed = guessed || now.boltzmann_n[k] > 0; });
  for_each_index(log_n_, threads_, [&](Index k) {
    solved.boltzmann_n[k] =
        guessed ? std::max(now.boltzmann_n[k], thinnest_electrons) : electrons_.density;
    log_n_[k] = std::log(solved.boltzmann_n[k]);
  });
  std::array<bool, 4> held{};
  for (const Side side : grid.sides()) {
    const std::size_t axis = axis_of(side);
    Field& E = solved.E(axis);
    if (is_lower(side)) {
      E.fill(0);
    }
    const std::optional<double> outside = boundary_log(circuit, now, side, time);
    held.at(static_cast<std::size_t>(side)) = outside.has_value();
    for_edge(grid, side, grid.end_face(side), false, [&](Index k) {
      const double kept = grid.kind(side) == Boundary::periodic ? 0 : now.E(axis)[k];
      E[k] = outside ? 2 * screening.field_unit(axis) * outward(side) * *outside : kept;
    });
  }
  screening.prepare(circuit, held);
  screening.add_field_of(log_n_, {&solved.Ex, &solved.Ey});
}

// E gathers the steps' fields. Taken from the last ln n, it would carry that number's round-off
// over h into Gauss's law.
bool BoltzmannBalance::improve(State& solved) {
  const Screening::Vector E{&solved.Ex, &solved.Ey};
  Field& n = solved.boltzmann_n;
  const double charge = -electrons_.charge;
  screening.find_charge(E, residual_);
  for_each_index(residual_, threads_, [&](Index k) {
    mass_[k] = charge * n[k];
    residual_[k] = known_charge_[k] - mass_[k] - residual_[k];
  });
  std::atomic<bool> converged = screening.solve(mass_, residual_, step_);
  std::atomic<bool> lost = false;
  for_each_index(step_, threads_, [&](Index k) {
    if (std::fabs(step_[k]) < small_log_step) {
      // The step leaves a residual of |Z| n δ²/2.
      if (converged.load(std::memory_order_relaxed) &&
          charge * n[k] * step_[k] * step_[k] >
              std::numeric_limits<double>::epsilon() *
                  (charge * n[k] + screening.size_of_terms(E, k))) {
        converged.store(false, std::memory_order_relaxed);
      }
    } else {
      step_[k] = damped_log_step(step_[k], log_n_[k] + std::log(charge / screening.diagonal(k)));
      converged.store(false, std::memory_order_relaxed);
    }
    log_n_[k] += step_[k];
    n[k] = std::exp(log_n_[k]);
    if (!(log_n_[k] > deepest_log)) {
      lost.store(true, std::memory_order_relaxed);
    }
  });
  screening.add_field_of(step_, E);
  lost_ = lost;
  return converged;
}

}  // namespace apem
