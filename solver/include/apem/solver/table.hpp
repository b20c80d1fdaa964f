#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem {

/// Reads a table of profiles as people and programs save them. The first column returned is the
/// position, increasing. Throws an InputError that names the file, the line and the cause.
///
/// There are at least two rows and two columns, and every value is finite. Names keep the file's
/// letter case, and differ by more than it. With no header they are "x", "column2", "column3"...
std::vector<Column> read_table(const std::filesystem::path& file);

/// A column of a file, and what its text says of it.
struct TableColumn {
  std::string name;
  /// One for each row, and finite unless there is a flaw. Empty for a column of text.
  std::vector<double> values{};
  /// Why the values cannot be used, as an error that names the file and the line; or empty.
  std::string flaw{};
  /// What it holds instead of a quantity, such as "row numbers"; or empty.
  std::string role{};
  /// Its place in the file, from 1. Unless a header names it, it answers to "columnN".
  int number = 0;
  bool in_header = false;
  /// The most significant digits that a value is printed with, and the finest decimal place, as a
  /// power of ten. `digits` is 0 if every value is zero.
  int digits = 0;
  int last_place = 0;
};

/// All that a file holds. Unlike `read_table`, it leaves a flaw to whoever uses that column.
struct TableFile {
  /// Finite and never falling, in two rows or more.
  TableColumn position;
  /// How the position was found, such as "by its name".
  std::string position_reason{};
  /// If two rows share a position, to give both sides of a jump: the error for a reader that cannot
  /// take that. Otherwise empty.
  std::string jump{};
  /// The others. One at least has no `role`.
  std::vector<TableColumn> columns{};
  /// On a plane, this and `position` hold each y and each x once, increasing. The other columns
  /// then have a value for every pair, with x varying fastest. On a line it has no values.
  TableColumn position_y{};

  [[nodiscard]] bool is_plane() const { return !position_y.values.empty(); }
  /// In any letter case, with or without its unit. Null if there is none.
  [[nodiscard]] const TableColumn* find(std::string_view name) const;
};

struct TableOptions {
  /// The position's column, by name or number. Empty to find it.
  std::string position{};
  /// A file with no column of that name is no error; its position is then found as usual.
  bool position_is_optional = false;
  /// How the user can set `position`, for errors to say; such as "--position".
  std::string position_option{};
  /// Rows that fill a rectangular grid in x and y, in any order, are a plane and not an error.
  /// `position` may then name both columns, as "X,Y". What can be read as a line still is one.
  bool takes_plane = false;
};

/// Throws an InputError that names the file, the line and the cause.
TableFile read_table_file(const std::filesystem::path& file, const TableOptions& options = {});

}  // namespace apem
