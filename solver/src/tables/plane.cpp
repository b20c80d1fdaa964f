#include "tables/plane.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/text.hpp"
#include "tables/lines.hpp"
#include "tables/names.hpp"
#include "tables/position.hpp"
#include "tables/row_order.hpp"

namespace apem::input {
namespace {

/// The columns of x and of y.
struct PlaneAxes {
  std::array<std::size_t, 2> columns;
  std::string reason;
};

bool may_be_axis(const TableColumn& column) {
  return column.flaw.empty() && !is_constant(column.values);
}

bool names_second_axis(std::string_view name) {
  const std::string stem = lower(trim(name.substr(0, name.find_first_of("[("))));
  return kind_of(name) == NameKind::other_axis || stem == "y" || stem == "yc" || stem == "x2";
}

/// Those that the options name as "X,Y"; else x and y by their names; else, with no header, the
/// first two.
std::optional<PlaneAxes> plane_axes(const RawTable& table, const TableOptions& options) {
  const std::vector<TableColumn>& columns = table.columns;
  const auto first_that = [&](const auto& fits) {
    return static_cast<std::size_t>(std::ranges::find_if(columns, fits) - columns.begin());
  };
  const auto asked_as = [&](std::string_view name) {
    const auto found = static_cast<std::size_t>(find_column(columns, trim(name)));
    return found < columns.size() ? found : first_that([&](const TableColumn& column) {
      return trim(name) == std::to_string(column.number);
    });
  };
  const std::string_view asked = options.position;
  const std::size_t comma = asked.find(',');
  PlaneAxes axes{{first_that([](const TableColumn& column) {
                    return kind_of(column.name) <= NameKind::first_axis ||
                           same_letters(column.name, "x1");
                  }),
                  first_that([](const TableColumn& column) {
                    return may_be_axis(column) && names_second_axis(column.name);
                  })},
                 "by their names"};
  if (std::ranges::none_of(columns, &TableColumn::in_header)) {
    axes = {{0, 1}, "as the first two columns"};
  }
  if (const std::size_t x = asked_as(asked.substr(0, comma));
      !asked.empty() && (x < columns.size() || !options.position_is_optional)) {
    axes = {
        {x, comma == std::string_view::npos ? axes.columns[1] : asked_as(asked.substr(comma + 1))},
        "as asked"};
  }
  const bool usable = std::ranges::all_of(
      axes.columns, [&](std::size_t k) { return k < columns.size() && may_be_axis(columns[k]); });
  return usable && axes.columns[0] != axes.columns[1] ? std::optional(axes) : std::nullopt;
}

/// The different values of a coordinate, and which of them each row has.
struct GridLines {
  /// Values within `noise` of the extent are one, as where a mesh computes each centre apart.
  GridLines(const std::vector<double>& values, double noise) : of_row(values.size()) {
    std::vector<std::size_t> rows(values.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::sort(rows, {}, [&](std::size_t row) { return values[row]; });
    const double slack = noise * values[rows.back()] - noise * values[rows.front()];
    for (const std::size_t row : rows) {
      if (at.empty() || values[row] - at.back() > slack) {
        at.push_back(values[row]);
      }
      of_row[row] = at.size() - 1;
    }
  }

  std::vector<double> at;
  std::vector<std::size_t> of_row;
};

struct PlanePoints {
  GridLines x;
  GridLines y;

