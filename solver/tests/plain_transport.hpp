// The explicit part of ap-robust and ap2, written plainly for barotropic species of two components.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "charge_signs.hpp"
#include "schemes/lorentz_stage.hpp"

namespace apem::testing::plain {

using std::abs;
using std::clamp;
using std::max;
using std::min;
using Known = LorentzStage::Known;

inline constexpr double tiny = 1e-280;

inline double on_face(const Field& cells, Index k) { return (cells[k - 1] + cells[k]) / 2; }
inline double in_cell(const Field& faces, Index k) { return (faces[k] + faces[k + 1]) / 2; }
inline double across(const Field& faces, Index k) { return faces[k + 1] - faces[k]; }
inline double bounded(double q, double limit) { return clamp(q, -limit, limit); }

inline double unresolved(const Field& Bz, Index k, int order) {
  return order == 1 ? across(Bz, k) : (3 * across(Bz, k) - Bz[k + 2] + Bz[k - 1]) / 4;
}

inline double felt(const Field& Bz, Index k, double upstream, int order) {
  return (order == 1 ? in_cell(Bz, k) : (10 * in_cell(Bz, k) - Bz[k - 1] - Bz[k + 2]) / 8) -
         upstream * unresolved(Bz, k, order);
}

struct Slopes {
  double n = 0;
  double ux = 0;
  double uy = 0;
};

inline double half_slope(double behind, double ahead, double slack) {
  const double steepest = 0.75 * min(abs(behind), abs(ahead));
  return clamp((behind + ahead) / 4, -slack - (behind < 0 && ahead < 0 ? steepest : 0),
               slack + (behind > 0 && ahead > 0 ? steepest : 0));
}

/// The limiter of slopes-inl.hpp.
inline Slopes limited(const Field& n, const Field& ux, const Field& uy, Index k, double sound) {
  const double c = max(sound, abs(ux[k]) / 1000 + 1e-100);
  const double slack = c / 1e5;
  const double behind = across(n, k - 1) / max(n[k], 1e-150);
  const double ahead = across(n, k) / max(n[k], 1e-150);
  const double plus = half_slope(across(ux, k - 1) + c * behind, across(ux, k) + c * ahead, slack);
  const double minus = half_slope(across(ux, k - 1) - c * behind, across(ux, k) - c * ahead, slack);
  const double steepness = abs(behind) + abs(ahead);
  const double shock = min((ux[k - 1] - ux[k + 1]) / c, steepness);
  const double fade = clamp(2 - max(steepness / 1.5, 6 * shock), 0.0, 1.0);
  return {fade * n[k] * bounded((plus - minus) / (2 * c), 0.5), fade * (plus + minus) / 2,
          fade * half_slope(across(uy, k - 1), across(uy, k), slack)};
}

/// The formulas of transport-inl.hpp, for one species.
struct Part {
  Field ux, uy, sound, share, exchange, pressure, left_ux, right_ux, left_uy, right_uy, viscous,
      f_n, f_qx, f_qy, neutral, compact, speed, qy_change, tied, held, uphill, of_cells, yield,
      alpha;
};

/// Those of all species, with what they share.
struct Transported {
  std::vector<Part> parts;
  Field upstream, resistive, viscous_current;
};

inline double limited_jump(const Field& Bz, Index k) {
  const auto slope = [&](Index j) {
    return half_slope(across(Bz, j - 1), across(Bz, j), abs(Bz[j]) / 1e5);
  };
  return across(Bz, k) - slope(k) - slope(k + 1);
}

inline Transported transport(const Model& model, const State& state, int order, double dt,
                             double tau) {
  const Index cells = model.grid.cells;
  const double h = model.grid.h();
  const std::size_t count = model.species.size();
  const Field f(cells + 1);
  std::vector parts(count,
                    Part{f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f, f});
  // Runs from `first`, which is at or before the left end, as far past the right end.
  const auto each = [&](Index first, const auto& body) {
    for (Index k = first; k <= cells - first; ++k) {
      for (std::size_t s = 0; s < count; ++s) {
        body(k, model.species[s], state.fluids[s], parts[s]);
      }
    }
  };
  each(-4, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    part.ux[k] = fluid.qx[k] / max(fluid.n[k], tiny);
    part.uy[k] = fluid.qy[k] / max(fluid.n[k], tiny);
    part.sound[k] = species.sound_speed(max(fluid.n[k], tiny));
  });

