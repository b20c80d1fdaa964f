#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apem/solver/case.hpp"

namespace apem::input {

/// `read_table` for the bytes of a file.
std::vector<Column> parse_table(std::string bytes, std::string_view origin);

/// A line that is not blank, less its comment mark or its inline comment.
struct TableLine {
  std::size_t number = 0;
  std::string_view text;
  bool is_comment = false;
};

/// Views into the decoded text of a table.
std::vector<TableLine> table_lines(std::string_view text, std::string_view origin);

/// The trimmed and unquoted cells. The separator ' ' stands for any run of spaces and tabs.
std::vector<std::string_view> split_cells(std::string_view line, char separator);

/// The cell as a number, with a decimal point or a decimal comma.
std::optional<double> cell_number(std::string_view cell);

/// It starts as a number does, so it must be one.
bool is_meant_as_number(std::string_view cell);

/// Where a table's numbers are, and what they are called.
struct TableLayout {
  char separator = ',';
  /// The index of the first row among the lines.
  std::size_t first_row = 0;
  /// Whether each column holds numbers, up to the last that does.
  std::vector<bool> numeric;
  /// At least as long as `numeric`, or empty if there is no header.
  std::vector<std::string> names;
};

TableLayout find_layout(const std::vector<TableLine>& lines, std::string_view origin);

/// True for "x", "X [m]", "position" and the like.
bool names_position(std::string_view name);

/// Throws the InputError "ORIGIN: line N: CAUSE".
[[noreturn]] void reject_line(std::string_view origin, std::size_t line, std::string_view cause);

}  // namespace apem::input
