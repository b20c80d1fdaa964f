#pragma once

#include <array>

#include "references/solution.hpp"

/// Cases that are two uniform states which meet on a face, and the columns of their solutions. All
/// is scaled.
namespace apem::verification {

struct GasState {
  double n = 0;
  double ux = 0;
  double uy = 0;
  double uz = 0;
  double p = 0;

  bool operator==(const GasState&) const = default;
};

using Vector3 = std::array<double, 3>;

struct Tube {
  Species gas;
  GasState left;
  GasState right;
  /// Its position.
  double jump = 0;
};

/// A plasma as one gas of unit mass, so that n is the density of mass and p the total pressure.
struct PlasmaTube {
  Tube bulk;
  /// Each species' density over that of mass.
  std::vector<double> shares{};
  Vector3 B_left{};
  Vector3 B_right{};
};

/// Each throws an InputError for a case that it does not describe.
Tube species_tube(const Case& setup, std::size_t s);
/// The species must cancel each other's charge, and have one velocity, gamma and kind of pressure.
PlasmaTube plasma_tube(const Case& setup);

/// Collects a solution from its values on the cells of a grid.
class CellSolution {
 public:
  CellSolution(const Case& setup, const Grid& grid);

  void add(std::size_t column, const std::vector<double>& values);
  void add_species(std::size_t s, const std::vector<GasState>& states);
  /// It gives only the total pressure: how a shock shares its heat is not in these equations.
  void add_plasma(const PlasmaTube& tube, const std::vector<GasState>& states);

  [[nodiscard]] const Solution& solution() const { return solution_; }

 private:
  void add_flow(std::size_t s, double share, const std::vector<GasState>& states);

  const Case& setup_;
  Unknowns at_;
  std::vector<Unknown> columns_;
  std::vector<double> x_;
  Solution solution_;
};

}  // namespace apem::verification
