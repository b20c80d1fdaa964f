#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// A table's text as lines, cells and numbers.
namespace apem::input {

/// A line that is not blank, less its comment mark or its inline comment.
struct TableLine {
  std::size_t number = 0;
  std::string_view text;
  bool is_comment = false;
};

using Cells = std::vector<std::string_view>;

constexpr std::size_t max_columns = 1000;

/// Views into the decoded text of a table.
std::vector<TableLine> table_lines(std::string_view text, std::string_view origin);

/// The trimmed and unquoted cells. The separator ' ' stands for any run of spaces and tabs.
Cells split_cells(std::string_view line, char separator);

/// The cell as a number, with a decimal point or a decimal comma.
std::optional<double> cell_number(std::string_view cell);

std::ptrdiff_t count_numbers(const Cells& cells);

/// It starts as a number does, so it must be one.
bool is_meant_as_number(std::string_view cell);

/// It is empty, "NA", "null" or the like.
bool marks_missing_value(std::string_view cell);

/// Refuses a row with another number of cells.
void require_width(const Cells& cells, std::size_t width, const TableLine& row,
                   std::string_view origin);

/// "ORIGIN: line N: CAUSE"
std::string line_message(std::string_view origin, std::size_t line, std::string_view cause);

/// Throws that as an InputError.
[[noreturn]] void reject_line(std::string_view origin, std::size_t line, std::string_view cause);

}  // namespace apem::input
