#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "apem/solver/field.hpp"

namespace apem {

enum class Boundary {
  /// Fluids leave with zero gradient, and fields by the Silver-Müller condition.
  open,
  periodic,
  /// Reflecting and perfectly conducting.
  wall,
};

struct Grid {
  double x_min = 0;
  double x_max = 1;
  Index cells = 0;
  Boundary boundary = Boundary::periodic;

  [[nodiscard]] double length() const { return x_max - x_min; }
  [[nodiscard]] double h() const { return length() / static_cast<double>(cells); }
  [[nodiscard]] double centre(Index k) const { return position(2 * k + 1); }
  [[nodiscard]] double face(Index k) const { return position(2 * k); }

 private:
  // Measured from the middle, so that a grid about zero is symmetric to the last bit.
  [[nodiscard]] double position(Index half_cells) const {
    return (x_min + x_max) / 2 + static_cast<double>(half_cells - cells) * h() / 2;
  }
};

/// A fluid of charge Z and mass M, with pressure p = T n^gamma.
struct Species {
  std::string name;
  double charge = -1;
  double mass = 1;
  double temperature = 1;
  double gamma = 1;
  /// Below this density a cell counts as empty, and schemes that take vacuum damp its velocity.
  double vacuum_density = 0;

  [[nodiscard]] double pressure(double n) const { return temperature * std::pow(n, gamma); }
  [[nodiscard]] double sound_speed(double n) const {
    return std::sqrt(gamma * temperature * std::pow(n, gamma - 1) / mass);
  }
};

/// The magnetised plasma beyond an open boundary. All zero where there is none.
struct OuterPlasma {
  /// The bulk's.
  double ux = 0;
  double Ey = 0;
  double fast_speed = 0;
  /// The part of that speed that waves a cell long have.
  double grid_speed = 0;
};

/// The scaled Euler-Maxwell system on a grid. For each species, with q = n u:
///
///     ∂t n  + ∂x qx            = 0
///     ∂t qx + ∂x (qx²/n + p/M) = (Z/M) (n Ex + qy Bz)
///     ∂t qy + ∂x (qx qy/n)     = (Z/M) (n Ey − qx Bz)
///     ∂t Bz + ∂x Ey = 0,    λ² ∂t Ex = −Σ Z qx,    λ² ∂t Ey + ∂x Bz = −Σ Z qy
///     λ² ∂x Ex = background + Σ Z n
struct Model {
  double lambda = 1;
  Grid grid;
  std::vector<Species> species;
  /// The fixed charge density in each cell.
  Field background;
  /// The wave that enters an open left boundary, as a function of time. Empty for none.
  std::function<double(double)> incident_Ey;
  /// An open boundary measures Bz from these values, so that a uniform field stays put.
  double outer_Bz_left = 0;
  double outer_Bz_right = 0;
  /// How fast `incident_Ey` changes: for a sine, about its angular frequency.
  double incident_rate = 0;
  /// For a scheme that lets the fast wave out of an open boundary. A Simulation sets them.
  OuterPlasma outer_left{};
  OuterPlasma outer_right{};
};

}  // namespace apem
