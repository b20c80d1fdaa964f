#pragma once

#include <optional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"
#include "apem/solver/settings.hpp"
#include "apem/solver/table.hpp"
#include "measure/convergence.hpp"

/// How every convergence study shows and judges its errors.
namespace apem::verification {

struct ErrorCurve {
  /// Empty if the study has one problem.
  std::string problem;
  /// A scheme's name, or empty.
  std::string solver;
  std::string column;
  Convergence convergence;

  /// Those of the three that are not empty.
  [[nodiscard]] std::string name() const;
};

struct ErrorLayout {
  /// The spacing's axis, such as "Δx".
  std::string spacing = "Δx";
  /// A heading for each solution of the sweep, such as "200 cells".
  std::vector<std::string> levels;
  std::string caption;
  std::vector<double> slopes{};
};

/// The name of the figure that `report_errors` adds.
inline constexpr const char* error_figure = "errors";

/// Adds a figure with a panel for each problem and column, the tables, and any warnings.
void report_errors(const std::vector<ErrorCurve>& curves, const ErrorLayout& layout,
                   reports::StudyResult& result);

/// What a study asks of each curve.
struct Expectation {
  /// Of the finest pair, to within these tolerances.
  std::optional<double> order{};
  double tolerance = 0.25;
  double tolerance_above = 0.25;
  std::optional<double> min_order{};
  /// On the finest grid, at most.
  std::optional<double> error{};
  /// The last error, less twice the reference's own, is at most this fraction of the first.
  std::optional<double> remaining{};
  std::string reason{};
};

/// Reads [expect]. "order = declared" stands for `declared_order`, where there is one.
Expectation read_expectation(const Settings& study, std::optional<double> declared_order = {});

/// The patterns of those keys.
std::vector<std::string> with_expectation_keys(std::vector<std::string> patterns);

void check_errors(const ErrorCurve& curve, const Expectation& expected,
                  reports::StudyResult& result);

/// Fails if every curve is exact, which would leave no order to check.
void check_any_change(const std::vector<ErrorCurve>& curves, reports::StudyResult& result);

/// Fails if there are any, so that no pass rests on what was left out. `option` is how the user
/// names the columns to judge.
void check_all_measured(const std::vector<std::string>& unmeasurable, std::string_view option,
                        reports::StudyResult& result);

/// "100 cells" and so on.
std::vector<std::string> cell_levels(const std::vector<double>& cells);

/// "points" or "averages".
Values read_values(const Settings& study, std::string_view key, Values fallback);

/// For a table whose position `key` may name.
TableOptions read_table_options(const Settings& study, const std::string& key);

/// The norm that `key` names, L1 by default.
Norm read_norm(const Settings& study, std::string_view key);

}  // namespace apem::verification
