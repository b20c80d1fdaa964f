#include "roots/high_precision.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <boost/multiprecision/eigen.hpp>
#include <cmath>
#include <stdexcept>

namespace apem::stability {
namespace {

template <class Real>
Real squared_modulus(const Complex<Real>& z) {
  return z.re * z.re + z.im * z.im;
}

/// The companion matrix resolves its largest eigenvalue best, once that is scaled to about 1.
template <class Real>
Complex<Real> largest_root(const std::vector<Real>& p) {
  using std::frexp;
  using std::ldexp;
  const std::size_t degree = p.size() - 1;
  int scale = std::numeric_limits<int>::min();
  for (std::size_t k = 0; k < degree; ++k) {
    int exponent = 0;
    if (frexp(p[k] / p[degree], &exponent) != 0) {
      scale = std::max(scale, exponent / static_cast<int>(degree - k));
    }
  }
  Rows<Real> companion(degree, std::vector<Real>(degree));
  for (std::size_t k = 0; k < degree; ++k) {
    companion[0][k] = -ldexp(p[degree - 1 - k] / p[degree], -scale * static_cast<int>(k + 1));
    if (k > 0) {
      companion[k][k - 1] = 1;
    }
  }
  const auto root = std::ranges::max(eigenvalues(companion), {}, squared_modulus<Real>);
  return {ldexp(root.re, scale), ldexp(root.im, scale)};
}

/// Divides from the constant term up, which is stable when the factor holds the largest roots.
template <class Real>
void divide_out(std::vector<Real>& p, const std::vector<Real>& factor) {
  p.resize(p.size() + 1 - factor.size());
  for (std::size_t k = 0; k < p.size(); ++k) {
    for (std::size_t i = 1; i < factor.size() && i <= k; ++i) {
      p[k] -= factor[i] * p[k - i];
    }
  }
}

/// |1 + z| − 1, without forming 1 + z. What is left of a neutral root's rounding counts as 0.
Precise growth_of(const Complex<Precise>& z) {
  const Precise excess = 2 * z.re + squared_modulus(z);
  if (excess * excess < 1e-160 * squared_modulus(z)) {
    return 0;
  }
  return excess / (sqrt(abs(1 + excess)) + 1);
}

}  // namespace

template <class Real>
std::vector<Complex<Real>> eigenvalues(const Rows<Real>& rows) {
  using std::sqrt;
  // A bounded size and no eigenvectors keep this file's compile time down.
  using Matrix = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, 6, 6>;
  const auto size = std::ssize(rows);
  Matrix matrix(size, size);
  for (Eigen::Index i = 0; i < size; ++i) {
    std::ranges::copy(rows[static_cast<std::size_t>(i)], &matrix(i, 0));
  }
  Eigen::RealSchur<Matrix> schur(size);
  // At a multiple root the iteration converges only linearly.
  schur.setMaxIterations(10'000).computeFromHessenberg(matrix, matrix, false);
  if (schur.info() != Eigen::Success) {
    throw std::runtime_error("the eigenvalue iteration did not converge");
  }
  // Each block on the diagonal is a real eigenvalue or a conjugate pair.
  const Matrix& T = schur.matrixT();
  std::vector<Complex<Real>> values;
  for (Eigen::Index i = 0; i < size; i = std::ssize(values)) {
    if (i + 1 == size || T(i + 1, i) == 0) {
      values.push_back({T(i, i), 0});
    } else {
      const Real half = (T(i, i) - T(i + 1, i + 1)) / 2;
      const Real im = sqrt(std::max<Real>(0, -half * half - T(i + 1, i) * T(i, i + 1)));
      values.insert(values.end(), {{T(i, i) - half, im}, {T(i, i) - half, -im}});
    }
  }
  return values;
}

template <class Real>
std::vector<Complex<Real>> polynomial_roots(std::vector<Real> coefficients) {
  std::vector<Complex<Real>> roots;
  while (coefficients.size() > 1) {
    if (coefficients.back() == 0) {
      coefficients.pop_back();
    } else if (coefficients.front() == 0) {
      roots.push_back({0, 0});
      coefficients.erase(coefficients.begin());
    } else if (const Complex<Real> z = largest_root(coefficients); z.im == 0) {
      roots.push_back(z);
      divide_out<Real>(coefficients, {1, -1 / z.re});
    } else {
      roots.insert(roots.end(), {z, {z.re, -z.im}});
      divide_out<Real>(coefficients, {1, -2 * z.re / squared_modulus(z), 1 / squared_modulus(z)});
    }
  }
  return roots;
}

Roots roots_about_one(std::vector<Complex<Precise>> z, int degree) {
  std::ranges::sort(z, std::greater{}, growth_of);
  Roots roots{.values = {},
              .growth = z.empty() ? -1 : static_cast<double>(growth_of(z.front())),
              .at_infinity = degree - static_cast<int>(z.size())};
  for (const auto& [re, im] : z) {
    // A double root at q = 0 keeps half of the digits.
    const bool zero = abs(1 + re) + abs(im) < 1e-45;
    roots.values.emplace_back(zero ? 0 : static_cast<double>(1 + re),
                              zero ? 0 : static_cast<double>(im));
  }
  return roots;
}

template std::vector<Complex<Precise>> eigenvalues(const Rows<Precise>&);
template std::vector<Complex<Precise>> polynomial_roots(std::vector<Precise>);
template std::vector<Complex<long double>> polynomial_roots(std::vector<long double>);

}  // namespace apem::stability