  Field W = f, inertia = f, stiffness = f, resolved = f, bulk_sound = f, flow = f, sound = f;
  Field untied = f, fast = f, alfven = f, trace = f, ceiling = f, resistive = f;
  each(-3, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const double n = on_face(fluid.n, k);
    W[k] += dt * dt * species.charge * species.charge * n / species.mass;
    inertia[k] += species.mass * n;
    stiffness[k] += species.mass * n * part.sound[k - 1] * part.sound[k];
    flow[k] = max({flow[k], abs(part.ux[k - 1]), abs(part.ux[k])});
    sound[k] = max({sound[k], part.sound[k - 1], part.sound[k]});
  });
  const double lambda2 = model.lambda * model.lambda;
  each(-3, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    part.share[k] =
        dt * dt * species.charge * on_face(fluid.n, k) / species.mass / (lambda2 + W[k]);
    resolved[k] = lambda2 / (lambda2 + W[k]);
    const double longer = std::pow(max(1.0, h / (2 * dt * (flow[k] + sound[k]) + 1e-100)), 2);
    part.tied[k] = longer * dt * dt * species.charge * on_face(fluid.n, k) / species.mass /
                   (lambda2 + longer * W[k]);
    untied[k] = lambda2 / (lambda2 + longer * W[k]);
    const double speed = std::sqrt(stiffness[k] / (inertia[k] + tiny));
    bulk_sound[k] = count == 1 ? 0 : longer * W[k] / (lambda2 + longer * W[k]) * speed;
    trace[k] +=
        std::pow(max(part.sound[k - 1], part.sound[k]), 2) * (1 - species.charge * part.tied[k]);
    ceiling[k] = count == 1 ? sound[k] : max(speed, std::sqrt(max(trace[k], 0.0)));
    if (carries_B(model)) {
      const double B = state.Bz[k];
      const double wave = abs(B) / std::sqrt(inertia[k] + lambda2 * B * B + tiny) * h /
                          std::sqrt(h * h + dt * dt / W[k]);
      const double borne = max(h / (2 * dt) - flow[k], 0.0);
      fast[k] = min(std::hypot(bulk_sound[k], wave), borne);
      alfven[k] = min(wave, borne);
    }
  });

  Field current = f, viscous_current = f, added_pressure = f, cell_pressure = f, jump = f,
        uphill_current = f;
  each(-1, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const auto slopes = [&](Index j) {
      const double w = 1 - in_cell(resolved, j);
      const double own = min(part.sound[j], in_cell(ceiling, j));
      const double courant = dt / h * (2 * abs(part.ux[j]) + own);
      const double turn = dt * species.charge / species.mass * in_cell(state.Bz, j);
      const double gyrating = count > 2 ? 4 * dt / h * part.ux[j] * turn / (1 + turn * turn) : 0;
      const double kept_uy = max(1 - gyrating * gyrating, 0.0);
      const double kept = max(kept_uy - w * (1 - w) * courant * courant, 0.0);
      const Slopes full = limited(fluid.n, part.ux, part.uy, j, max(own, in_cell(bulk_sound, j)));
      return order == 1 ? Slopes{} : Slopes{kept * full.n, kept * full.ux, kept_uy * full.uy};
    };
    const Slopes left = slopes(k - 1);
    const Slopes right = slopes(k);
    const double n = on_face(fluid.n, k);
    const double change = n > 0 ? across(fluid.n, k - 1) / n : 0;
    const double rise = std::copysign(clamp(abs(change) / 2e-5 - 1, 0.0, 1.0), change);
    const double crossed =
        order == 1 ? 0 : rise * max(rise * (fluid.n[k - 1] + left.n - fluid.n[k] + right.n), 0.0);
    const double n_left = fluid.n[k - 1] + left.n - crossed / 2;
    const double n_right = fluid.n[k] - right.n + crossed / 2;
    const double u_left = part.left_ux[k] = part.ux[k - 1] + left.ux;
    const double u_right = part.right_ux[k] = part.ux[k] - right.ux;
    part.left_uy[k] = part.uy[k - 1] + left.uy;
    part.right_uy[k] = part.uy[k] - right.uy;
    const double own = max(part.sound[k - 1], part.sound[k]);
    const double c = max(min(own, ceiling[k]), bulk_sound[k]);
    const double mu = max(abs(u_left), abs(u_right)) + c;
    const double rightward =
        (n_left * u_left + min(n_left * mu, n_left * (abs(u_left) + c) + 4 * n_right * mu)) / 2;
    const double leftward =
        (min(n_right * mu, n_right * (abs(u_right) + c) + 4 * n_left * mu) - n_right * u_right) / 2;
    part.f_n[k] = rightward - leftward;
    part.exchange[k] = min(rightward, leftward) + min(n_left, n_right) * max(fast[k] - c, 0.0) / 2;
    resistive[k] = -in_cell(alfven, k) * limited_jump(state.Bz, k) / 2;
    part.speed[k] =
        2 * (mu + max(abs(part.uy[k - 1]), abs(part.uy[k])) + dt / h * max(own * own - c * c, 0.0));

    const auto p = [&](double density) { return species.pressure(density) / species.mass; };
    const auto shared = [&](double a, double b) { return (b * p(a) + a * p(b)) / (a + b + tiny); };
    part.pressure[k] = shared(n_left, n_right);
    const double of_cells = part.of_cells[k] = shared(fluid.n[k - 1], fluid.n[k]);
    const double work =
        h * species.charge / species.mass * (n * state.Ex[k] + on_face(fluid.qy, k) * state.Bz[k]);
    const double against = abs(p(fluid.n[k]) - p(fluid.n[k - 1])) +
                           n * std::pow(max(abs(u_left), abs(u_right)), 2) / 4;
    part.held[k] = min(abs(change) / 0.1, 1.0) * clamp(rise * work / (against + tiny), 0.0, 1.0);
    part.uphill[k] = part.f_n[k] - clamp(std::lerp(part.f_n[k], on_face(fluid.qx, k), part.held[k]),
                                         -n_right * mu, n_left * mu);
    uphill_current[k] += species.charge * part.uphill[k];
    current[k] += species.charge * on_face(fluid.qx, k);
    viscous_current[k] += species.charge * (part.f_n[k] - on_face(fluid.qx, k));
    added_pressure[k] += species.charge * (part.pressure[k] - of_cells);
    cell_pressure[k] += species.charge * of_cells;
    jump[k] += species.charge * (p(fluid.n[k]) - p(fluid.n[k - 1]));
  });

  const auto superluminal = [&](double u) {
    return clamp(2 * model.lambda * abs(u) - 1, 0.0, 1.0);
  };
  Field charge_flux = f, untied_current = f, omega2 = f, drift = f, upstream = f;
  each(-1, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const double q = on_face(fluid.qx, k);
    part.viscous[k] =
        part.f_n[k] - q - part.tied[k] * viscous_current[k] - untied[k] * part.uphill[k];
    untied_current[k] = untied[k] * (viscous_current[k] - uphill_current[k]);
    const double flux = part.f_n[k] =
        q + part.viscous[k] - part.share[k] * (current[k] + untied_current[k]);
    const auto carried = [&](const Field& left, const Field& right) {
      return flux * (flux > 0 ? left : right)[k] + part.exchange[k] * (left[k] - right[k]);
    };
    part.f_qx[k] =
        carried(part.left_ux, part.right_ux) + part.pressure[k] - part.tied[k] * added_pressure[k];
    part.f_qy[k] = carried(part.left_uy, part.right_uy);
    charge_flux[k] += species.charge * part.f_qx[k];
    const double weight = species.charge * species.charge / species.mass * fluid.n[k];
    omega2[k] += weight;
    drift[k] += weight * (1 - superluminal(part.ux[k])) * part.ux[k];
    upstream[k] = dt / h * drift[k] / (omega2[k] + tiny);
  });

  Field least_alpha = f;
  std::ranges::fill(least_alpha.values(), 1);
  each(-1, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    part.yield[k] =
        1 / (1 + std::pow(tau * species.charge / species.mass * in_cell(state.Bz, k), 2));
    part.alpha[k] = std::lerp(part.yield[k], part.yield[k - 1],
                              fluid.n[k - 1] / (2 * on_face(fluid.n, k) + tiny));
    least_alpha[k] = min(least_alpha[k], part.alpha[k]);
  });

  each(0, [&](Index k, const Species& species, const Fluid& fluid, Part& part) {
    const auto rate = [&](const Field& flux) { return (flux[k - 1] - flux[k + 1]) / (2 * h); };
    const double mobility = species.charge / species.mass;
    const double alpha = part.alpha[k];
    const double held = untied[k] * part.held[k];
    const double own_jump =
        (species.pressure(fluid.n[k]) - species.pressure(fluid.n[k - 1])) / species.mass;
    part.neutral[k] =
        std::lerp(least_alpha[k], alpha, resolved[k]) *
        (rate(part.f_qx) - part.share[k] * rate(charge_flux) -
         (part.tied[k] - part.share[k]) * rate(cell_pressure) - held * rate(part.of_cells));
    part.compact[k] = -alpha * (part.tied[k] * (jump[k] / h + rate(cell_pressure)) +
                                held * (own_jump / h + rate(part.of_cells)));
    const double outruns = superluminal(part.ux[k]);
    const double viscosity =
        outruns * fluid.n[k] * (abs(part.ux[k]) + min(part.sound[k], in_cell(ceiling, k))) / 2;
    const double own_upstream = (1 - outruns) * dt / h * part.ux[k];
    const double unmagnetised = part.yield[k] * fluid.qx[k] * (own_upstream - upstream[k]);
    part.qy_change[k] =
        dt * mobility * (viscosity + unmagnetised) * unresolved(state.Bz, k, order) -
        dt / h * across(part.f_qy, k);
  });
  return {parts, upstream, resistive, untied_current};
}

}  // namespace apem::testing::plain
