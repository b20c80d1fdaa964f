#include "matrix.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace apem::stability {
namespace {

/// A similarity that gives each row the size of its column. Eigen does not balance by itself.
void balance(Matrix& matrix) {
  constexpr int sweeps = 4;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Eigen::Index k = 0; k < matrix.rows(); ++k) {
      const std::complex<double> diagonal = std::exchange(matrix(k, k), 0);
      const double factor = std::sqrt(matrix.row(k).norm() / matrix.col(k).norm());
      if (std::isnormal(factor)) {
        matrix.col(k) *= factor;
        matrix.row(k) /= factor;
      }
      matrix(k, k) = diagonal;
    }
  }
}

Eigen::ComplexEigenSolver<Matrix> solve(const Matrix& matrix, bool with_vectors) {
  Eigen::ComplexEigenSolver<Matrix> solver;
  solver.setMaxIterations(10'000).compute(matrix, with_vectors);
  if (solver.info() != Eigen::Success) {
    throw std::runtime_error("the eigenvalue iteration did not converge");
  }
  return solver;
}

}  // namespace

std::vector<std::complex<double>> sorted_eigenvalues(Matrix matrix) {
  std::vector<std::complex<double>> values(static_cast<std::size_t>(matrix.rows()),
                                           std::numeric_limits<double>::infinity());
  if (matrix.size() > 0 && std::isfinite(matrix.squaredNorm())) {
    balance(matrix);
    // Eigen sorts them by increasing modulus.
    const Vector increasing = solve(matrix, false).eigenvalues();
    std::reverse_copy(increasing.begin(), increasing.end(), values.begin());
  }
  return values;
}

Vector dominant_eigenvector(const Matrix& matrix) {
  return solve(matrix, true).eigenvectors().col(matrix.cols() - 1);
}

Vector eigen_part(const Matrix& matrix, std::complex<double> eigenvalue, Vector x) {
  // Inverse iteration, as the other eigenvectors of a cold plasma need not form a basis.
  const std::complex<double> shift = 1e-5 * eigenvalue;
  Matrix shifted = -matrix;
  shifted.diagonal().array() += eigenvalue + shift;
  const Eigen::FullPivLU<Matrix> solver = Eigen::FullPivLU<Matrix>(shifted).setThreshold(0);
  for (int pass = 0; pass < 3; ++pass) {
    x = solver.solve(Vector(shift * x));
  }
  return x;
}

NullSpace null_space(const Matrix& rows) {
  NullSpace space{Matrix::Identity(rows.cols(), rows.cols()), {}};
  space.free.resize(static_cast<std::size_t>(rows.cols()));
  std::iota(space.free.begin(), space.free.end(), 0);
  for (Eigen::Index r = 0; r < rows.rows(); ++r) {
    // Each row eliminates the coordinate that weighs most in it.
    const Vector row = rows.row(r).lazyProduct(space.basis).transpose();
    Eigen::Index pivot = 0;
    row.cwiseAbs2().maxCoeff(&pivot);
    Matrix rest(rows.cols(), row.size() - 1);
    for (Eigen::Index k = 0; k < rest.cols(); ++k) {
      const Eigen::Index kept = k < pivot ? k : k + 1;
      rest.col(k) = space.basis.col(kept) - row[kept] / row[pivot] * space.basis.col(pivot);
    }
    space.basis = rest;
    space.free.erase(space.free.begin() + pivot);
  }
  return space;
}

}  // namespace apem::stability
