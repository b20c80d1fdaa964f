#pragma once

#include <array>
#include <vector>

#include "apem/solver/budget.hpp"
#include "sampled_drives.hpp"

namespace apem {

/// The energy that each step of a run takes in, from the states at its two ends.
class EnergyExchange {
 public:
  /// Begins at the simulation's present state.
  explicit EnergyExchange(const Simulation& simulation);

  /// Call it after every step. Only sources and forces make it read more than the end cells. It
  /// leaves out the Poynting flux of the `outer_B`.
  void follow(const Simulation& simulation, EnergyIntake& sum);

  /// The uniform By or Bz, for an axis of 1 or 2, from which the waves at the sides are measured.
  static double outer_B(const Model& model, std::size_t axis);

 private:
  /// One species in the cell at one side, or all 0 at a wall. `inflow` is its flux into the box.
  struct Stream {
    double n = 0;
    double inflow = 0;
    double energy_each = 0;
    /// A bound on the power that the side's own condition adds.
    double unsure = 0;
  };
  /// The integrals of one species' source and force.
  struct Forcing {
    double born = 0;
    double power_of_source = 0;
    double power_of_force = 0;
    /// The power of the force on the scheme's viscous flux, or more.
    double unsure = 0;
    /// Of n F²/M: what the force can do in a step that does not resolve the answer, over δ².
    double kick = 0;
  };
  struct Flows {
    std::array<Stream, 2> sides;
    Forcing forcing;
    double entered = 0;
  };
  /// E, signed so that E b flows into the box, and b = B less the outer value.
  struct Wave {
    double E = 0;
    double b = 0;
  };
  /// `displacement` is λ² Ex, inwards.
  struct Terminal {
    double potential = 0;
    double displacement = 0;
  };
  struct Fields {
    /// For each side, each polarisation.
    std::array<std::array<Wave, 2>, 2> waves;
    std::array<Terminal, 2> terminals;
  };

  static Stream stream_of(const Simulation& simulation, std::size_t species, Side side);
  [[nodiscard]] Forcing forcing_of(const Simulation& simulation, std::size_t species) const;
  [[nodiscard]] Flows flows_of(const Simulation& simulation, std::size_t species) const;
  static Fields fields_of(const Model& model, const State& state);
  static void add(const Flows& before, const Flows& after, double dt, EnergyIntake& sum);
  static void add(const Wave& before, const Wave& after, const Simulation& simulation,
                  EnergyIntake& sum);

  Drives drives_;
  std::vector<Flows> flows_;
  Fields fields_;
};

}  // namespace apem