  [[nodiscard]] std::size_t count() const { return x.at.size() * y.at.size(); }
  [[nodiscard]] std::size_t of_row(std::size_t row) const {
    return x.of_row[row] + x.at.size() * y.of_row[row];
  }
};

/// Nothing, unless the rows would fill most of a grid.
std::optional<PlanePoints> plane_points(const RawTable& table, const PlaneAxes& axes) {
  const auto with_noise = [&](double noise) {
    return PlanePoints{{table.columns[axes.columns[0]].values, noise},
                       {table.columns[axes.columns[1]].values, noise}};
  };
  const std::size_t rows = table.lines.size();
  PlanePoints points = with_noise(0);
  if (points.count() > rows) {
    points = with_noise(1e-6);
  }
  return 3 * points.count() <= 4 * rows ? std::optional(std::move(points)) : std::nullopt;
}

void give_role_on_plane(TableColumn& column) {
  if (!column.role.empty() || !column.flaw.empty()) {
    return;
  }
  const NameKind kind = kind_of(column.name);
  const bool whole =
      std::ranges::all_of(column.values, [](double v) { return v == std::floor(v); });
  const bool varies = !is_constant(column.values);
  if (kind == NameKind::other_axis || kind == NameKind::path ||
      (same_letters(column.name, "z") && !varies)) {
    column.role = "a coordinate";
  } else if (whole && (kind == NameKind::counter ||
                       (varies && (kind == NameKind::maybe_counter ||
                                   (!column.in_header && column.number == 1))))) {
    column.role = "an index or flag";
  }
}

/// The row of each point. Blocks of a mesh may both list a point that they share.
std::vector<std::size_t> rows_of_points(const TableFile& file, const PlanePoints& points,
                                        const std::vector<std::size_t>& lines,
                                        std::string_view origin) {
  const auto place = [&](std::size_t point) {
    return fmt::format("{} = {}, {} = {}", file.position.name,
                       points.x.at[point % points.x.at.size()], file.position_y.name,
                       points.y.at[point / points.x.at.size()]);
  };
  const std::size_t none = lines.size();
  std::vector<std::size_t> rows(points.count(), none);
  for (std::size_t row = 0; row < lines.size(); ++row) {
    std::size_t& first = rows[points.of_row(row)];
    first = std::min(first, row);
    if (std::ranges::any_of(file.columns, [&](const TableColumn& column) {
          return column.role.empty() &&
                 std::islessgreater(column.values[first], column.values[row]);
        })) {
      reject_line(
          origin, lines[row],
          fmt::format("gives other values at {} than line {} does; keep one plane in a file",
                      place(points.of_row(row)), lines[first]));
    }
  }
  if (const auto gap = std::ranges::find(rows, none); gap != rows.end()) {
    throw InputError(
        fmt::format("{}: has no row at {}; a plane needs one at each of its {} × {} points", origin,
                    place(static_cast<std::size_t>(gap - rows.begin())), points.x.at.size(),
                    points.y.at.size()));
  }
  return rows;
}

TableFile as_plane(RawTable table, const PlaneAxes& axes, const PlanePoints& points,
                   std::string_view origin) {
  TableFile file{.position = {}, .position_reason = axes.reason};
  for (std::size_t k = 0; k < table.columns.size(); ++k) {
    TableColumn& column = table.columns[k];
    if (k == axes.columns[0] || k == axes.columns[1]) {
      column.values = (k == axes.columns[0] ? points.x : points.y).at;
      (k == axes.columns[0] ? file.position : file.position_y) = std::move(column);
    } else {
      give_role_on_plane(file.columns.emplace_back(std::move(column)));
    }
  }
  if (std::ranges::count(file.columns, "", &TableColumn::role) == 0) {
    throw InputError(fmt::format("{}: a plane needs a quantity beside {} and {}", origin,
                                 file.position.name, file.position_y.name));
  }
  const std::vector<std::size_t> rows = rows_of_points(file, points, table.lines, origin);
  for (TableColumn& column : file.columns) {
    keep_rows(column, rows);
  }
  return file;
}

}  // namespace

TableFile line_or_plane(RawTable table, const TableOptions& options, std::string_view origin) {
  const std::optional<PlaneAxes> axes = plane_axes(table, options);
  const std::optional<PlanePoints> points = axes ? plane_points(table, *axes) : std::nullopt;
  if (!axes || !points) {
    return arrange(std::move(table), options, origin);
  }
  try {
    if (!table.plane) {
      return arrange(table, options, origin);
    }
  } catch (const InputError& error) {
    // Two columns alone are a position and a quantity, whatever their values.
    if (table.columns.size() == 2) {
      throw;
    }
    if (!options.takes_plane) {
      throw InputError(
          fmt::format("{} (it looks like a plane of {} × {} points, but a line is needed)",
                      error.what(), points->x.at.size(), points->y.at.size()));
    }
  }
  return as_plane(std::move(table), *axes, *points, origin);
}

}  // namespace apem::input
