#pragma once

#include <array>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"

namespace apem {

/// Solves, for a vector x_k of two components in each cell,
///
///     (S_k + c_k t_k t_kᵀ) x_k + coupling (2 x_k − x_{k−1} − x_{k+1}) = rhs_k.
///
/// Off a periodic grid, the ends have one neighbour. As Tridiagonal does, the elimination carries
/// the diagonal's excess over the couplings. It keeps c t tᵀ apart too: a plasma may conduct 1e15
/// times better along B than across it, and their sum would lose the lesser.
class PairSystem {
 public:
  explicit PairSystem(Index cells, Kernel kernel = Kernel::automatic);

  /// `rhs` is in x, and the solution takes its place. Uses up S.
  void solve(double coupling, bool periodic, const std::array<const Field*, 2>& t,
             const std::array<Field*, 2>& x);

  /// The same on a periodic grid, for x_k + C_k (x_k − x_{k+1}) + C_{k−1} (x_k − x_{k−1}) = rhs_k
  /// with a matrix C in each cell, by rows. Overwrites S, c and the ghosts of C.
  void solve_ring(std::array<Field, 4>& couplings, const std::array<Field*, 2>& x);

  /// By rows.
  std::array<Field, 4> S;
  Field c;

 private:
  Kernel kernel_;
  /// What each x_k takes of the cell before its stretch: a matrix for each cell in turn.
  Field of_left_;
};

}  // namespace apem
