// Linear systems solved the slow way, to hold the quick ways to.
#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace apem::testing {

/// Of 33 digits, so that a system whose condition number is 1e15 leaves more than a double's.
#ifdef __SIZEOF_FLOAT128__
using Wide = __float128;
#else
using Wide = long double;
#endif

/// Solves f(x) = 0 for an affine f.
template <class Number>
std::vector<Number> root_of(std::size_t size,
                            const std::function<std::vector<Number>(std::vector<Number>)>& f) {
  std::vector<Number> x(size);
  const std::vector<Number> at_zero = f(x);
  std::vector rows(size, std::vector<Number>(size + 1));
  for (std::size_t j = 0; j < size; ++j) {
    x[j] = 1;
    const std::vector<Number> moved = f(x);
    x[j] = 0;
    for (std::size_t i = 0; i < size; ++i) {
      rows[i][j] = moved[i] - at_zero[i];
      rows[i][size] = -at_zero[i];
    }
  }
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = j + 1; i < size; ++i) {
      if (rows[i][j] * rows[i][j] > rows[j][j] * rows[j][j]) {
        std::swap(rows[i], rows[j]);
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      const Number factor = i == j ? 0 : rows[i][j] / rows[j][j];
      for (std::size_t column = j; column <= size && factor != 0; ++column) {
        rows[i][column] -= factor * rows[j][column];
      }
    }
  }
  for (std::size_t i = 0; i < size; ++i) {
    x[i] = rows[i][size] / rows[i][i];
  }
  return x;
}

}  // namespace apem::testing
