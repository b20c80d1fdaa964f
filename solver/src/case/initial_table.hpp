#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/table.hpp"
#include "case/sites.hpp"

namespace apem {

/// The profiles in the file that `initial.table` names, if the case has one.
class InitialTable {
 public:
  /// How far linear interpolation may be from a smooth profile through the same rows.
  struct Doubt {
    double anywhere = 0;
    /// Over a period. Between even rows the errors cancel.
    double in_mean = 0;
  };

  /// The grid is in the case's own units.
  InitialTable(const Settings& settings, const Grid& grid);

  /// Refuses columns that the model does not have, and rows that do not cover the grid.
  void check(const Settings& settings, const Model& model) const;

  [[nodiscard]] bool has(const std::string& name) const { return find(name) != nullptr; }
  /// The column, interpolated linearly; empty if there is none of that name.
  [[nodiscard]] Profile profile(const std::string& name) const;
  [[nodiscard]] std::optional<Doubt> doubt(const std::string& name) const;
  [[nodiscard]] const std::vector<double>& rows() const { return table_.position.values; }

 private:
  [[nodiscard]] const TableColumn* find(const std::string& name) const;
  void check_columns(const Settings& settings, const Model& model) const;
  void check_range(const Settings& settings) const;
  [[nodiscard]] double interpolate(const std::vector<double>& values, double x) const;

  Grid grid_;
  TableFile table_;
};

}  // namespace apem
