#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/scheme.hpp"
#include "apem/solver/state.hpp"
#include "sampled_drives.hpp"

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
///
/// On a plane it serves only Boltzmann electrons, along both axes. CurlSystem finds other currents.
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
  /// Whether an outer circuit keeps a voltage between sides.
  static bool holds_voltage(const Model& model) {
    return model.electrostatic && !model.boltzmann &&
           std::ranges::count_if(model.grid.sides(), [&](Side side) {
             return static_cast<bool>(model.outside(side).potential);
           }) > 1;
  }
  /// Whether a current can flow round the outer circuit of a line.
  static bool is_closed(const Model& model) {
    return model.electrostatic && !model.boltzmann && !model.grid.is_plane() &&
           (model.grid.boundary == Boundary::periodic || holds_voltage(model));
  }

  explicit Circuit(const Model& model, Execution execution = {});
  Circuit(const Circuit&) = delete;
  Circuit& operator=(const Circuit&) = delete;
  ~Circuit();

  /// Sets `added_charge`, for sources that act over this time.
  void count_births(const Drives& drives, double span);

  /// Writes Ex, and the density of Boltzmann electrons, for a stage that starts from `now` and ends
  /// at `time`. Returns the outer circuit's X. It allocates nothing, and fills no ghosts. Where
  /// Boltzmann electrons can balance no field, it writes NaN.
  double solve(const State& now, double tau, double time, State& solved);

  /// Of the linear solves on a plane, since the last call.
  int take_iterations();

  /// On the faces along each axis. `free` is λ² times the E of `now`, less τ times the known
  /// current. On a wall or an electrode, `stiffness` is λ².
  std::array<Field, 2> stiffness;
  std::array<Field, 2> free;
  /// Empty, or in the cells of a plane: τ times the current along each axis that a unit E along the
  /// other drives.
  std::array<Field, 2> crosswise;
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
