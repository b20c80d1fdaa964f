#include "linear_system.hpp"

#include <algorithm>
#include <cmath>

#include "periodic_plasma.hpp"

namespace apem::stability {

Matrix linear_system(const UniformPlasma& plasma, double xi) {
  const Layout at(plasma);
  const std::complex<double> dx{0, xi};
  const double lambda2 = plasma.lambda * plasma.lambda;
  const Vector2 E = motional_field(plasma);
  Matrix A = Matrix::Zero(at.size, at.size);
  A(at.Bz, at.Ey) = -dx;
  A(at.Ey, at.Bz) = -dx / lambda2;
  for (std::size_t s = 0; s < plasma.streams.size(); ++s) {
    const auto& [species, density, ux, uy] = plasma.streams[s];
    const double c = species.sound_speed(density);
    const double kappa = species.charge / species.mass;
    const Index n = at.n(s);
    const Index qx = at.qx(s);
    const Index qy = at.qy(s);

    A(n, qx) = -dx;

    A(qx, n) = -dx * (c * c - ux * ux) + kappa * E.x;
    A(qx, qx) = -dx * 2.0 * ux;
    A(qx, qy) = kappa * plasma.Bz;
    A(qx, at.Ex) = kappa * density;
    A(qx, at.Bz) = kappa * density * uy;

    A(qy, n) = dx * ux * uy + kappa * E.y;
    A(qy, qx) = -dx * uy - kappa * plasma.Bz;
    A(qy, qy) = -dx * ux;
    A(qy, at.Ey) = kappa * density;
    A(qy, at.Bz) = -kappa * density * ux;

    A(at.Ex, qx) = -species.charge / lambda2;
    A(at.Ey, qy) = -species.charge / lambda2;
  }
  return A;
}

GrowingWaves growing_waves(UniformPlasma plasma, double xi) {
  double slow = 0;
  for (const auto& [species, n, ux, uy] : plasma.streams) {
    slow = std::max(slow, (std::hypot(ux, uy) + species.sound_speed(n)) / plasma.h +
                              std::abs(species.charge * plasma.Bz / species.mass));
  }
  if (slow == 0) {
    return {};
  }
  // A plasma frequency 1e4 times any other moves the slow modes by 1e-8; a higher one drowns them.
  plasma.lambda = std::max(plasma.lambda, std::sqrt(omega_squared(plasma)) / (1e4 * slow));
  GrowingWaves waves{linear_system(plasma, xi), {}};
  waves.rates = sorted_eigenvalues(waves.system);
  const double rounding = std::max(1e-14 * std::abs(waves.rates.front()), 1e-8 * slow);
  std::erase_if(waves.rates, [&](auto rate) { return !(rate.real() > rounding); });
  return waves;
}

double physical_growth_rate(const UniformPlasma& plasma, double xi) {
  double fastest = 0;
  for (const auto rate : growing_waves(plasma, xi).rates) {
    fastest = std::max(fastest, rate.real());
  }
  return fastest;
}

}  // namespace apem::stability
