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

/// The integral of the kinetic, internal, electric and magnetic energy densities.
double total_energy(const Model& model, const State& state);

}  // namespace apem
