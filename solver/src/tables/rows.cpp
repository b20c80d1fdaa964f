// Reads a table of rows. The last rows show what a row looks like; whatever
// stands above the first such row is a title or a header, or is refused as a damaged row.
#include <fmt/format.h>

#include <algorithm>
#include <compare>
#include <map>
#include <span>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/text.hpp"
#include "tables/formats.hpp"
#include "tables/header.hpp"
#include "tables/names.hpp"

namespace apem::input {
namespace {

struct Layout {
  char separator = ',';
  /// Whether each column holds numbers, up to the last that does.
  std::vector<bool> numeric;

  auto operator<=>(const Layout&) const = default;
};

std::vector<bool> numeric_cells(const Cells& cells) {
  std::vector<bool> numeric;
  for (const std::string_view cell : cells) {
    numeric.push_back(is_meant_as_number(cell));
  }
  while (!numeric.empty() && !numeric.back()) {
    numeric.pop_back();
  }
  return numeric;
}

/// By the separator that gives two or more numbers and leaves the fewest other cells.
std::optional<Layout> layout_of(std::string_view line) {
  std::optional<Layout> best;
  std::ptrdiff_t fewest = 0;
  for (const char separator : {';', ',', ' '}) {
    const Cells cells = split_cells(line, separator);
    const std::ptrdiff_t numbers = count_numbers(cells);
    const std::ptrdiff_t others = std::ssize(cells) - numbers - std::ranges::count(cells, "");
    if (numbers >= 2 && (!best || others < fewest)) {
      best = {separator, numeric_cells(cells)};
      fewest = others;
    }
  }
  return best;
}

Layout usual_layout(const std::vector<TableLine>& lines, std::string_view origin) {
  constexpr int sample = 25;
  std::map<Layout, int> votes;
  int voters = 0;
  for (auto line = lines.rbegin(); line != lines.rend() && voters < sample; ++line) {
    if (const auto layout = line->is_comment ? std::nullopt : layout_of(line->text)) {
      ++votes[*layout];
      ++voters;
    }
  }
  if (votes.empty()) {
    throw InputError(fmt::format("{}: {}", origin,
                                 lines.empty() ? "is empty"
                                               : "has no row of two or more numbers, separated by "
                                                 "commas, semicolons, tabs or spaces"));
  }
  const auto rank = [](const auto& vote) {
    return std::pair{vote.second, std::ranges::count(vote.first.numeric, true)};
  };
  return std::ranges::max_element(votes, {}, rank)->first;
}

/// It has a number or a missing value wherever the usual row has a number.
bool is_row_with_gaps(const TableLine& line, const Layout& layout, std::size_t width) {
  const Cells cells = split_cells(line.text, layout.separator);
  for (std::size_t k = 0; k < std::min(cells.size(), layout.numeric.size()); ++k) {
    if (layout.numeric[k] && !is_meant_as_number(cells[k]) && !marks_missing_value(cells[k])) {
      return false;
    }
  }
  return !line.is_comment && cells.size() == width && count_numbers(cells) > 0;
}

std::size_t find_first_row(const std::vector<TableLine>& lines, const Layout& layout) {
  auto row = std::ranges::find_if(lines, [&](const TableLine& line) {
    const Cells cells = split_cells(line.text, layout.separator);
    return !line.is_comment && count_numbers(cells) > 0 && numeric_cells(cells) == layout.numeric;
  });
  const std::size_t width = split_cells(row->text, layout.separator).size();
  while (row != lines.begin() && is_row_with_gaps(row[-1], layout, width)) {
    --row;
  }
  return static_cast<std::size_t>(row - lines.begin());
}

/// R quotes a row's name; printed without quotes, it is a word or a count. Where commas separate,
/// a cell too many is more likely a decimal comma.
bool may_have_row_names(std::span<const TableLine> rows, const Layout& layout) {
  const std::string_view first = rows.front().text;
  const auto count = [&](const TableLine& row) {
    return cell_number(split_cells(row.text, ' ').front()).value_or(-1);
  };
  return (first.starts_with('"') && !first.ends_with('"')) || !layout.numeric.front() ||
         (layout.separator == ' ' && rows.size() > 1 &&
          (count(rows[0]) == 0 || count(rows[0]) == 1) && count(rows[1]) == count(rows[0]) + 1);
}

/// Refuses a line above the first row that may be a damaged row, or a header that does not fit.
void require_title(const TableLine& line, const Layout& layout, bool under_header,
                   std::string_view origin) {
  const Cells cells = split_cells(line.text, layout.separator);
  const std::ptrdiff_t numbers = count_numbers(cells);
  const bool mostly_numbers = cells.size() > 1 && 2 * numbers >= std::ssize(cells);
  if (numbers > 0 && (under_header || mostly_numbers || cells.size() == layout.numeric.size())) {
    const auto odd = std::ranges::find_if(cells, [](auto cell) { return !cell_number(cell); });
    reject_line(origin, line.number,
                fmt::format("{}; mend the row, or start the line with # if it is a remark",
                            odd == cells.end()
                                ? fmt::format("has {} cells, unlike the rows below", cells.size())
                            : odd->empty() ? "has an empty cell"
                                           : excerpt(*odd) + " is not a number"));
  }
  if (!under_header && numbers == 0 && cells.size() > 1 && names_position(cells.front())) {
    reject_line(
        origin, line.number,
        fmt::format("the header has {} names but the rows have {} cells; look for a "
                    "missing name, or a separator inside the numbers",
                    std::ssize(cells) - std::ranges::count(cells, ""), layout.numeric.size()));
  }
}

RawTable read_cells(std::span<const TableLine> rows, const Layout& layout,
                    const std::vector<std::string>& names, std::string_view origin) {
  ColumnReader reader(names, origin);
  for (const TableLine& row : rows) {
    if (row.is_comment || same_letters(row.text, "end")) {
      continue;
    }
    Cells cells = split_cells(row.text, layout.separator);
    if (cells.size() < layout.numeric.size()) {
      require_width(cells, layout.numeric.size(), row, origin);
    }
    for (std::size_t k = names.size(); k < cells.size(); ++k) {
      if (is_meant_as_number(cells[k])) {
        reject_line(origin, row.number,
                    fmt::format("cell {} is {}, where other rows have no number", k + 1,
                                excerpt(cells[k])));
      }
    }
    cells.resize(names.size());
    for (std::size_t k = 0; k < cells.size(); ++k) {
      reader.read(k, cells[k], row.number);
    }
  }
  return reader.finish(layout.separator == ';');
}

/// COMSOL's aligned columns are headed "rho (kg/m^3) @ t=0.1". The name alone is kept, if that
/// tells them apart.
void shorten(std::vector<std::string>& names) {
  std::vector<std::string> bare;
  for (const std::string& name : names) {
    bare.emplace_back(bare_name(name));
  }
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (std::ranges::count(bare, bare[k]) == 1) {
      names[k] = bare[k];
    }
  }
}

/// A lone curve of VisIt has its name in a comment, which only the file's suffix or a well-known
/// name tells from a title.
void name_lone_curve(RawTable& table, std::span<const TableLine> preamble,
                     std::string_view origin) {
  if (table.columns.size() != 2 || preamble.empty() || !preamble.back().is_comment) {
    return;
  }
  const std::string_view name = preamble.back().text;
  if (origin.ends_with(".curve") || origin.ends_with(".ultra") ||
      kind_of(name) == NameKind::quantity) {
    table.columns[1].name = name;
    table.position_first = true;
  }
}

}  // namespace

RawTable read_rows(const std::vector<TableLine>& lines, std::string_view origin) {
  const Layout layout = usual_layout(lines, origin);
  const std::span preamble = std::span(lines).first(find_first_row(lines, layout));
  const std::span rows = std::span(lines).subspan(preamble.size());
  const std::size_t width = split_cells(rows.front().text, layout.separator).size();
  const std::optional<Header> header = find_header(
      preamble, {layout.separator, layout.numeric.size(), width, may_have_row_names(rows, layout)});
  for (const TableLine& line : preamble) {
    const bool under_header = header && line.number > header->line->number;
    if (!line.is_comment && (!header || under_header)) {
      require_title(line, layout, under_header, origin);
    }
  }

  std::vector<std::string> names = header ? header->names : std::vector<std::string>(width);
  const bool comsol = is_from_comsol(preamble);
  if (comsol && layout.separator == ' ') {
    shorten(names);
  }
  RawTable table = read_cells(rows, layout, names, origin);
  // Fluent's tables start with one of these.
  table.unsorted = comsol || names.front() == "nodenumber" || names.front() == "cellnumber";
  if (!header) {
    name_lone_curve(table, preamble, origin);
  }
  return table;
}

}  // namespace apem::input
