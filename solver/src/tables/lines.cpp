#include "tables/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "apem/solver/errors.hpp"
#include "input/number.hpp"
#include "input/text.hpp"

namespace apem::input {
namespace {

constexpr std::size_t max_line_length = 100'000;
constexpr std::size_t max_lines = 20'000'000;

/// "#N/A", "#DIV/0!" and their kind start with "#", yet stand in place of a number.
bool is_spreadsheet_error(std::string_view text) {
  const auto end = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0", 1);
  const bool exclaims =
      end != std::string_view::npos && end > 3 && (text[end] == '!' || text[end] == '?');
  return text.starts_with("#N/A") || (text.starts_with('#') && exclaims);
}

bool is_comment(std::string_view line) {
  return (line.starts_with('#') && !is_spreadsheet_error(line)) || line.starts_with('%') ||
         line.starts_with('!') || line.starts_with("//");
}

/// Blank lines, bare separators, rules and code fences.
bool says_nothing(std::string_view line) {
  return line.find_first_not_of(" \t,;\"-=") == std::string_view::npos || line.starts_with("```");
}

/// Removes a cell and its separator from the front of a trimmed line.
std::string_view take_cell(std::string_view& line, std::string_view separators) {
  const bool quoted = line.starts_with('"') || line.starts_with('\'');
  const auto closing = quoted ? line.find(line.front(), 1) : std::string_view::npos;
  const auto end = line.find_first_of(separators, closing == std::string_view::npos ? 0 : closing);
  const std::string_view cell = trim(line.substr(0, end));
  line.remove_prefix(std::min(end, line.size()));
  return quoted && cell.size() >= 2 && cell.back() == cell.front()
             ? trim(cell.substr(1, cell.size() - 2))
             : cell;
}

}  // namespace

std::vector<TableLine> table_lines(std::string_view text, std::string_view origin) {
  std::vector<TableLine> lines;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = trim(take_line(text));
    if (line.size() > max_line_length || number > max_lines) {
      reject_line(
          origin, number,
          fmt::format("passes the limit of {} lines of {} characters", max_lines, max_line_length));
    }
    const bool comment = is_comment(line);
    if (comment) {
      line.remove_prefix(std::min(line.find_first_not_of("#%!/"), line.size()));
    }
    line = trim(strip_comment(line, "#!"));
    if (!says_nothing(line)) {
      lines.push_back({number, line, comment});
    }
  }
  return lines;
}

std::vector<std::string_view> split_cells(std::string_view line, char separator) {
  const std::string_view separators = separator == ' ' ? " \t" : std::string_view(&separator, 1);
  std::vector<std::string_view> cells{take_cell(line, separators)};
  while (!line.empty()) {
    line = trim(line.substr(1));
    cells.push_back(take_cell(line, separators));
  }
  return cells;
}

std::optional<double> cell_number(std::string_view cell) {
  if (const auto value = parse_number(cell)) {
    return value;
  }
  if (cell.empty() || !is_digit(cell.back())) {
    return {};
  }
  std::string text(cell);
  std::ranges::replace(text, ',', '.');
  // Fortran drops the letter from an exponent of three digits, as in 1.5-120.
  const auto sign = text.find_last_of("+-");
  if (sign != std::string::npos && sign + 4 == text.size() && text.find('.') < sign &&
      is_digit(text[sign - 1])) {
    text.insert(sign, 1, 'e');
  }
  return parse_number(text);
}

bool is_meant_as_number(std::string_view cell) {
  return !cell.empty() && (is_digit(cell.front()) || cell.find_first_of("+-.*#") == 0 ||
                           cell_number(cell).has_value());
}

std::ptrdiff_t count_numbers(const Cells& cells) {
  return std::ranges::count_if(cells, [](auto cell) { return cell_number(cell).has_value(); });
}

bool marks_missing_value(std::string_view cell) {
  return std::ranges::any_of(std::array{"", "n/a", "na", "null", "none", "missing"},
                             [&](const char* mark) { return same_letters(cell, mark); });
}

void require_width(const Cells& cells, std::size_t width, const TableLine& row,
                   std::string_view origin) {
  if (cells.size() != width) {
    reject_line(origin, row.number,
                fmt::format("has {} cells, where other rows have {}", cells.size(), width));
  }
}

std::string line_message(std::string_view origin, std::size_t line, std::string_view cause) {
  return fmt::format("{}: line {}: {}", origin, line, cause);
}

void reject_line(std::string_view origin, std::size_t line, std::string_view cause) {
  throw InputError(line_message(origin, line, cause));
}

}  // namespace apem::input
