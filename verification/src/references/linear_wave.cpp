#include "references/linear_wave.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

using namespace std::complex_literals;
using Amplitude = std::complex<double>;

struct Pair {
  Amplitude x;
  Amplitude y;
};

/// A uniform plasma's answer to an electric wave.
struct Medium {
  const Case& setup;
  double xi;

  /// Solves the two momentum equations for q, with n = ξ qx/ω from continuity.
  [[nodiscard]] Pair flux(std::size_t s, double omega, Pair E) const {
    const Species& species = setup.model.species[s];
    const double n = setup.initial.fluids[s].n[0];
    const double kappa = species.charge / species.mass;
    const double cyclotron = kappa * setup.initial.Bz[0];
    const double warm = omega - std::pow(xi * species.sound_speed(n), 2) / omega;
    const Amplitude factor = 1i * kappa * n / (omega * warm - cyclotron * cyclotron);
    return {factor * (omega * E.x + 1i * cyclotron * E.y),
            factor * (warm * E.y - 1i * cyclotron * E.x)};
  }

  /// What is left of Ampère's law, times i, with Bz = ξ Ey/ω from Faraday's.
  [[nodiscard]] Pair ampere(double omega, Pair E) const {
    const double inertia = omega * setup.model.lambda * setup.model.lambda;
    Pair rest{inertia * E.x, (inertia - xi * xi / omega) * E.y};
    for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
      const Pair q = flux(s, omega, E);
      rest.x += 1i * setup.model.species[s].charge * q.x;
      rest.y += 1i * setup.model.species[s].charge * q.y;
    }
    return rest;
  }

  /// The tensor is Hermitian, so this is real.
  [[nodiscard]] double determinant(double omega) const {
    const Pair first = ampere(omega, {1, 0});
    const Pair second = ampere(omega, {0, 1});
    return (first.x * second.y - first.y * second.x).real();
  }

  [[nodiscard]] Pair polarisation(double omega) const {
    const Pair first = ampere(omega, {1, 0});
    const Pair second = ampere(omega, {0, 1});
    return std::abs(first.x) > std::abs(second.y) ? Pair{-second.x, first.x}
                                                  : Pair{second.y, -first.y};
  }
};

/// By the secant method, which unlike a bracket does not take a resonance for a root.
double root_near(const Medium& medium, double guess) {
  double before = 1.001 * guess;
  double omega = guess;
  for (int iteration = 0; iteration < 100 && std::isfinite(omega); ++iteration) {
    const double value = medium.determinant(omega);
    const double change = value * (omega - before) / (value - medium.determinant(before));
    before = std::exchange(omega, omega - change);
    if (std::abs(change) <= 1e-13 * std::abs(omega) && std::abs(omega / guess - 1) < 0.5) {
      return omega;
    }
  }
  throw InputError(
      fmt::format("the dispersion relation has no root near the frequency {:g}", guess));
}

}  // namespace

LinearWave linear_wave(const Case& setup, double xi, double guess, double amplitude) {
  HarmonicState state = uniform_state(setup);
  const auto moves = [](const Fluid& fluid) { return fluid.qx[0] != 0 || fluid.qy[0] != 0; };
  if (std::ranges::any_of(setup.initial.fluids, moves) || setup.initial.Ey[0] != 0) {
    throw InputError("a linear wave needs a plasma at rest, with no Ey");
  }
  const Medium medium{setup, xi};
  const double omega = root_near(medium, guess);
  const Pair E = medium.polarisation(omega);
  const Unknowns at(setup.model);
  std::vector<Amplitude> changes(at.size());
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    const Pair q = medium.flux(s, omega, E);
    changes[at.n(s)] = xi * q.x / omega;
    changes[at.q(s, 'x')] = q.x;
    changes[at.q(s, 'y')] = q.y;
  }
  changes[at.E('x')] = E.x;
  changes[at.E('y')] = E.y;
  changes[at.B('z')] = xi * E.y / omega;
  const Amplitude most = std::ranges::max(changes, {}, [](Amplitude a) { return std::abs(a); });
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i].waves = {{amplitude * changes[i] / most, xi, omega}};
  }
  return {omega, state};
}

}  // namespace apem::verification
