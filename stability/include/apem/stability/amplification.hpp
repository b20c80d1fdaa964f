#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/scheme.hpp"

namespace apem::stability {

/// A species with a uniform, positive density and a uniform velocity.
struct Stream {
  Species species{};
  double n = 1;
  double ux = 0;
  double uy = 0;
  /// With three components.
  double uz = 0;
  /// Of a species that has an energy equation.
  double p = 0;

  [[nodiscard]] double pressure() const { return species.has_energy ? p : species.pressure(n); }
  [[nodiscard]] double sound_speed() const {
    return std::sqrt(species.gamma * pressure() / (species.mass * n));
  }
};

/// A uniform state on a periodic grid. A fixed charge and a fixed current cancel those of the
/// streams, and E = −u × B for their mean velocity, weighted by Z² n/M. An electrostatic plasma has
/// no E, and keeps its current. The species' sources and forces are left out.
struct UniformPlasma {
  double lambda = 1;
  double h = 0.01;
  /// The grid's length sets the wave numbers: the multiples of 2π/(cells · h).
  Index cells = 64;
  std::vector<Stream> streams{};
  double Bz = 0;
  /// False leaves out all that points along y or z, as a case that never excites it does. The
  /// velocities and B must then lie along x.
  bool transverse = true;

  /// As in `Model`. Bx, By and uz need three components.
  bool three_components = false;
  double Bx = 0;
  double By = 0;
  bool electrostatic = false;
  /// Their `density` is the uniform one.
  std::optional<BoltzmannElectrons> boltzmann{};
  /// Between `streams`.
  std::vector<Friction> frictions{};
  /// Above 0 for a plane, which must be `transverse`. Its cells are `aspect` times h along y.
  Index cells_y = 0;
  double aspect = 1;

  [[nodiscard]] bool is_plane() const { return cells_y > 0; }
  [[nodiscard]] Index cells_along(std::size_t axis) const { return axis == 0 ? cells : cells_y; }
  [[nodiscard]] double width(std::size_t axis) const { return axis == 0 ? h : aspect * h; }

  /// False if the Lorentz force or friction acts on a stream. The analysis then freezes the
  /// coefficients.
  [[nodiscard]] bool steady() const;
};

/// What one step does to the wave exp(iξx), or on a plane to exp(iξx + iξ_y y).
struct Mode {
  double xi = 0;
  /// The eigenvalues q of the amplification matrix on the states that obey the constraints, the
  /// largest first.
  std::vector<std::complex<double>> roots;
  /// The neutral modes set aside: Gauss's law or, at ξ = 0, the mean of each density and of B.
  /// On a plane also ∇·B or, if it is electrostatic, ∇×E. A scheme that does not keep them has
  /// none.
  int constraints = 0;
  /// max|q| − 1, or 0 if the constraints leave no root.
  double growth = 0;
  /// The same for the exact equations over the same time: 0, unless they are unstable themselves.
  double physical_growth = 0;
  double xi_y = 0;
};

struct Spectrum {
  static constexpr double least_tolerance = 1e-7;

  double dt = 0;
  /// Growth that differencing a step in double precision cannot tell from none. It is higher at
  /// a high Mach number, where the two sound waves are nearly one, and wherever the growth found
  /// changes with the size of the differences.
  double tolerance = least_tolerance;
  /// From ξ = 0 to π/h: every wave of a grid of up to 64 cells, and a sample of a longer one's.
  /// On a plane, every wave of up to 12 cells each way or a sample, with ξ_y of both signs.
  std::vector<Mode> modes;

  [[nodiscard]] const Mode& fastest() const;
  [[nodiscard]] double physical_growth() const;
  /// By how much the fastest wave of the scheme outgrows the fastest of the exact equations.
  [[nodiscard]] double numerical_growth() const { return fastest().growth - physical_growth(); }
  [[nodiscard]] bool stable() const { return numerical_growth() <= tolerance; }
};

/// The step that the scheme declares for CFL number 1 in this plasma.
double declared_step(const SchemeInfo& scheme, const UniformPlasma& plasma);

/// Linearises the scheme's own step. Throws an InputError for a plasma or a step that it cannot
/// take, and a std::runtime_error if the scheme reports that the step failed.
Spectrum spectrum(const SchemeInfo& scheme, const UniformPlasma& plasma, double dt);

/// The step at which the scheme first turns unstable or fails, to 0.1%. It is 0 if that is below
/// 1/1024 of the declared step, and infinite if above 1024 times it.
double max_stable_step(const SchemeInfo& scheme, const UniformPlasma& plasma);

}  // namespace apem::stability
