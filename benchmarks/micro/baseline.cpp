#include "baseline.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace apem::benchmarks {

Baseline::Baseline(const Case& setup)
    : grid_(setup.model.grid),
      lambda_(setup.model.lambda),
      cfl_(setup.cfl),
      ap_(setup.scheme->name == "ap"),
      state_(setup.initial),
      u_(grid_.cells),
      f_n_(grid_.cells + 1),
      f_qx_(f_n_),
      f_qy_(f_n_),
      old_n_(u_),
      upper_(u_) {}

void Baseline::step() {
  fill_ghosts(grid_, state_);
  const double dt = choose_step();
  rusanov_fluxes();
  if (ap_) {
    ap_step(dt);
  } else {
    classical_step(dt);
  }
  state_.time += dt;
}

double Baseline::choose_step() {
  const Fluid& e = state_.fluids[0];
  double fastest = 0;
  double densest = 0;
  for (Index k = -1; k <= grid_.cells; ++k) {
    u_[k] = e.qx[k] / e.n[k];
    fastest = std::max(fastest, std::abs(u_[k]));
    densest = std::max(densest, e.n[k]);
  }
  const double h = grid_.h();
  const double fluid = h / (fastest + 1);
  return cfl_ * (ap_ ? fluid : std::min(fluid, lambda_ / std::sqrt(1 / (h * h) + densest / 4)));
}

void Baseline::rusanov_fluxes() {
  const Fluid& e = state_.fluids[0];
  for (Index k = 0; k <= grid_.cells; ++k) {
    const double n_left = e.n[k - 1];
    const double n_right = e.n[k];
    const double qx_left = e.qx[k - 1];
    const double qx_right = e.qx[k];
    const double u_left = u_[k - 1];
    const double u_right = u_[k];
    const double u_mean = (qx_left + qx_right) / (n_left + n_right);
    const double mu = 1 + std::max(std::max(u_mean, u_right), -std::min(u_mean, u_left));
    f_n_[k] = 0.5 * (qx_left + qx_right + mu * (n_left - n_right));
    f_qx_[k] = 0.5 * (n_left + n_right + qx_left * (u_left + mu) + qx_right * (u_right - mu));
    f_qy_[k] = 0.5 * (e.qy[k - 1] * (u_left + mu) + e.qy[k] * (u_right - mu));
  }
}

void Baseline::faraday(double r) {
  Field& Ey = state_.Ey;
  Ey[-1] = -Ey[0];
  Ey[grid_.cells] = -Ey[grid_.cells - 1];
  for (Index k = 0; k <= grid_.cells; ++k) {
    state_.Bz[k] -= r * (Ey[k] - Ey[k - 1]);
  }
}

void Baseline::classical_step(double dt) {
  auto [n, qx, qy] = std::tie(state_.fluids[0].n, state_.fluids[0].qx, state_.fluids[0].qy);
  auto [Ex, Ey, Bz] = std::tie(state_.Ex, state_.Ey, state_.Bz);
  const double r = dt / grid_.h();
  const double dt_over_lambda2 = dt / (lambda_ * lambda_);
  const double r_over_lambda2 = r / (lambda_ * lambda_);
  for (Index k = 1; k < grid_.cells; ++k) {
    Ex[k] += dt_over_lambda2 * f_n_[k];
  }
  for (Index k = 0; k < grid_.cells; ++k) {
    const double B = 0.5 * (Bz[k] + Bz[k + 1]);
    const double new_n = n[k] - r * (f_n_[k + 1] - f_n_[k]);
    const double force_x = -(new_n * 0.5 * (Ex[k] + Ex[k + 1]) + qy[k] * B);
    // Ampère's law below still needs the old qy, so the new one waits in the used flux's place.
    f_qy_[k] = qy[k] - r * (f_qy_[k + 1] - f_qy_[k]) + dt * qx[k] * B;
    qx[k] += dt * force_x - r * (f_qx_[k + 1] - f_qx_[k]);
    n[k] = new_n;
  }
  faraday(r);
  for (Index k = 0; k < grid_.cells; ++k) {
    const double new_Ey = Ey[k] + dt_over_lambda2 * qy[k] - r_over_lambda2 * (Bz[k + 1] - Bz[k]);
    qy[k] = f_qy_[k] - dt * n[k] * new_Ey;
    Ey[k] = new_Ey;
  }
}

void Baseline::ap_step(double dt) {
  auto [n, qx, qy] = std::tie(state_.fluids[0].n, state_.fluids[0].qx, state_.fluids[0].qy);
  auto [Ex, Ey, Bz] = std::tie(state_.Ex, state_.Ey, state_.Bz);
  const double r = dt / grid_.h();
  const double lambda2 = lambda_ * lambda_;
  for (Index k = 1; k < grid_.cells; ++k) {
    const double dt_n = dt * 0.5 * (n[k - 1] + n[k]);
    const double flux =
        f_n_[k] - 0.5 * r * (f_qx_[k + 1] - f_qx_[k - 1]) - dt * 0.5 * (qy[k - 1] + qy[k]) * Bz[k];
    const double new_Ex = (lambda2 * Ex[k] + dt * flux) / (lambda2 + dt * dt_n);
    f_n_[k] = flux - dt_n * new_Ex;
    Ex[k] = new_Ex;
  }
  for (Index k = 0; k < grid_.cells; ++k) {
    const double B = 0.5 * (Bz[k] + Bz[k + 1]);
    const double force_x = -(n[k] * 0.5 * (Ex[k] + Ex[k + 1]) + qy[k] * B);
    qy[k] += dt * qx[k] * B - r * (f_qy_[k + 1] - f_qy_[k]);
    qx[k] += dt * force_x - r * (f_qx_[k + 1] - f_qx_[k]);
    old_n_[k] = n[k];
    n[k] -= r * (f_n_[k + 1] - f_n_[k]);
  }
  solve_for_Ey(dt);
  faraday(r);
  for (Index k = 0; k < grid_.cells; ++k) {
    qy[k] -= dt * old_n_[k] * Ey[k];
  }
}

/// (λ² + δ² n) Ey′ − r² Δ Δ Ey′ = λ² Ey − r Δ Bz + δ qy, with Ey′ odd about each wall.
void Baseline::solve_for_Ey(double dt) {
  auto [fluids, Ex, Ey, Bz] = std::tie(state_.fluids, state_.Ex, state_.Ey, state_.Bz);
  const Field& qy = fluids[0].qy;
  const double r = dt / grid_.h();
  const double r2 = r * r;
  const double lambda2 = lambda_ * lambda_;
  const Index last = grid_.cells - 1;
  double upper = -1;
  double value = 0;
  for (Index k = 0; k <= last; ++k) {
    const double diagonal = lambda2 + dt * dt * old_n_[k] + (k == last ? 3 : 2) * r2;
    const double inverse = 1 / (diagonal - r2 * upper);
    value = (lambda2 * Ey[k] - r * (Bz[k + 1] - Bz[k]) + dt * qy[k] + r2 * value) * inverse;
    upper = r2 * inverse;
    upper_[k] = upper;
    Ey[k] = value;
  }
  for (Index k = last - 1; k >= 0; --k) {
    value = Ey[k] + upper_[k] * value;
    Ey[k] = value;
  }
}

}  // namespace apem::benchmarks
