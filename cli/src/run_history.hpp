#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/budget.hpp"
#include "apem/solver/unknowns.hpp"

namespace apem::cli {

/// Of history.csv. Columns may be added within a format, and none renamed or redefined.
constexpr int history_format = 1;

/// What one scaled unit of energy is. In an SI case it is in `energy_symbol`.
double energy_unit(const Case& setup);
/// J/m² on a line, and J/m on a plane.
std::string_view energy_symbol(const Grid& grid);

/// On a plane, it parts the x and the y in the name of a probe's column.
constexpr char probe_separator = ':';

/// What takes a pass over every cell of a state.
struct Reading {
  explicit Reading(const Simulation& simulation);

  std::int64_t steps;
  Energy energy;
  double gauss_residual;
  double divergence_of_B;
};

/// A run's energy budget, and its table over time. The rows are those of every step, or every
/// second, fourth and so on. Which depends only on the steps taken, so a restart changes none.
class History {
 public:
  /// Goes on from the `records` in a checkpoint, or begins at the present state if there are none.
  History(const Simulation& simulation, const std::vector<Column>& saved);

  /// Call it after every step.
  void follow(const Simulation& simulation) { budget_.follow(simulation); }
  [[nodiscard]] bool due(const Simulation& simulation) const {
    return simulation.tally().steps % stride_ == 0;
  }
  /// Keeps a row and audits the budget, if one is due or this is the run's last state. Returns a
  /// gain when it is first found.
  std::optional<EnergyGain> record(const Simulation& simulation, bool last);

  [[nodiscard]] const EnergyBudget& budget() const { return budget_; }
  /// Of the present state, which is read only once however often this is asked.
  [[nodiscard]] const Reading& reading(const Simulation& simulation) const;
  [[nodiscard]] Balance balance(const Simulation& simulation) const {
    return budget_.balance(simulation, reading(simulation).energy);
  }
  /// The columns of history.csv, up to the present state.
  [[nodiscard]] std::vector<Column> table(const Simulation& simulation) const;
  /// Writes history.csv.
  void write(const Simulation& simulation, const std::filesystem::path& folder) const;
  /// For a checkpoint.
  [[nodiscard]] std::vector<Column> records() const;

 private:
  void add_row(const Simulation& simulation, std::vector<Column>& columns) const;
  void adopt(const std::vector<Column>& saved);
  void thin(const Simulation& simulation);

  Unknowns unknowns_;
  mutable Reading latest_;
  EnergyBudget budget_;
  /// The last is `steps`.
  std::vector<Column> columns_;
  std::int64_t stride_ = 1;
};

}  // namespace apem::cli
