#pragma once

#include <algorithm>
#include <array>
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
  /// The column, interpolated linearly along each axis; empty if there is none of that name.
  [[nodiscard]] Profile profile(const std::string& name) const;
  [[nodiscard]] std::optional<Doubt> doubt(const std::string& name) const;
  /// The places of the rows within the grid, but for those of a jump, which has two values.
  [[nodiscard]] std::vector<Site> sites() const;

 private:
  [[nodiscard]] const TableColumn* find(const std::string& name) const;
  void check_columns(const Settings& settings, const Model& model) const;
  void check_range(const Settings& settings, std::size_t axis) const;
  [[nodiscard]] double interpolate(const std::vector<double>& values, Site site) const;
  /// The number of rows along an axis.
  [[nodiscard]] std::size_t count(std::size_t axis) const {
    return std::max<std::size_t>(positions_.at(axis).size(), 1);
  }

  Grid grid_;
  /// Along x and y. Empty along an axis on which the table does not depend.
  std::array<std::vector<double>, 2> positions_;
  TableFile table_;
};

}  // namespace apem
