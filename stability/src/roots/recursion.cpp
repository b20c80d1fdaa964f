// The paper's recursion for one Fourier mode, written from its equations and not from P and Q.

#include <algorithm>
#include <utility>

#include "roots/high_precision.hpp"
#include "roots/viscous_model.hpp"

namespace apem::stability {
namespace {

/// Clears the bottom left entry by a rotation of the last two unknowns.
void make_hessenberg(Rows<Precise>& matrix) {
  if (matrix[2][0] == 0) {
    return;
  }
  const Precise length = sqrt(matrix[1][0] * matrix[1][0] + matrix[2][0] * matrix[2][0]);
  const Precise cosine = matrix[1][0] / length;
  const Precise sine = matrix[2][0] / length;
  const auto rotate = [&](Precise& x, Precise& y) {
    y = cosine * y - sine * std::exchange(x, cosine * x + sine * y);
  };
  for (std::size_t k = 0; k < 3; ++k) {
    rotate(matrix[1][k], matrix[2][k]);
  }
  for (auto& row : matrix) {
    rotate(row[1], row[2]);
  }
  matrix[2][0] = 0;
}

/// The eigenvalues z = q − 1 of the recursion `left` (new − old) = `right` old.
std::vector<Complex<Precise>> increments(const Rows<Precise>& left, const Rows<Precise>& right) {
  const auto cofactor = [&](std::size_t i, std::size_t j) {
    return left[(i + 1) % 3][(j + 1) % 3] * left[(i + 2) % 3][(j + 2) % 3] -
           left[(i + 1) % 3][(j + 2) % 3] * left[(i + 2) % 3][(j + 1) % 3];
  };
  const Precise determinant =
      left[0][0] * cofactor(0, 0) + left[0][1] * cofactor(0, 1) + left[0][2] * cofactor(0, 2);
  Rows<Precise> matrix(3, std::vector<Precise>(3));
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      for (std::size_t k = 0; k < 3; ++k) {
        matrix[i][j] += cofactor(k, i) * right[k][j] / determinant;
      }
    }
  }
  make_hessenberg(matrix);
  return eigenvalues(matrix);
}

}  // namespace

CharacteristicRoots recursion_roots(const ViscousModel& model, double dt, double xi) {
  const auto [a, b, c] = model.levels;
  const Precise rate = 1 / Precise{dt};
  const Precise lambda2 = Precise{model.lambda} * model.lambda;
  const Precise k = xi;
  const Precise beta = Precise{model.gamma} * model.h;
  const Precise friction = beta * k * k;

  // Momentum, Faraday and Ampère for (u, B/i, E), which makes them real.
  const auto transverse = increments({{rate, 0, 1}, {0, rate, b * k}, {-a, -c * k, lambda2 * rate}},
                                     {{-friction, 0, -1}, {0, 0, -k}, {1, k, 0}});
  // Mass, momentum and Ampère for (n/i, u, E).
  auto longitudinal =
      increments({{rate, a * k, 0}, {0, rate, 1}, {0, -a, lambda2 * rate}},
                 {{-friction, -k, 0}, {model.temperature * k, -friction, -1}, {beta * k, 1, 0}});
  longitudinal.erase(std::ranges::min_element(
      longitudinal, {}, [](const Complex<Precise>& z) { return abs(z.re) + abs(z.im); }));
  return {roots_about_one(transverse, 3), roots_about_one(longitudinal, 2)};
}

}  // namespace apem::stability
