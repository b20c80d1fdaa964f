#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/simulation.hpp"

namespace apem {

/// Whether energy can come from outside: through a side, or by a source, a force or a circuit.
bool exchanges_energy(const Model& model);

/// What a run has taken in.
struct EnergyIntake {
  double entered = 0;
  /// How far that may be off: the rates are seen only between steps.
  double doubt = 0;
};

/// A run's energy at one time, and what became of it since its budget began. All is scaled.
struct Balance {
  Energy energy;
  /// In through the sides and from sources, forces and the outer circuit, less what left.
  double entered = 0;
  /// What was there and what entered, less what is there. Negative if energy was made.
  double dissipated = 0;
  /// How far those two may be off: the flux is seen only between steps, not as the scheme took it.
  double doubt = 0;
};

/// Energy that came from nowhere.
struct EnergyGain {
  /// It began between these times.
  double since = 0;
  double time = 0;
  /// The least that had been made when it was judged, and the most `Energy::free` until then.
  double amount = 0;
  double free = 0;
  /// Where it is made fastest, and whether most of it is made elsewhere.
  double x = 0;
  bool widespread = false;
  /// Beside `x`, on a plane.
  double y = 0;
};

class EnergyExchange;

/// Keeps the energy accounts of a run, from its states alone, and so for any scheme.
class EnergyBudget {
 public:
  /// Begins at the simulation's present state, unless `saved` holds the `records` of a budget that
  /// had reached that state.
  explicit EnergyBudget(const Simulation& simulation, const std::vector<Column>& saved = {});
  /// The same, for a caller that has the state's `energy_of`.
  EnergyBudget(const Simulation& simulation, const std::vector<Column>& saved,
               const Energy& energy);
  EnergyBudget(EnergyBudget&& other) noexcept;
  EnergyBudget& operator=(EnergyBudget&& other) noexcept;
  ~EnergyBudget();

  /// Call it after every step. Only sources and forces make it read more than the cells beside
  /// the sides.
  void follow(const Simulation& simulation);

  /// This reads every cell.
  [[nodiscard]] Balance balance(const Simulation& simulation) const;
  /// This reads none, given the state's `energy_of`.
  [[nodiscard]] Balance balance(const Simulation& simulation, const Energy& energy) const;

  /// Call it with the present balance now and then, and for the `last` state. True once, when it
  /// has found a `gain`. One that is small beside the heat waits for the last state, as the free
  /// energy may yet outgrow it.
  bool audit(const Simulation& simulation, const Balance& balance, bool last);

  [[nodiscard]] const std::optional<EnergyGain>& gain() const { return gain_; }
  [[nodiscard]] double start_time() const { return sums_.start_time; }
  /// The most `Energy::free` at any audit.
  [[nodiscard]] double most_free() const { return sums_.most_free; }

  /// For a checkpoint.
  [[nodiscard]] std::vector<Column> records() const;

 private:
  struct Sums {
    double start_time = 0;
    double start_energy = 0;
    double start_Bz = 0;
    EnergyIntake exchanged{};
    double most_free = 0;
    /// The least that has been made, as an upper bound, and when.
    double low = 0;
    double low_time = 0;
    double start_By = 0;
    double start_Bx = 0;
  };

  Sums sums_;
  std::optional<EnergyGain> suspect_;
  std::optional<EnergyGain> gain_;
  std::unique_ptr<EnergyExchange> exchange_;
};

}  // namespace apem
