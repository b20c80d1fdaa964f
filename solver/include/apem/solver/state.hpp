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
  /// The time integral of the mass flux in through all boundaries, and of the source.
  double entered = 0;
  /// Each has size 0 unless the model has three components, or the species an energy equation.
  Field qz{};
  Field p{};

  /// Along x, y or z, for an axis of 0, 1 or 2.
  [[nodiscard]] Field& q(std::size_t axis) { return axis == 0 ? qx : axis == 1 ? qy : qz; }
  [[nodiscard]] const Field& q(std::size_t axis) const {
    return axis == 0 ? qx : axis == 1 ? qy : qz;
  }
};

/// Every unknown at one time. Ex, By and Bz live on faces along x; on a plane, Ey, Bx and Bz live
/// on faces along y. The rest are at cell centres.
struct State {
  State() = default;
  /// All zero.
  explicit State(const Model& model);

  /// Those that the model has of: each species' n, qx, qy, qz and p; the Boltzmann electrons'
  /// density; and Ex, Ey, Ez, Bx, By and Bz.
  [[nodiscard]] std::vector<Field*> unknowns();
  [[nodiscard]] std::vector<const Field*> unknowns() const;

  double time = 0;
  std::vector<Fluid> fluids;
  Field Ex;
  Field Ey;
  Field Bz;
  /// Each has size 0 unless the model has three components, or Boltzmann electrons.
  Field Ez;
  Field Bx;
  Field By;
  Field boltzmann_n;

  [[nodiscard]] Field& E(std::size_t axis) { return axis == 0 ? Ex : axis == 1 ? Ey : Ez; }
  [[nodiscard]] const Field& E(std::size_t axis) const {
    return axis == 0 ? Ex : axis == 1 ? Ey : Ez;
  }
  [[nodiscard]] Field& B(std::size_t axis) { return axis == 0 ? Bx : axis == 1 ? By : Bz; }
  [[nodiscard]] const Field& B(std::size_t axis) const {
    return axis == 0 ? Bx : axis == 1 ? By : Bz;
  }
};

/// As in final.csv: "n_S", "nux_S" and so on for each species S, then "Ex" and so on.
std::vector<std::string> unknown_names(const Model& model);

/// Sets every ghost value from the boundary kind, and on a periodic grid face N from face 0.
void fill_ghosts(const Grid& grid, State& state);
/// The same, and beyond an inflow boundary the fluids that are given at the state's time.
void fill_ghosts(const Model& model, State& state);

/// The pressure of species `s` in the cell of index k, with or without an energy equation.
double pressure_in(const Model& model, const State& state, std::size_t s, Index k);

/// The max norm of λ² ∇·E − background − Σ Z n. NaN if any cell's is.
double gauss_residual(const Model& model, const State& state);

/// The max norm of ∇·B, over the corners that lie on no boundary. 0 on a line.
double divergence_of_B(const Model& model, const State& state);

/// The integral of the density.
double total_mass(const Grid& grid, const Fluid& fluid);

/// The integrals of the energy densities.
struct Energy {
  double kinetic = 0;
  double internal = 0;
  double electric = 0;
  /// That of B less its mean, and that of the mean.
  double magnetic = 0;
  double uniform_magnetic = 0;
  double mean_Bz = 0;
  double mean_By = 0;
  double mean_Bx = 0;

  [[nodiscard]] double total() const { return free() + internal + uniform_magnetic; }
  /// What is in motion or in waves. A uniform B and the pressure may dwarf it, and stay as they
  /// are.
  [[nodiscard]] double free() const { return kinetic + electric + magnetic; }
};

Energy energy_of(const Model& model, const State& state);

/// The integral of the kinetic, internal, electric and magnetic energy densities.
double total_energy(const Model& model, const State& state);

}  // namespace apem
