#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

namespace apem::stability {

using Matrix = Eigen::MatrixXcd;
using Vector = Eigen::VectorXcd;

/// The largest first. All are infinite if an entry is not finite.
std::vector<std::complex<double>> sorted_eigenvalues(Matrix matrix);

/// The unit eigenvector of the largest eigenvalue.
Vector dominant_eigenvector(const Matrix& matrix);

/// The part of `x` that belongs to this eigenvalue, which is not zero.
Vector eigen_part(const Matrix& matrix, std::complex<double> eigenvalue, Vector x);

/// Columns that span the vectors x with `rows` x = 0, for rows that are independent.
struct NullSpace {
  Matrix basis;
  /// The entries of x that are its coordinates in that basis.
  std::vector<Eigen::Index> free;
};

NullSpace null_space(const Matrix& rows);

}  // namespace apem::stability
