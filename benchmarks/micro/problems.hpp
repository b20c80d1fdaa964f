#pragma once

#include <array>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"

/// What the benchmarks solve. No shipped case is used, so that editing one moves no benchmark.
namespace apem::benchmarks {

/// Smooth magnetised flow between walls, with no end in reach. `model` is "one-fluid", "two-fluid",
/// "polytropic" or "five-moment", which has three components and energy equations. The prefix
/// "periodic-" before a model of two fluids asks for gentle waves on a periodic line instead.
Settings endless_flow(const std::string& scheme, const std::string& model, Index cells);

/// A short two-fluid run with shocks and open boundaries.
Settings short_collision(const std::string& scheme);

/// The same on a plane of `cells` by `cells`, periodic along x. Each cell is an electron skin depth
/// wide, and the step skips the plasma period. `model` is "two-fluid" or "five-moment".
Settings endless_plane(const std::string& scheme, const std::string& model, Index cells);

/// A few steps on a small plane, which each ask something else of the linear solver.
enum class Regime {
  /// The five-moment `endless_plane`.
  skin_depth,
  /// The same at a tenth of the λ and with a strong field, which turns the electrons in a step.
  magnetised,
  /// The same on cells of a tenth of a skin depth, where the coarse levels matter.
  fine,
  /// A disc of plasma in vacuum.
  vacuum,
  electrostatic,
};
Settings short_plane_run(const std::string& scheme, Regime regime);

/// The listed schemes that take the problem, whichever it names. Give it few cells.
std::vector<const SchemeInfo*> schemes_taking(Settings problem);

/// excess_k x_k + coupling_k (x_k − x_{k+1}) + coupling_{k−1} (x_k − x_{k−1}) = rhs_k, not cyclic.
struct TridiagonalSystem {
  /// Couplings near 1, and excesses near `scale`: it is nearly singular when that is small.
  TridiagonalSystem(Index size, double scale);

  /// The max-norm distance from the solution in extended precision, over that solution's norm.
  [[nodiscard]] double error_of(const Field& x) const;

  Field excess;
  Field coupling;
  Field rhs;
};

/// LAPACK's dptsv. It overwrites its arguments, so each solve copies the rows in, as the solver's
/// does.
class LapackSolver {
 public:
  explicit LapackSolver(const TridiagonalSystem& system);

  /// False if LAPACK finds the matrix singular.
  bool solve(Field& x);

 private:
  Field rhs_;
  Field diagonal_;
  Field off_diagonal_;
  std::array<Field, 2> work_;
};

}  // namespace apem::benchmarks
