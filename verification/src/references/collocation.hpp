#pragma once

#include <Eigen/Core>
#include <array>
#include <functional>

#include "references/solution.hpp"

/// What the spectral solutions share.
namespace apem::verification {

/// The trigonometric polynomials through the cell centres of a periodic line or plane, which has
/// an odd number of them along each axis. In an array of values, x varies fastest.
class Collocation {
 public:
  using Array = Eigen::ArrayXd;
  /// Its parts along x and y. On a line, the second is not used.
  using Vector = std::array<Array, 2>;

  explicit Collocation(const Grid& grid);

  [[nodiscard]] Array zeros() const { return Array::Zero(grid_.cell_count()); }
  /// The derivative along x, y or z. That of a uniform line of values is 0 to the last bit.
  [[nodiscard]] Array d(std::size_t axis, const Array& values) const;
  [[nodiscard]] Array divergence(const Vector& field) const;
  /// One component of the curl of the vector whose components `part` gives. It asks only for those
  /// that it needs.
  [[nodiscard]] Array curl(std::size_t axis, const std::function<Array(std::size_t)>& part) const;

  /// Solves a u − ∇·(b ∇u) = f by conjugate gradients, preconditioned by the exact solution for the
  /// means of a and b. Where a is zero throughout, u has no mean.
  [[nodiscard]] Array solve(const Array& a, const Array& b, const Array& f) const;
  /// The gradient whose divergence is this, less its mean.
  [[nodiscard]] Vector gradient_with_divergence(const Array& wanted) const;

  /// The polynomial through `values`, which lie where the unknown lives, at these x and y.
  [[nodiscard]] Array interpolated(Array values, const Unknown& unknown,
                                   const std::array<std::vector<double>, 2>& at) const;

 private:
  struct Direction {
    Eigen::MatrixXd derivative;
    /// Orthonormal columns of cosines and sines, the same as rows, and their wave numbers squared.
    Eigen::MatrixXd modes;
    Eigen::MatrixXd amplitudes;
    Array k2;
  };

  [[nodiscard]] Array solve_uniform(double a, double b, Array f) const;

  Grid grid_;
  std::vector<Direction> directions_;
};

/// The case's initial data at its cell centres, with a column for each unknown. B is solenoidal,
/// but E need not yet obey Gauss's law.
Eigen::MatrixXd collocated_data(const Case& setup, const Collocation& basis);

/// From a case, its values at the end time at the cell centres, scaled. It has a column for each of
/// `study_columns`, or for the first of them. A column of NaN is one that it does not give.
using SpectralSolver = std::function<Eigen::MatrixXd(const Case&)>;

/// Solves the problem on about this many points along each axis. The error is estimated from a
/// second solution on three quarters of them. Throws an InputError unless the case is periodic.
Solution collocated_solution(const Settings& problem, Index points, const SpectralSolver& solver);

}  // namespace apem::verification
