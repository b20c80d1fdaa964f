#pragma once

#include <array>
#include <memory>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"

namespace apem {

/// An approximate inverse, linear and fixed, of the five-point system
///
///     mass u + Σ coupling (u − u of a neighbour) = rhs
///
/// on a rectangle of nodes. No coefficient is negative. With no mass anywhere, rhs must sum to 0.
class Multigrid {
 public:
  /// It allocates all that it will need. `nodes` has each node of a periodic axis once.
  static std::unique_ptr<Multigrid> make(Field::Shape nodes, std::array<bool, 2> periodic,
                                         Execution execution);

  explicit Multigrid(Field::Shape nodes) : mass(nodes), coupling{mass, mass} {}
  Multigrid(const Multigrid&) = delete;
  Multigrid& operator=(const Multigrid&) = delete;
  virtual ~Multigrid() = default;

  /// Call it after the coefficients change.
  virtual void prepare() = 0;
  /// One cycle from u = 0. Both fields have the stride of `nodes`. It may write past a row's end.
  virtual void apply(const Field& rhs, Field& u) = 0;
  /// The levels that a cycle visits, as prepared.
  [[nodiscard]] virtual std::size_t depth() const = 0;

  Field mass;
  /// Along x and y: between a node and the one before it. That of the first node joins it to the
  /// last on a periodic axis, and is ignored on any other.
  std::array<Field, 2> coupling;
};

}  // namespace apem
