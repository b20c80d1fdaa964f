#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "apem/reports/result.hpp"

namespace apem::verification {

struct OrderOptions {
  /// Tables of one solution on different grids, in any order.
  std::vector<std::filesystem::path> files;
  /// Empty to compare each grid with the next.
  std::filesystem::path reference{};
  /// Empty for every quantity; with `expected`, one that cannot be measured then fails a check.
  std::vector<std::string> columns{};
  /// The tables hold averages over equal cells, rather than point values.
  bool averages = false;
  /// "L1", "L2" or "max".
  std::string norm = "L1";
  /// Checks that each column's last order is at most `tolerance` below this, and three times that
  /// above: a limiter or a coarse reference often raises an order, which does no harm.
  std::optional<double> expected{};
  double tolerance = 0.25;
  /// The position's column, by name or number; on a plane, "X,Y". Empty to find it.
  std::string position{};
  /// The reference's own relative error, if it is known: 0 for an exact solution.
  std::optional<double> reference_error{};
};

/// Lists run from the coarsest grid. What cannot be measured is NaN.
struct ColumnOrder {
  std::string name;
  /// Relative; one for each file, or without a reference for each but the finest.
  std::vector<double> errors;
  /// One fewer than the errors.
  std::vector<double> orders;
  double fitted_order;
  /// The grid convergence index: a relative error bar on the finest grid's solution.
  double gci;
  /// It is the same on every grid, and so has no order to judge.
  bool exact = false;
};

struct OrderResult {
  /// Coarsest first.
  std::vector<std::filesystem::path> files;
  std::vector<ColumnOrder> columns;
  /// The figure, tables, warnings and checks.
  reports::StudyResult study;
  /// The name of each file's position; on a plane, "X,Y".
  std::vector<std::string> positions{};
  /// Every column that was not measured, with the reason.
  std::vector<std::string> left_out{};
  /// The first of the study's notes, which say how the files were read.
  std::vector<std::string> reading{};
};

/// Errors and observed orders of profiles from any code. Throws an InputError.
OrderResult measure_order(const OrderOptions& options);

}  // namespace apem::verification
