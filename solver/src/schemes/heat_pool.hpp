#pragma once

#include <vector>

#include "apem/solver/state.hpp"
#include "kernels/blocks.hpp"

namespace apem {

/// The energy of a step that no cell could take or give, and its return to the grid as a whole.
///
/// A surplus is shared by pressure, or if it is large by number. A debt is taken from the heat that
/// the step made, then from a sixteenth of all heat, then from the flow, and last from the heat
/// that is left.
class HeatPool {
 public:
  /// Over the species that have an energy equation.
  struct Sums {
    double left_over = 0;
    /// p/(γ − 1), and the part of that which the step's dissipation made.
    double heat = 0;
    double made = 0;
  };

  HeatPool(const Model& model, const Blocks& blocks);

  /// Where a block writes the heat that it made.
  [[nodiscard]] Field& made(std::size_t species) { return made_[species]; }
  void report(const Block& block, const Sums& sums) {
    sums_[static_cast<std::size_t>(block.number)] = sums;
  }

  /// Call it once every block has reported. Returns the debt that nothing could pay.
  [[nodiscard]] double spread(State& next) const;

 private:
  void warm_evenly(double energy, State& next) const;
  /// Returns what the flow cannot give.
  double slow_down(double energy, State& next) const;

  const Model& model_;
  Blocks blocks_;
  std::vector<Field> made_;
  /// By block, so that their total does not depend on the threads.
  std::vector<Sums> sums_;
};

}  // namespace apem
