#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "measure/convergence.hpp"
#include "measure/solution_table.hpp"

namespace apem::verification {

/// What becomes of every column of a sweep's tables.
struct ColumnChoice {
  std::vector<std::string> measured;
  /// Quantities that were not left out on purpose and yet cannot be measured, each with the cause.
  std::vector<std::string> unmeasurable;
  /// The rest, each with the reason, such as "i (row numbers)".
  std::vector<std::string> skipped;
};

/// Tables of one solution, checked and sorted from the coarsest.
class TableSweep {
 public:
  /// `error` is the reference's own, if known. Throws an InputError.
  TableSweep(std::vector<SolutionTable> tables, std::optional<SolutionTable> reference,
             std::optional<double> error);

  [[nodiscard]] const std::vector<SolutionTable>& tables() const { return tables_; }

  /// Those asked for, or else every quantity. `option` is how the user asks. Throws an InputError.
  [[nodiscard]] ColumnChoice choose_columns(const std::vector<std::string>& asked,
                                            std::string_view option) const;

  /// Against the reference if that has the column, and otherwise grid against grid.
  [[nodiscard]] Sweep sweep(std::string_view column, Values kind) const;

  /// Sentences on how the tables were read: the position of each, and what is left out.
  [[nodiscard]] std::vector<std::string> describe(const ColumnChoice& columns) const;

 private:
  [[nodiscard]] const TableColumn* column_in(const SolutionTable& table,
                                             std::string_view name) const;
  [[nodiscard]] bool reference_has(std::string_view name) const;
  [[nodiscard]] std::string obstacle(const std::string& name, std::string_view option) const;
  void account_for_the_rest(ColumnChoice& choice, bool asked, std::string_view option) const;

  std::vector<SolutionTable> tables_;
  std::optional<SolutionTable> reference_;
  std::optional<double> error_;
};

}  // namespace apem::verification
