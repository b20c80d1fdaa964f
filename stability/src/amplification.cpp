#include "apem/stability/amplification.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "apem/solver/errors.hpp"
#include "linear_system.hpp"
#include "linearisation.hpp"

namespace apem::stability {
namespace {

/// A wave of the grid, and how fast the exact equations amplify it.
struct Wave {
  Harmonic index = 0;
  double physical_rate = 0;
};

/// Along an axis: every one of the longest waves, then gaps that widen to 1/32 of the range, or on
/// a plane to 1/4.
std::vector<Index> sample_axis(const UniformPlasma& plasma, std::size_t axis) {
  const Index last = plasma.cells_along(axis) / 2;
  std::vector<Index> sample{0};
  while (sample.back() < last) {
    const Index j = sample.back();
    const Index gap = plasma.is_plane() ? std::min(j / 2, last / 4) : std::min(j / 4, last / 32);
    sample.push_back(std::min(last, j + std::max<Index>(1, gap)));
  }
  return sample;
}

std::vector<Wave> sample_waves(const UniformPlasma& plasma) {
  std::vector<Wave> waves;
  const bool at_rest = has_no_free_energy(plasma);
  const auto add = [&](Harmonic wave) {
    waves.push_back({wave, at_rest ? 0 : physical_growth_rate(plasma, wave_vector(plasma, wave))});
  };
  for (const Index x : sample_axis(plasma, 0)) {
    for (const Index y : sample_axis(plasma, 1)) {
      add({x, y});
      // A wave is the conjugate of its opposite, and the shortest along y is its own opposite.
      if (x > 0 && y > 0 && 2 * y != plasma.cells_y) {
        add({x, -y});
      }
    }
  }
  return waves;
}

/// Raises the tolerance to the noise in the growth found: rounding changes with the size of the
/// impulses, and true growth does not.
void allow_for_noise(PeriodicPlasma& grid, const std::vector<Wave>& waves, Spectrum& found) {
  const double physical = found.physical_growth();
  for (const double share : {0.83, 0.67, 0.53, 0.91, 0.73, 0.59, 0.97, 0.79}) {
    if (found.stable() || !std::isfinite(found.fastest().growth)) {
      return;
    }
    const Linearisation step(grid, found.dt, share);
    double noise = 0;
    for (std::size_t i = 0; i < waves.size(); ++i) {
      if (const double growth = found.modes[i].growth; growth - physical > found.tolerance) {
        const auto roots = sorted_eigenvalues(step.restriction(waves[i].index).matrix);
        noise = std::max(noise, std::abs(std::abs(roots.front()) - 1 - growth));
      }
    }
    // The largest of a few samples may still fall short of the noise by this much.
    found.tolerance = std::max(found.tolerance, 4 * noise);
    // Rounding takes few values, so one sample that agrees confirms only a fast growth.
    if (noise < found.numerical_growth() / 100 && found.numerical_growth() > 1e-4) {
      return;
    }
  }
}

Spectrum spectrum_of(PeriodicPlasma& grid, const std::vector<Wave>& waves, double dt) {
  const Linearisation step(grid, dt);
  Spectrum result{dt, std::max(Spectrum::least_tolerance, grid.root_noise()), {}};
  for (const Wave& wave : waves) {
    const auto [matrix, basis, constraints] = step.restriction(wave.index);
    const auto roots = sorted_eigenvalues(matrix);
    const WaveVector xi = wave_vector(grid.plasma(), wave.index);
    result.modes.push_back({.xi = xi.x,
                            .roots = roots,
                            .constraints = constraints,
                            .growth = roots.empty() ? 0 : std::abs(roots.front()) - 1,
                            .physical_growth = std::expm1(wave.physical_rate * dt),
                            .xi_y = xi.y});
  }
  allow_for_noise(grid, waves, result);
  return result;
}

}  // namespace

const Mode& Spectrum::fastest() const {
  return *std::ranges::max_element(modes, {}, &Mode::growth);
}

double Spectrum::physical_growth() const {
  return std::ranges::max_element(modes, {}, &Mode::physical_growth)->physical_growth;
}

double declared_step(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  return PeriodicPlasma(scheme, plasma).declared_step();
}

Spectrum spectrum(const SchemeInfo& scheme, const UniformPlasma& plasma, double dt) {
  if (!(dt > 0 && std::isfinite(dt))) {
    throw InputError(fmt::format("cannot linearise {} with a step of {}", scheme.name, dt));
  }
  PeriodicPlasma grid(scheme, plasma);
  return spectrum_of(grid, sample_waves(grid.plasma()), dt);
}

double max_stable_step(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  constexpr double reach = 1024;
  PeriodicPlasma grid(scheme, plasma);
  const double declared = grid.declared_step();
  if (!(declared > 0 && std::isfinite(declared))) {
    throw InputError(fmt::format("{} declares a step of {} here", scheme.name, declared));
  }
  const std::vector<Wave> waves = sample_waves(grid.plasma());
  const auto stable = [&](double dt) {
    try {
      return spectrum_of(grid, waves, dt).stable();
    } catch (const FailedStep&) {
      return false;
    }
  };

  // Climb from below: a scheme can be stable again past its first unstable step.
  double low = declared / reach;
  if (!stable(low)) {
    return 0;
  }
  double high = 4 * low;
  while (stable(high)) {
    if (high >= reach * declared) {
      return std::numeric_limits<double>::infinity();
    }
    low = high;
    high *= high < declared / 8 ? 4 : 2;
  }
  while (high > 1.001 * low) {
    const double middle = std::sqrt(low * high);
    (stable(middle) ? low : high) = middle;
  }
  return low;
}

}  // namespace apem::stability
