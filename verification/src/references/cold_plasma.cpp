#include "references/cold_plasma.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "references/ode.hpp"

namespace apem::verification {
namespace {

using namespace std::complex_literals;
using Amplitude = std::complex<double>;

bool is_zero(const Field& field) {
  return std::ranges::all_of(field.values(), [](double value) { return value == 0; });
}

/// No pressure, and nothing at first but a density and perhaps a velocity along x.
bool cold_and_quiet(const Case& setup) {
  const State& start = setup.initial;
  return setup.model.lambda > 0 && is_zero(start.Ex) && is_zero(start.Ey) && is_zero(start.Bz) &&
         std::ranges::all_of(start.fluids, is_zero, &Fluid::qy) &&
         std::ranges::all_of(setup.model.species, [](auto& s) { return s.temperature == 0; });
}

struct Transverse {
  Amplitude Ey;
  Amplitude Bz;
};

/// Σ Z² n/M in each cell.
std::vector<double> plasma_weights(const Case& setup) {
  std::vector<double> weights(static_cast<std::size_t>(setup.model.grid.cells));
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    const Species& species = setup.model.species[s];
    std::ranges::transform(weights, setup.initial.fluids[s].n.values(), weights.begin(),
                           [&](double sum, double n) {
                             return sum + species.charge * species.charge * n / species.mass;
                           });
  }
  return weights;
}

/// The fields at every face and centre, for a wave exp(−iωt) that enters with amplitude 1.
std::vector<Transverse> steady_wave(const Model& model, const std::vector<double>& weights,
                                    Amplitude omega) {
  // March from the right, where the wave only leaves; the wanted solution grows in that direction.
  std::vector<Transverse> wave(2 * weights.size() + 1, {1, model.lambda});
  double layer = -1;
  Amplitude cosine;
  Amplitude sine;
  Amplitude admittance;
  for (std::size_t k = wave.size() - 1; k-- > 0;) {
    if (weights[k / 2] != layer) {
      layer = weights[k / 2];
      const Amplitude xi = std::sqrt(model.lambda * model.lambda * omega * omega - layer);
      cosine = std::cos(xi * model.grid.h() / 2.0);
      sine = std::sin(xi * model.grid.h() / 2.0);
      admittance = xi / omega;
    }
    const auto [Ey, Bz] = wave[k + 1];
    wave[k] = {cosine * Ey - 1i * sine * Bz / admittance,
               cosine * Bz - 1i * sine * Ey * admittance};
  }
  const Amplitude per_incident = 2.0 / (wave.front().Ey + wave.front().Bz / model.lambda);
  for (auto& [Ey, Bz] : wave) {
    Ey *= per_incident;
    Bz *= per_incident;
  }
  return wave;
}

}  // namespace

Solution cold_oscillation(const Case& setup) {
  const Grid& grid = setup.model.grid;
  if (setup.model.species.size() != 1 || grid.boundary != Boundary::periodic ||
      !cold_and_quiet(setup)) {
    throw InputError(
        "the cold oscillation needs one periodic species with temperature 0, a neutral background, "
        "λ > 0, and no uy, Ey or Bz");
  }
  const Species& species = setup.model.species.front();
  const auto initial = [&](const char* key) {
    return [&grid, f = setup.settings.function(fmt::format("species.{}.{}", species.name, key),
                                               "x")](double x) {
      return f(x - grid.length() * std::floor((x - grid.x_min) / grid.length()));
    };
  };
  const auto n0 = initial("n");
  const auto u0 = initial("ux");
  const double kappa = species.charge / species.mass;
  const double pull = species.charge / (setup.model.lambda * setup.model.lambda);

  const Unknowns at(setup.model);
  Solution solution{std::vector<Profile>(at.size()), 1e-9};
  // Elements from beyond both ends too, so that the grid is still covered when they have moved.
  const Grid wide{grid.x_min - grid.length() / 2, grid.x_max + grid.length() / 2};
  for (const double x0 : points_across(wide, 3 * grid.cells)) {
    const double d = 1e-5 * grid.length();
    const double density = n0(x0);
    OdeState element{x0, u0(x0), 0, 1, (u0(x0 + d) - u0(x0 - d)) / (2 * d)};
    integrate(
        [&](const OdeState& y, OdeState& rate) {
          if (y[3] <= 0) {
            throw InputError("the cold oscillation breaks before time.end: its elements cross");
          }
          const double n = n0(y[0]);
          rate = {y[1], kappa * y[2], -pull * n * y[1], y[4], kappa * pull * (density - n * y[3])};
        },
        element, setup.end_time, 1e-11);
    const double n = density / element[3];
    for (const auto& [unknown, value] :
         {std::pair{at.n(0), n}, {at.q(0, 'x'), n * element[1]}, {at.E('x'), element[2]}}) {
      solution.unknowns[unknown].x.push_back(element[0]);
      solution.unknowns[unknown].values.push_back(value);
    }
  }
  return solution;
}

Solution slab_crossing(const Case& setup) {
  const Model& model = setup.model;
  if (!model.incident_Ey || !cold_and_quiet(setup) ||
      !std::ranges::all_of(setup.initial.fluids, is_zero, &Fluid::qx)) {
    throw InputError(
        "the slab needs fields.incident_Ey, λ > 0, and neutral plasma at rest with temperature 0 "
        "and no field");
  }
  // A Fourier series in time of the fields times exp(−σt), so that one period does not ring into
  // the next.
  constexpr int samples = 512;
  const double end = setup.end_time;
  const double period = 2 * end;
  const double sigma = 18 / period;
  std::vector<double> pulse(samples / 2);
  for (std::size_t j = 0; j < pulse.size(); ++j) {
    const double t = period * static_cast<double>(j) / samples;
    pulse[j] = model.incident_Ey(t) * std::exp(sigma * (end - t));
  }

  const std::vector<double> weights = plasma_weights(setup);
  const std::vector<double> x = points_across(model.grid, 2 * model.grid.cells);
  Profile Ey{x, std::vector<double>(x.size())};
  Profile Bz = Ey;
  double last_share = 0;
  for (int mode = 0; mode < samples / 2; ++mode) {
    const double frequency = 2 * std::numbers::pi * mode / period;
    Amplitude share = 0;
    for (std::size_t j = 0; j < pulse.size(); ++j) {
      share +=
          pulse[j] * std::polar(1.0, frequency * (period * static_cast<double>(j) / samples - end));
    }
    share *= (mode == 0 ? 1.0 : 2.0) / samples;
    last_share = std::abs(share);
    const std::vector<Transverse> wave = steady_wave(model, weights, {frequency, sigma});
    for (std::size_t k = 0; k < x.size(); ++k) {
      Ey.values[k] += (share * wave[k].Ey).real();
      Bz.values[k] += (share * wave[k].Bz).real();
    }
  }
  const Unknowns at(model);
  Solution solution{std::vector<Profile>(at.size()),
                    std::max(std::exp(-sigma * period), last_share / norm_of(Ey))};
  solution.unknowns[at.E('y')] = Ey;
  solution.unknowns[at.B('z')] = Bz;
  return solution;
}

}  // namespace apem::verification
