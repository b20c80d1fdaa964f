#pragma once

#include <array>
#include <vector>

#include "apem/solver/budget.hpp"
#include "sampled_drives.hpp"

namespace apem {

bool lets_light_through(const Grid& grid, Side side);

/// The energy that each step of a run takes in, from the states at its two ends.
class EnergyExchange {
 public:
  /// Begins at the simulation's present state. `first_B` is the mean when the budget began.
  EnergyExchange(const Simulation& simulation, const std::array<double, 3>& first_B);

  /// Call it after every step. Only sources and forces make it read more than the cells beside the
  /// sides. It leaves out the Poynting flux of the `outer_B`.
  void follow(const Simulation& simulation, EnergyIntake& sum);

  /// The uniform B from which the waves at the sides are measured.
  [[nodiscard]] const std::array<double, 3>& outer_B() const { return outer_B_; }

 private:
  /// One species in one cell beside a side that lets it through. `inflow` is its flux into the box.
  /// All but `energy_each` are multiplied by the area of the face.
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
    std::vector<Stream> streams;
    Forcing forcing;
    double entered = 0;
  };
  /// E, signed so that E b flows into the box, and b = B less the outer value.
  struct Wave {
    double E = 0;
    double b = 0;
    /// Of the boundary that this value stands for.
    double area = 0;
    /// From the boundary to where E lies.
    double depth = 0;
  };
  /// `displacement` is the flux of λ² E inwards through one face.
  struct Terminal {
    double potential = 0;
    double displacement = 0;
  };
  struct Reading {
    std::vector<Flows> species;
    std::vector<Wave> waves;
    std::vector<Terminal> terminals;
  };

  static Stream stream_of(const Simulation& simulation, std::size_t species, Side side, Index k);
  [[nodiscard]] Forcing forcing_of(const Simulation& simulation, std::size_t species) const;
  void read_waves(const Model& model, const State& state, Side side,
                  std::vector<Wave>& waves) const;
  /// It allocates only the first time that it fills a reading.
  void read(const Simulation& simulation, Reading& reading);
  static void add(const Flows& before, const Flows& after, double dt, EnergyIntake& sum);
  static void add(const Wave& before, const Wave& after, const Simulation& simulation,
                  EnergyIntake& sum);

  Drives drives_;
  std::array<double, 3> outer_B_;
  Reading before_;
  Reading after_;
};

}  // namespace apem
