#pragma once

#include <array>
#include <memory>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"

namespace apem {

/// Finds Ex where more than a face's own plasma decides it. A scheme reduces Ampère's law on each
/// face, over a time τ, to
///
///     stiffness · Ex = free + X,
///
/// in which stiffness − λ² is how the face's current answers Ex, and X is τ times a current that
/// the scheme does not know:
///
///  - In an electrostatic model, that of the outer circuit. It is uniform, and gives Ex no mean
///    on a periodic grid, or the integral that two given potentials ask for. Otherwise it is zero.
///  - That of Boltzmann electrons, which keep Z Ex = T ∂x ln n. Gauss's law then holds with them.
///  - On an electrode, that of the species it absorbs. Each comes with the flux
///    n · speed · exp(−W/T), for the work W ≥ 0 that it does against Ex over the last half cell.
class Circuit {
 public:
  /// One species in the cell beside an electrode.
  struct Approach {
    double n = 0;
    /// Outwards, and not negative.
    double speed = 0;
    double temperature = 0;
    /// The result: the flux along x.
    double flux = 0;
  };

  static bool is_needed(const Model& model) {
    return model.electrostatic || has(model, Feature::electrode);
  }
  /// Whether a current can flow round the outer circuit of a line.
  static bool is_closed(const Model& model) {
    return model.electrostatic && !model.boltzmann && !model.grid.is_plane() &&
           (model.grid.boundary == Boundary::periodic ||
            (model.outside(Side::left).potential && model.outside(Side::right).potential));
  }

  explicit Circuit(const Model& model);
  Circuit(const Circuit&) = delete;
  Circuit& operator=(const Circuit&) = delete;
  ~Circuit();

  /// Writes Ex, and the density of Boltzmann electrons, for a stage that starts from `now` and ends
  /// at `time`. Returns the outer circuit's X. It allocates nothing, and fills no ghosts. Where
  /// Boltzmann electrons can balance no field, it writes NaN.
  double solve(const State& now, double tau, double time, State& solved);

  /// On faces. `free` is λ² times the Ex of `now`, less τ times the known current. On a wall or an
  /// electrode, `stiffness` is λ².
  Field stiffness;
  Field free;
  /// With Boltzmann electrons, in cells: the charge that sources have added since `now`.
  Field added_charge;
  /// For each side that is an electrode, one for each species.
  std::array<std::vector<Approach>, 2> approaches;

 private:
  struct Work;

  const Model& model_;
  std::unique_ptr<Work> work_;
};

}  // namespace apem
