#include "tables/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/decoding.hpp"
#include "input/number.hpp"
#include "input/text.hpp"
#include "tables/lines.hpp"
#include "tables/names.hpp"

namespace apem::input {
namespace {

/// Widens the column's precision to cover a cell that holds a finite number.
void note_digits(std::string_view cell, TableColumn& column) {
  int digits = 0;
  int place = 0;
  bool in_fraction = false;
  std::size_t at = cell.find_first_of("0123456789.,");
  for (; at < cell.size() && (is_digit(cell[at]) || cell[at] == '.' || cell[at] == ','); ++at) {
    if (is_digit(cell[at])) {
      digits += digits > 0 || cell[at] != '0' ? 1 : 0;
      place -= in_fraction ? 1 : 0;
    } else {
      in_fraction = true;
    }
  }
  if (digits == 0) {
    return;
  }
  const std::string_view rest = cell.substr(at);
  const std::string_view size =
      rest.substr(std::min(rest.find_first_of("0123456789"), rest.size()));
  short exponent = 0;
  std::from_chars(size.begin(), size.end(), exponent);
  const bool negative =
      rest.find('-') != std::string_view::npos || rest.find("−") != std::string_view::npos;
  place += negative ? -exponent : exponent;
  column.last_place = column.digits == 0 ? place : std::min(column.last_place, place);
  column.digits = std::max(column.digits, digits);
}

}  // namespace

std::string numbered_column(int number) { return fmt::format("column{}", number); }

std::ptrdiff_t find_column(const std::vector<TableColumn>& columns, std::string_view name) {
  const auto is_so_named = [&](const TableColumn& column) {
    return same_letters(column.name, name) ||
           (!column.in_header && same_letters(numbered_column(column.number), name));
  };
  const auto differs_by_unit = [&](const TableColumn& column) {
    return same_letters(bare_name(column.name), name) || same_letters(column.name, bare_name(name));
  };
  auto found = std::ranges::find_if(columns, is_so_named);
  if (found == columns.end() && !name.empty() &&
      std::ranges::count_if(columns, differs_by_unit) == 1) {
    found = std::ranges::find_if(columns, differs_by_unit);
  }
  return found - columns.begin();
}

ColumnReader::ColumnReader(const std::vector<std::string>& names, std::string_view origin)
    : origin_(origin), seen_(names.size()) {
  if (names.size() > max_columns) {
    throw InputError(fmt::format("{}: passes the limit of {} columns", origin, max_columns));
  }
  for (const std::string& name : names) {
    require_decoded(name, fmt::format("{}: the header", origin));
    const int number = static_cast<int>(table_.columns.size()) + 1;
    table_.columns.push_back({.name = name.empty() ? numbered_column(number) : name,
                              .number = number,
                              .in_header = !name.empty()});
  }
}

void ColumnReader::read(std::size_t column, std::string_view cell, std::size_t line) {
  TableColumn& target = table_.columns[column];
  if (column == 0) {
    table_.lines.push_back(line);
  }
  const std::optional<double> value = cell_number(cell);
  if (value && std::isfinite(*value)) {
    target.values.push_back(*value);
    seen_[column].number = true;
    note_digits(cell, target);
    note_decimal_mark(cell, line);
    return;
  }
  target.values.push_back(std::numeric_limits<double>::quiet_NaN());
  if (is_meant_as_number(cell)) {
    seen_[column].number = true;
  } else if (!marks_missing_value(cell)) {
    seen_[column].text = true;
  }
  if (target.flaw.empty()) {
    target.flaw =
        line_message(origin_, line,
                     cell.empty() ? fmt::format("column {} is empty", target.name)
                                  : fmt::format("{} in column {} is not a {}number", excerpt(cell),
                                                target.name, value ? "finite " : ""));
  }
}

void ColumnReader::note_decimal_mark(std::string_view cell, std::size_t line) {
  if (cell.find(',') != std::string_view::npos) {
    comma_line_ = line;
    comma_is_decimal_ = comma_is_decimal_ || !may_group_thousands(cell, ',');
  } else if (cell.find('.') != std::string_view::npos) {
    point_line_ = line;
  }
  if (comma_line_ != 0 && point_line_ != 0) {
    reject_line(origin_, line,
                fmt::format("numbers have both commas (line {}) and points (line {}); use one "
                            "decimal mark, and none for thousands",
                            comma_line_, point_line_));
  }
}

RawTable ColumnReader::finish(bool comma_is_decimal) {
  if (comma_line_ != 0 && !comma_is_decimal_ && !comma_is_decimal) {
    reject_line(origin_, comma_line_,
                "the commas in the numbers may mark decimals or thousands; write decimal points");
  }
  std::vector<TableColumn> kept;
  for (std::size_t k = 0; k < seen_.size(); ++k) {
    TableColumn& column = table_.columns[k];
    if (!seen_[k].number && seen_[k].text) {
      column.role = "text";
      column.values.clear();
    } else if (!seen_[k].number) {
      column.flaw = fmt::format("{}: column {} has no values", origin_, column.name);
    }
    if (seen_[k].number || column.in_header) {
      kept.push_back(std::move(column));
    }
  }
  table_.columns = std::move(kept);
  return std::move(table_);
}

}  // namespace apem::input
