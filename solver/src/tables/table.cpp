#include "apem/solver/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/decoding.hpp"
#include "input/number.hpp"
#include "input/table_text.hpp"
#include "input/text.hpp"

namespace apem {
namespace input {
namespace {

constexpr std::size_t max_file_mebibytes = 1024;

bool marks_missing_value(std::string_view cell) {
  return std::ranges::any_of(std::array{"", "n/a", "na", "null", "none"},
                             [&](const char* mark) { return same_letters(cell, mark); });
}

/// Reads rows of one layout into columns, and refuses any cell that it is not sure of.
class RowReader {
 public:
  RowReader(const TableLayout& layout, std::string_view origin) : layout_(layout), origin_(origin) {
    for (std::size_t k = 0; k < layout.numeric.size(); ++k) {
      const std::string unnamed = k == 0 ? "x" : fmt::format("column{}", k + 1);
      columns_.push_back({layout.names.empty() ? unnamed : layout.names[k], {}});
    }
  }

  void read(const TableLine& line) {
    line_ = line.number;
    const std::vector<std::string_view> cells = split_cells(line.text, layout_.separator);
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (k < columns_.size() && layout_.numeric[k]) {
        columns_[k].values.push_back(number(cells[k], columns_[k].name));
      } else if (is_meant_as_number(cells[k])) {
        reject(fmt::format("cell {} is {}, where other rows have no number", k + 1,
                           excerpt(cells[k])));
      } else if (!marks_missing_value(cells[k])) {
        text_columns_.insert(k);
      }
    }
    if (cells.size() < columns_.size()) {
      reject(fmt::format("has {} cells, where other rows have {}", cells.size(), columns_.size()));
    }
  }

  /// The columns that have both numbers and a name.
  std::vector<Column> finish() {
    if (comma_line_ != 0 && !comma_is_decimal_ && layout_.separator != ';') {
      reject_line(origin_, comma_line_,
                  "the commas in the numbers may mark decimals or thousands; write decimal points");
    }
    for (std::size_t k = 0; k < layout_.names.size(); ++k) {
      const bool has_numbers = k < columns_.size() && layout_.numeric[k];
      if (!has_numbers && !layout_.names[k].empty() && !text_columns_.contains(k)) {
        throw InputError(fmt::format("{}: column {} has no values; fill it or remove it", origin_,
                                     layout_.names[k]));
      }
    }
    std::erase_if(columns_, [](const Column& c) { return c.values.empty() || c.name.empty(); });
    return std::move(columns_);
  }

 private:
  double number(std::string_view cell, const std::string& column) {
    const std::optional<double> value = cell_number(cell);
    if (!value || !std::isfinite(*value)) {
      reject(cell.empty() ? fmt::format("column {} is empty", column)
                          : fmt::format("{} in column {} is not a {}number", excerpt(cell), column,
                                        value ? "finite " : ""));
    }
    if (cell.find(',') != std::string_view::npos) {
      comma_line_ = line_;
      comma_is_decimal_ = comma_is_decimal_ || !may_group_thousands(cell, ',');
    } else if (cell.find('.') != std::string_view::npos) {
      point_line_ = line_;
    }
    if (comma_line_ != 0 && point_line_ != 0) {
      reject(
          fmt::format("numbers have both commas (line {}) and points (line {}); use one decimal "
                      "mark, and none for thousands",
                      comma_line_, point_line_));
    }
    return *value;
  }

  [[noreturn]] void reject(std::string_view cause) const { reject_line(origin_, line_, cause); }

  const TableLayout& layout_;
  std::string_view origin_;
  std::vector<Column> columns_;
  std::set<std::size_t> text_columns_;
  std::size_t line_ = 0;
  std::size_t comma_line_ = 0;
  std::size_t point_line_ = 0;
  bool comma_is_decimal_ = false;
};

/// Moves the position to the front: the column so named, or else the first that is no row number.
void put_position_first(std::vector<Column>& columns) {
  auto position = std::ranges::find_if(columns, [](auto& c) { return same_letters(c.name, "x"); });
  if (position == columns.end()) {
    position = std::ranges::find_if(columns, names_position, &Column::name);
  }
  if (position != columns.end()) {
    position->name.assign(1, 'x');
    std::rotate(columns.begin(), position, position + 1);
  }
  const std::set<std::string> counters{"i", "j", "k", "id", "index", "cell", "row"};
  if (!columns.empty() && counters.contains(lower(columns.front().name))) {
    columns.erase(columns.begin());
  }
}

void require_distinct_names(const std::vector<Column>& columns, std::string_view origin) {
  std::set<std::string> seen;
  for (const Column& column : columns) {
    if (!seen.insert(lower(column.name)).second) {
      throw InputError(
          fmt::format("{}: two columns are named {} (letter case does not tell them apart)", origin,
                      excerpt(column.name)));
    }
  }
}

void make_increasing(std::vector<Column>& columns, std::span<const TableLine> rows,
                     std::string_view origin) {
  const auto& [name, x] = columns.front();
  const bool falls = x[1] < x[0];
  for (std::size_t k = 1; k < x.size(); ++k) {
    if (falls ? x[k] >= x[k - 1] : x[k] <= x[k - 1]) {
      reject_line(origin, rows[k].number,
                  fmt::format("the position, {}, goes from {} to {}; it must rise or fall "
                              "throughout, with one profile in a file",
                              name, x[k - 1], x[k]));
    }
  }
  if (falls) {
    for (Column& column : columns) {
      std::ranges::reverse(column.values);
    }
  }
}

}  // namespace

std::vector<Column> parse_table(std::string bytes, std::string_view origin) {
  const std::string text = decode(std::move(bytes), origin);
  std::vector<TableLine> lines = table_lines(text, origin);
  const TableLayout layout = find_layout(lines, origin);
  lines.erase(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(layout.first_row));
  std::erase_if(lines, [](const TableLine& line) { return line.is_comment; });

  RowReader reader(layout, origin);
  for (const TableLine& line : lines) {
    reader.read(line);
  }
  std::vector<Column> columns = reader.finish();
  require_distinct_names(columns, origin);
  put_position_first(columns);
  if (columns.size() < 2 || lines.size() < 2) {
    throw InputError(
        fmt::format("{}: a table needs two rows, and a named column beside the position", origin));
  }
  make_increasing(columns, lines, origin);
  return columns;
}

}  // namespace input

std::vector<Column> read_table(const std::filesystem::path& file) {
  return input::parse_table(input::read_bytes(file, input::max_file_mebibytes), file.string());
}

}  // namespace apem
