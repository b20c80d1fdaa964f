#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "measure/convergence.hpp"

/// How every study shows its errors.
namespace apem::verification {

struct ErrorLayout {
  /// The spacing's axis, such as "Δx".
  std::string spacing = "Δx";
  /// The format of a level's heading.
  std::string level = "{:.0f} cells";
  std::string caption{};
  std::vector<double> slopes{};
};

/// The name of the figure that `report_errors` adds.
inline constexpr const char* error_figure = "errors";

/// Adds a figure with a panel for each problem and column, the tables, and any warnings.
void report_errors(const std::vector<ErrorCurve>& curves, const ErrorLayout& layout,
                   reports::StudyResult& result);

/// A row for each curve and a column for each level. The curves all have a reference, or none does.
reports::Table errors_table(const std::vector<ErrorCurve>& curves, const std::string& level);

}  // namespace apem::verification
