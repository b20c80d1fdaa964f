// Finds a table's separator, rows and header. The last rows show what a row looks like; whatever
// stands above the first such row is a title or a header, or is refused as a damaged row.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "apem/solver/errors.hpp"
#include "input/decoding.hpp"
#include "input/table_text.hpp"
#include "input/text.hpp"

namespace apem::input {
namespace {

using Cells = std::vector<std::string_view>;
/// A separator, and which cells hold numbers.
using Shape = std::pair<char, std::vector<bool>>;

constexpr std::size_t max_columns = 1000;

std::ptrdiff_t count_numbers(const Cells& cells) {
  return std::ranges::count_if(cells, [](auto cell) { return cell_number(cell).has_value(); });
}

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
std::optional<Shape> shape_of(std::string_view line) {
  std::optional<Shape> best;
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

Shape usual_shape(const std::vector<TableLine>& lines, std::string_view origin) {
  constexpr int sample = 25;
  std::map<Shape, int> votes;
  int voters = 0;
  for (auto line = lines.rbegin(); line != lines.rend() && voters < sample; ++line) {
    if (const auto shape = line->is_comment ? std::nullopt : shape_of(line->text)) {
      ++votes[*shape];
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
    return std::pair{vote.second, std::ranges::count(vote.first.second, true)};
  };
  return std::ranges::max_element(votes, {}, rank)->first;
}

bool is_unit(std::string_view name) { return name.starts_with('[') || name.starts_with('('); }

std::vector<std::string> split_names(std::string_view line, char separator) {
  std::vector<std::string> names;
  for (const std::string_view cell : split_cells(line, separator)) {
    if (separator == ' ' && is_unit(cell) && !names.empty() && !is_unit(names.back())) {
      names.back() += " " + std::string(cell);
    } else {
      names.emplace_back(cell);
    }
  }
  while (!names.empty() && names.back().empty()) {
    names.pop_back();
  }
  return names;
}

struct Header {
  const TableLine* line;
  std::vector<std::string> names;

  [[nodiscard]] bool has_position() const { return std::ranges::any_of(names, names_position); }
};

/// The line as a header, if it has a name for each column and no number.
std::optional<Header> as_header(const TableLine& line, const TableLayout& layout,
                                std::size_t cells_in_row) {
  for (const char separator : {layout.separator, '\t', ',', ';', ' '}) {
    std::vector<std::string> names = split_names(line.text, separator);
    if (names.size() >= layout.numeric.size() && names.size() <= cells_in_row &&
        count_numbers({names.begin(), names.end()}) == 0) {
      if (separator == ' ') {
        // "x, n, u" over columns that blanks separate.
        std::ranges::for_each(names,
                              [](auto& name) { name.erase(name.find_last_not_of(",;") + 1); });
      }
      return Header{&line, std::move(names)};
    }
  }
  return {};
}

/// The lowest line that fits, unless it is a row of units or a remark under the one that names x.
std::optional<Header> find_header(std::span<const TableLine> preamble, const TableLayout& layout,
                                  std::size_t cells_in_row) {
  std::optional<Header> header;
  for (const TableLine& line : preamble) {
    std::optional<Header> next = as_header(line, layout, cells_in_row);
    if (!next) {
      continue;
    }
    const bool is_aside = header && header->has_position() && !next->has_position() &&
                          (!header->line->is_comment || line.is_comment || is_unit(line.text));
    if (!is_aside) {
      header = std::move(next);
    }
  }
  return header;
}

/// Refuses a line above the first row that may be a damaged row, or a header that does not fit.
void require_title(const TableLine& line, const TableLayout& layout, bool under_header,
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
    reject_line(origin, line.number,
                fmt::format("the header has {} names but the rows have {} cells; look for a "
                            "missing name, or a separator inside the numbers",
                            cells.size(), layout.numeric.size()));
  }
}

}  // namespace

TableLayout find_layout(const std::vector<TableLine>& lines, std::string_view origin) {
  TableLayout layout;
  std::tie(layout.separator, layout.numeric) = usual_shape(lines, origin);
  const auto first_row = std::ranges::find_if(lines, [&](const TableLine& line) {
    const Cells cells = split_cells(line.text, layout.separator);
    return !line.is_comment && count_numbers(cells) > 0 && numeric_cells(cells) == layout.numeric;
  });
  layout.first_row = static_cast<std::size_t>(first_row - lines.begin());
  if (layout.numeric.size() > max_columns) {
    reject_line(origin, first_row->number,
                fmt::format("passes the limit of {} columns", max_columns));
  }

  const std::span preamble(lines.begin(), first_row);
  auto header =
      find_header(preamble, layout, split_cells(first_row->text, layout.separator).size());
  for (const TableLine& line : preamble) {
    const bool under_header = header && line.number > header->line->number;
    if (!line.is_comment && (!header || under_header)) {
      require_title(line, layout, under_header, origin);
    }
  }
  if (header) {
    require_decoded(header->line->text, fmt::format("{}: line {}", origin, header->line->number));
    layout.names = std::move(header->names);
  }
  return layout;
}

}  // namespace apem::input
