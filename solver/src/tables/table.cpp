#include "tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/decoding.hpp"
#include "input/text.hpp"
#include "tables/formats.hpp"
#include "tables/names.hpp"
#include "tables/plane.hpp"
#include "tables/position.hpp"

namespace apem {
namespace input {
namespace {

constexpr std::size_t max_file_mebibytes = 1024;

/// Curves become columns on the positions of the first, or of the one that the options name.
TableFile joined_curves(std::vector<RawTable> curves, TableOptions options,
                        std::string_view origin) {
  if (curves.size() >= max_columns) {
    throw InputError(fmt::format("{}: passes the limit of {} columns", origin, max_columns));
  }
  std::vector<TableColumn> quantities;
  for (const RawTable& curve : curves) {
    if (curve.columns.size() != 2) {
      throw InputError(fmt::format("{}: curve {} has no values", origin, quantities.size() + 1));
    }
    quantities.push_back(curve.columns.back());
  }
  auto base = static_cast<std::size_t>(find_column(quantities, options.position));
  if (base < curves.size()) {
    options.position.clear();
  } else {
    base = 0;
  }
  RawTable table = curves[base];
  table.columns.pop_back();
  for (std::size_t k = 0; k < curves.size(); ++k) {
    TableColumn& column = table.columns.emplace_back(quantities[k]);
    column.number = static_cast<int>(k) + 2;
    if (k != base && curves[k].columns.front().values != table.columns.front().values) {
      const std::string& option = options.position_option;
      column.values.assign(table.lines.size(), std::nan(""));
      column.flaw =
          fmt::format("{}: the curve {} lies on other positions than {}{}", origin, column.name,
                      quantities[base].name,
                      option.empty() ? "" : " (to use its own, name it with " + option + ")");
    }
  }
  return arrange(std::move(table), options, origin);
}

TableFile in_any_format(const std::vector<TableLine>& lines, const TableOptions& options,
                        std::string_view origin) {
  for (const auto read : {read_tecplot, read_clawpack}) {
    if (std::optional<RawTable> table = read(lines, origin, options.takes_plane)) {
      return line_or_plane(std::move(*table), options, origin);
    }
  }
  if (std::vector<RawTable> curves = read_curves(lines, origin); !curves.empty()) {
    return joined_curves(std::move(curves), options, origin);
  }
  return line_or_plane(read_rows(lines, origin), options, origin);
}

void require_distinct_names(const TableFile& file, std::string_view origin) {
  std::set<std::string> seen{lower(file.position.name), lower(file.position_y.name)};
  for (const TableColumn& column : file.columns) {
    if (!column.values.empty() && !seen.insert(lower(column.name)).second) {
      throw InputError(
          fmt::format("{}: two columns are named {} (letter case does not tell them apart)", origin,
                      excerpt(column.name)));
    }
  }
}

}  // namespace

TableFile parse_table_file(std::string bytes, std::string_view origin,
                           const TableOptions& options) {
  const std::string text = decode(std::move(bytes), origin);
  TableFile file = in_any_format(table_lines(text, origin), options, origin);
  require_distinct_names(file, origin);
  return file;
}

std::vector<Column> parse_table(std::string bytes, std::string_view origin) {
  TableFile file = parse_table_file(std::move(bytes), origin);
  if (!file.jump.empty()) {
    throw InputError(file.jump);
  }
  const bool has_header = file.position.in_header;
  const bool named = names_position(file.position.name);
  const bool is_x = (named || !has_header) && file.find("x") == nullptr;
  std::vector<Column> columns{{is_x ? "x" : file.position.name, std::move(file.position.values)}};
  for (TableColumn& column : file.columns) {
    const bool leading_counter = !named && column.number == 1 && !column.role.empty();
    if (column.values.empty() || leading_counter || (has_header && !column.in_header)) {
      continue;
    }
    if (!column.flaw.empty()) {
      throw InputError(column.flaw);
    }
    columns.push_back(
        {has_header || column.in_header ? column.name : numbered_column(column.number),
         std::move(column.values)});
  }
  if (columns.size() < 2) {
    throw InputError(fmt::format("{}: a table needs a named column beside the position", origin));
  }
  return columns;
}

}  // namespace input

const TableColumn* TableFile::find(std::string_view name) const {
  const std::ptrdiff_t index = input::find_column(columns, name);
  return index == std::ssize(columns) ? nullptr : &columns[static_cast<std::size_t>(index)];
}

TableFile read_table_file(const std::filesystem::path& file, const TableOptions& options) {
  return input::parse_table_file(input::read_bytes(file, input::max_file_mebibytes), file.string(),
                                 options);
}

std::vector<Column> read_table(const std::filesystem::path& file) {
  return input::parse_table(input::read_bytes(file, input::max_file_mebibytes), file.string());
}

}  // namespace apem
