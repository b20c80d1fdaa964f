#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/case.hpp"
#include "measure/convergence.hpp"

namespace apem::verification {

/// The profiles in a file that another program wrote.
struct SolutionTable {
  /// What messages call it.
  std::string origin;
  /// The position first.
  std::vector<Column> columns;

  [[nodiscard]] const std::vector<double>& x() const { return columns.front().values; }
  [[nodiscard]] double h() const;
  [[nodiscard]] bool has(std::string_view name) const;
  /// In any letter case. Throws an InputError if there is none, or for averages on an uneven grid.
  [[nodiscard]] Profile profile(std::string_view name, Values kind) const;
};

/// Throws an InputError.
SolutionTable read_solution(const std::filesystem::path& file);

/// Puts positions that are even but for the rounding of their digits back in their exact places, on
/// one interval where the tables share it. An error of 1e-6 in x would hide any below it.
void restore_positions(std::vector<SolutionTable>& tables);

/// Throws an InputError unless `outer` reaches both ends of `inner`, to within a cell or two.
void require_cover(const SolutionTable& outer, const SolutionTable& inner);

/// Tables of one solution, checked and sorted from the coarsest.
class TableSweep {
 public:
  /// Throws an InputError.
  TableSweep(std::vector<SolutionTable> tables, std::optional<SolutionTable> reference);

  [[nodiscard]] const std::vector<SolutionTable>& tables() const { return tables_; }
  /// The columns that every table has, and those that only some have.
  [[nodiscard]] std::vector<std::string> common_columns() const;
  [[nodiscard]] std::vector<std::string> other_columns() const;
  [[nodiscard]] Sweep sweep(std::string_view column, Values kind) const;

 private:
  [[nodiscard]] bool all_have(std::string_view column) const;

  std::vector<SolutionTable> tables_;
  std::optional<SolutionTable> reference_;
};

}  // namespace apem::verification
