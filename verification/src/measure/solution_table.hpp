#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/table.hpp"
#include "measure/convergence.hpp"

namespace apem::verification {

/// The profiles in a file that another program wrote.
struct SolutionTable {
  /// What messages call it.
  std::string origin;
  TableFile file;

  [[nodiscard]] const std::vector<double>& x() const { return file.position.values; }
  /// The positions along x or y. A line has none along y.
  [[nodiscard]] const std::vector<double>& along(std::size_t axis) const {
    return (axis == 0 ? file.position : file.position_y).values;
  }
  [[nodiscard]] double spacing(std::size_t axis) const;
  [[nodiscard]] double h() const { return spacing(0); }
  /// "x", or "x and y".
  [[nodiscard]] std::string position_names() const;
  /// "64 rows", or "64 × 32 points".
  [[nodiscard]] std::string size_in_words() const;
  [[nodiscard]] std::string column_names() const;
  [[noreturn]] void refuse_column(std::string_view name) const;

  /// As a computed solution. Throws an InputError if there is no such column or it has a flaw, for
  /// a jump, and for averages on an uneven grid.
  [[nodiscard]] Profile profile(std::string_view name, Values kind) const;

  /// As a reference, it is an exact solution given by its corners; see outline.hpp.
  [[nodiscard]] bool is_outline() const;
  /// Makes the column the sweep's reference. Throws an InputError.
  void supply(std::string_view name, Values kind, Sweep& sweep) const;

  /// The mean error that printing has left in the column, relative to its mean size.
  [[nodiscard]] double rounding(std::string_view name) const;

 private:
  [[nodiscard]] const TableColumn& column(std::string_view name) const;
};

inline constexpr const char* outline_remark =
    "The reference has jumps or straight parts given by their ends, so it is taken as exact and "
    "interpolated only between its corners.";

/// Throws an InputError.
SolutionTable read_solution(const std::filesystem::path& file, const TableOptions& options);

/// Puts positions that are even but for the rounding of their digits back in their exact places, on
/// one interval where the tables share it. An error of 1e-6 in x would hide any below it.
void restore_positions(std::vector<SolutionTable>& tables);

/// Throws an InputError unless `outer` has the axes of `inner`, and reaches their ends to within a
/// cell or two.
void require_cover(const SolutionTable& outer, const SolutionTable& inner,
                   bool outer_is_reference = false);

}  // namespace apem::verification
