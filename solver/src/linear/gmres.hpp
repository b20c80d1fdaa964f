#pragma once

#include <array>
#include <memory>
#include <vector>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"

namespace apem {

/// The unknowns of a linear system: the values of some fields, less their ghosts, and two numbers.
struct KrylovVector {
  std::vector<Field> fields;
  std::array<double, 2> numbers{};
};

class LinearMap {
 public:
  LinearMap() = default;
  LinearMap(const LinearMap&) = delete;
  LinearMap& operator=(const LinearMap&) = delete;
  virtual ~LinearMap() = default;

  /// It may change the ghosts of `x`, and leave anything in those of `result`.
  virtual void apply(KrylovVector& x, KrylovVector& result) = 0;
};

/// Saad and Schultz's GMRES, one cycle at a time: its caller restarts it from a true residual, and
/// puts any preconditioner into the map. The result is the same for any number of threads.
class Gmres {
 public:
  /// The most iterations in a cycle.
  static constexpr int basis = 12;

  struct Outcome {
    int iterations = 0;
    /// The 2-norm of the right-hand side, and the fraction of it that is left. Either may be NaN.
    double start = 0;
    double left = 0;
  };

  /// It allocates all that it will need.
  static std::unique_ptr<Gmres> make(const KrylovVector& like, Execution execution);

  Gmres() = default;
  Gmres(const Gmres&) = delete;
  Gmres& operator=(const Gmres&) = delete;
  virtual ~Gmres() = default;

  /// Write the right-hand side here. `cycle` replaces it with the solution.
  virtual KrylovVector& vector() = 0;
  /// From x = 0, until the fraction that is left is at most `wanted`, or the basis is full.
  virtual Outcome cycle(LinearMap& map, double wanted) = 0;
  [[nodiscard]] virtual double norm(const KrylovVector& x) = 0;
};

}  // namespace apem
