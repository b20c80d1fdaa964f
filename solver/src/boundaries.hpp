#pragma once

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "kernels/blocks.hpp"
#include "tridiagonal.hpp"
#include "unknown_kinds.hpp"

namespace apem {

void fill_cell_ghosts(const Grid& grid, Field& cells, Parity parity);
void fill_face_ghosts(const Grid& grid, Field& faces, Parity parity);

/// The values from which open boundaries measure Bz.
struct OuterBz {
  double left = 0;
  double right = 0;
};

/// Faraday's law over the half cell beside each boundary, which makes the boundary's new Bz a
/// linear function of Ey in the nearest cell. With r = 2δ/h, on the left:
///
///     wall:  Ey = 0,                     so  B′ = B − r Ey₀
///     open:  Ey + B/λ = 2 E_incident,    so  B′ = λ (B − r (Ey₀ − 2 E_incident))/(λ + r),
///
/// with an open boundary's B measured from its outer value. The right mirrors this, with no
/// incident wave. On a periodic grid the methods do nothing.
class MagneticBoundary {
 public:
  /// For a step `dt` from `Bz` that ends at `time`.
  MagneticBoundary(const Model& model, const Field& Bz, double dt, double time)
      : MagneticBoundary(model, Bz, dt, time, {model.outer_Bz_left, model.outer_Bz_right}) {}
  MagneticBoundary(const Model& model, const Field& Bz, double dt, double time, OuterBz outer);

  [[nodiscard]] double left(double Ey) const { return left_ - slope_ * Ey; }
  [[nodiscard]] double right(double Ey) const { return right_ + slope_ * Ey; }

  /// Sets whichever boundary faces a block has.
  void apply(const Block& block, const double* Ey, double* Bz) const;
  /// Sets both boundary faces. On a periodic grid, face 0 takes the value of face N.
  void apply(const Field& Ey, Field& Bz) const;
  /// Brings the boundary faces into rows that were formed as if they were inner faces.
  void close(const Block& block, const Tridiagonal::Rows& rows) const;

 private:
  bool periodic_;
  double dt_over_h_;
  double old_left_;
  double old_right_;
  double left_;
  double right_;
  double slope_;
};

/// Calls `body` with the index, in the block, of each wall face that it has.
template <class Body>
void for_wall_faces(const Grid& grid, const Block& block, const Body& body) {
  if (grid.boundary == Boundary::wall && block.first) {
    body(Index{0});
  }
  if (grid.boundary == Boundary::wall && block.last) {
    body(block.cells);
  }
}

}  // namespace apem
