#pragma once

#include <functional>
#include <string>
#include <vector>

#include "apem/solver/case.hpp"
#include "apem/solver/table.hpp"

namespace apem {

/// The profiles in the file that `initial.table` names, if the case has one.
class InitialTable {
 public:
  /// The model is in the case's own units.
  InitialTable(const Settings& settings, const Model& model);

  /// The column, interpolated linearly; empty if there is none of that name.
  [[nodiscard]] std::function<double(double)> profile(const std::string& name) const;

 private:
  void check_columns(const Settings& settings, const Model& model) const;
  void check_range(const Settings& settings) const;
  [[nodiscard]] double interpolate(const std::vector<double>& values, double x) const;

  Grid grid_;
  TableFile table_;
};

}  // namespace apem
