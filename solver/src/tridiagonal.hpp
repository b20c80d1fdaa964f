#pragma once

#include <vector>

#include "apem/solver/field.hpp"
#include "apem/solver/scheme.hpp"
#include "kernels/blocks.hpp"

namespace apem {

/// Solves the symmetric, positive definite, cyclic system
///
///     excess_k x_k + coupling_k (x_k − x_{k+1}) + coupling_{k−1} (x_k − x_{k−1}) = rhs_k,
///
/// in which the last coupling joins the last unknown to the first, and is zero on a grid that is
/// not periodic.
///
/// The method is cyclic reduction, which has no serial chain, so it spreads over lanes and threads.
/// It carries the diagonal's excess over the couplings, not the diagonal, and so never subtracts
/// positive couplings: a nearly singular matrix (δ/h far above λ) loses no digits.
///
/// A scheme fills and reduces each block's rows while they are in cache, solves what is left, and
/// then expands each block.
class Tridiagonal {
 public:
  struct Rows {
    double* excess;
    double* coupling;
    double* rhs;
  };

  Tridiagonal(const Blocks& blocks, Kernel kernel);

  /// Work space for a block's rows.
  Rows rows(const Block& block);
  void reduce(const Block& block);
  /// Quicker, for a block whose rows have one coupling, which they need not hold. Not for the last.
  void reduce_evenly(const Block& block, double coupling);
  void solve_reduced();
  /// Writes the block's part of `x`. It returns those values, followed by the next block's first.
  const double* expand(const Block& block, Field& x);

  /// All of the above, for rows that are stored whole.
  void solve(const Field& excess, const Field& coupling, const Field& rhs, Field& x);

 private:
  double* eliminations(const Block& block);
  void join_levels(const Block& block, const double* excess, const double* coupling,
                   const double* rhs, bool even = false);

  Blocks blocks_;
  Kernel kernel_;
  std::vector<std::array<Strip, 5>> work_;
  Field eliminations_;
  Index reduced_size_;
  std::vector<Field> reduced_;
  Field reduced_eliminations_;
  Field reduced_x_;
};

}  // namespace apem
