#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/stability/amplification.hpp"

namespace apem::stability {

/// A neutral plasma that drifts as one, in a few numbers. Its main ions have the mass, charge and
/// density 1, and its electrons the temperature 1. So the ion skin depth is 1, the Debye length λ
/// and the Alfvén speed about B.
struct NamedPlasma {
  /// One of `plasma_kinds`.
  std::string kind = "two-fluid";
  double lambda = 1;
  double h = 0.01;
  Index cells = 64;
  /// The electrons' mass.
  double mass_ratio = 1;
  double ion_temperature = 1;
  /// The field's size, and its angle to x in degrees. By is to Bz as 3 to 4, unless `azimuth` is
  /// given. With no Bx, By or uz, the plasma has two components.
  double B = 0;
  double angle = 90;
  /// The drift along the field's direction, and across it. Of the latter, 4/5 lies in the plane of
  /// the field and x.
  double along = 0;
  double across = 0;
  /// Each species has an energy equation with γ = 5/3. Otherwise it is isothermal.
  bool energy = false;
  /// The frequency at which the lighter of each pair of species collides with the other, at unit
  /// density; and that of each species with a gas at rest.
  double friction = 0;
  double gas_friction = 0;
  bool electrostatic = false;
  /// As in `UniformPlasma`.
  Index cells_y = 0;
  double aspect = 1;
  /// How far the field is turned about x, from y towards z, in degrees.
  std::optional<double> azimuth{};

  /// Throws an InputError for a kind that does not exist.
  [[nodiscard]] UniformPlasma plasma() const;
  /// The options of `apem stability` that give it.
  [[nodiscard]] std::string options() const;
};

/// "two-fluid"; "electrons", over fixed ions; "hot-cold", in which a tenth of the electrons are 100
/// times hotter than the rest; "two-ions", with half the charge on ions of mass 16 and charge 2;
/// and "boltzmann", which is electrostatic.
std::vector<std::string> plasma_kinds();

}  // namespace apem::stability
