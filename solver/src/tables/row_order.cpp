#include "tables/row_order.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "apem/solver/errors.hpp"
#include "tables/lines.hpp"

namespace apem::input {
namespace {

/// By the first step that is not zero.
bool falls(const std::vector<double>& x) {
  const auto step = std::ranges::adjacent_find(x, std::not_equal_to{});
  return step != x.end() && step[1] < step[0];
}

/// Blocks of a mesh often both list the node that they share.
bool are_alike(const TableFile& file, std::size_t a, std::size_t b) {
  return file.position.values[a] == file.position.values[b] &&
         std::ranges::all_of(file.columns, [&](const TableColumn& column) {
           return !column.role.empty() || !std::islessgreater(column.values[a], column.values[b]);
         });
}

}  // namespace

void keep_rows(TableColumn& column, const std::vector<std::size_t>& rows) {
  if (!column.values.empty()) {
    std::vector<double> kept(rows.size());
    std::ranges::transform(rows, kept.begin(), [&](std::size_t row) { return column.values[row]; });
    column.values = std::move(kept);
  }
}

bool is_constant(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, std::not_equal_to{}) == values.end();
}

bool is_monotone(const std::vector<double>& values, bool may_jump) {
  const double sign = falls(values) ? -1 : 1;
  for (std::size_t k = 1; k < values.size(); ++k) {
    const double step = sign * (values[k] - values[k - 1]);
    if (step < 0 || (step == 0 && (!may_jump || (k > 1 && values[k] == values[k - 2])))) {
      return false;
    }
  }
  return values.front() != values.back();
}

void order_rows(TableFile& file, const std::vector<std::size_t>& lines, bool unsorted,
                std::string_view origin) {
  const std::vector<double>& x = file.position.values;
  std::vector<std::size_t> rows(x.size());
  std::iota(rows.begin(), rows.end(), 0);
  if (unsorted) {
    std::ranges::sort(rows, {}, [&](std::size_t row) { return std::pair(x[row], row); });
  }
  const auto fault_at = [&](std::size_t k) {
    return line_message(origin, lines[rows[k]],
                        fmt::format("the position, {}, goes from {} to {}; it must rise or fall "
                                    "throughout, with one profile in a file",
                                    file.position.name, x[rows[k - 1]], x[rows[k]]));
  };
  if (is_constant(x)) {
    throw InputError(fault_at(1));
  }
  const auto repeats = std::ranges::unique(
      rows, [&](std::size_t a, std::size_t b) { return are_alike(file, a, b); });
  rows.erase(repeats.begin(), repeats.end());

  const double sign = !unsorted && falls(x) ? -1 : 1;
  for (std::size_t k = 1; k < rows.size(); ++k) {
    const double step = sign * (x[rows[k]] - x[rows[k - 1]]);
    if (step < 0 || (k > 1 && x[rows[k]] == x[rows[k - 2]])) {
      throw InputError(fault_at(k));
    }
    if (step == 0 && file.jump.empty()) {
      file.jump = fault_at(k);
    }
  }
  if (sign < 0) {
    std::ranges::reverse(rows);
  }
  for (TableColumn& column : file.columns) {
    keep_rows(column, rows);
  }
  keep_rows(file.position, rows);
}

}  // namespace apem::input
