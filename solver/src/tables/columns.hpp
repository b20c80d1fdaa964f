#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/table.hpp"

namespace apem::input {

/// A file's columns, in its own order of rows and before the position is chosen.
struct RawTable {
  std::vector<TableColumn> columns;
  /// The line of each row.
  std::vector<std::size_t> lines;
  /// The format says that the first column is the position.
  bool position_first = false;
  /// The format lists one profile, but in the order of a mesh.
  bool unsorted = false;
  /// The format says that it has two dimensions.
  bool plane = false;
};

/// Turns cells into columns. A cell that it is not sure of becomes its column's flaw.
class ColumnReader {
 public:
  /// A column's name is empty if the file gives none.
  ColumnReader(const std::vector<std::string>& names, std::string_view origin);

  /// Adds a cell to the end of a column.
  void read(std::size_t column, std::string_view cell, std::size_t line);

  /// Every column must have as many cells. With semicolons between cells, a comma is decimal.
  RawTable finish(bool comma_is_decimal = false);

 private:
  struct Seen {
    bool number = false;
    bool text = false;
  };

  void note_decimal_mark(std::string_view cell, std::size_t line);

  std::string_view origin_;
  RawTable table_;
  std::vector<Seen> seen_;
  std::size_t comma_line_ = 0;
  std::size_t point_line_ = 0;
  bool comma_is_decimal_ = false;
};

/// The index of the column that answers to this name, or the number of columns if none does.
std::ptrdiff_t find_column(const std::vector<TableColumn>& columns, std::string_view name);

/// "column3" for the third.
std::string numbered_column(int number);

}  // namespace apem::input
