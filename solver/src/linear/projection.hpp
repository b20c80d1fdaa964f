#pragma once

#include <array>
#include <memory>

#include "apem/solver/model.hpp"
#include "apem/solver/unknowns.hpp"
#include "linear/multigrid.hpp"

namespace apem {

/// Gives a vector field on a plane a wanted divergence by the least change, which is the gradient
/// of a potential that is zero on each side that is not periodic. It allocates, so it is for
/// initial data.
class Projection {
 public:
  /// The components along x and y.
  using Vector = std::array<Field*, 2>;

  /// The divergence is taken in the cells, as that of E, or else at the corners that lie on no
  /// side, as that of B.
  Projection(const Grid& grid, Unknown::Place nodes, Execution execution);

  /// To round-off, or else it returns false. A field that is right already is left as it is, but
  /// for the last faces of a periodic axis. With no `wanted` the divergence is zero, and if both
  /// axes are periodic its mean is ignored.
  [[nodiscard]] bool project(Vector field, const Field* wanted = nullptr);

  /// About the root mean square of the change that would leave no divergence. A component that is
  /// null counts as zero.
  [[nodiscard]] double size_of_change(Vector field);

 private:
  struct Mismatch {
    double largest = 0;
    /// The largest term of the divergence, which sets its round-off.
    double scale = 0;
  };

  /// Leaves the divergence less the wanted in `residual_`.
  Mismatch measure(Vector field, const Field* wanted);
  void add_gradient(Field& component, std::size_t axis) const;
  /// The value of a component between node 0 and the one before it.
  [[nodiscard]] double* first_link(Field& component, std::size_t axis) const;
  /// One over the distance to the node before this one, or to the side.
  [[nodiscard]] double nearness(std::size_t axis, Index node) const;

  Grid grid_;
  bool in_cells_;
  std::array<bool, 2> periodic_;
  std::array<Index, 2> nodes_;
  Field residual_;
  Field potential_;
  /// Null if there are no nodes.
  std::unique_ptr<Multigrid> multigrid_;
};

}  // namespace apem
