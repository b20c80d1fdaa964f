#pragma once

#include <string>
#include <vector>

#include "apem/solver/field.hpp"
#include "apem/solver/model.hpp"

namespace apem {

/// The density and particle flux q = n u of one species, at cell centres.
struct Fluid {
  Field n;
  Field qx;
  Field qy;
  /// The time integral of the mass flux in through both boundaries.
  double entered = 0;
};

/// Every unknown at one time. Ey lives at cell centres, Ex and Bz on faces.
struct State {
  State() = default;
  /// All zero.
  explicit State(const Model& model);

  /// Each species' n, qx and qy, then Ex, Ey and Bz.
  [[nodiscard]] std::vector<Field*> unknowns();
  [[nodiscard]] std::vector<const Field*> unknowns() const;

  double time = 0;
  std::vector<Fluid> fluids;
  Field Ex;
  Field Ey;
  Field Bz;
};

/// "n_S", "nux_S" and "nuy_S" for each species S, then "Ex", "Ey" and "Bz".
std::vector<std::string> unknown_names(const Model& model);

/// Sets every ghost value from the boundary kind, and on a periodic grid face N from face 0.
void fill_ghosts(const Grid& grid, State& state);

/// The max norm of λ² ∂x Ex − background − Σ Z n. NaN if any cell's is.
double gauss_residual(const Model& model, const State& state);

/// The integral of the density.
double total_mass(const Grid& grid, const Fluid& fluid);

/// The integrals of the energy densities.
struct Energy {
  double kinetic = 0;
  double internal = 0;
  double electric = 0;
  /// That of Bz less its mean, and that of the mean.
  double magnetic = 0;
  double uniform_magnetic = 0;
  double mean_Bz = 0;

  [[nodiscard]] double total() const { return free() + internal + uniform_magnetic; }
  /// What is in motion or in waves. A uniform Bz and the pressure may dwarf it, and stay as they
  /// are.
  [[nodiscard]] double free() const { return kinetic + electric + magnetic; }
};

Energy energy_of(const Model& model, const State& state);

/// The integral of the kinetic, internal, electric and magnetic energy densities.
double total_energy(const Model& model, const State& state);

}  // namespace apem
