#pragma once

#include <algorithm>
#include <random>
#include <vector>

#include "apem/solver/field.hpp"

namespace apem::testing {

/// Uniform in (−1, 1), and the same with every standard library.
class Dice {
 public:
  double operator()() { return static_cast<double>(engine_()) / 0x1p31 - 1; }
  double one_of(const std::vector<double>& values) { return values[engine_() % values.size()]; }
  void fill(Field& field, double spread, double mean = 0) {
    std::ranges::generate(field.values(), [&] { return mean + spread * (*this)(); });
  }

 private:
  std::mt19937 engine_{1};
};

}  // namespace apem::testing
