// Clawpack's fort.q. Each patch has lines of "VALUE NAME", then a row for each cell and no
// position: cell i is centred at xlow + (i + ½) dx.
#include <fmt/format.h>

#include <map>
#include <string>

#include "input/text.hpp"
#include "tables/formats.hpp"

namespace apem::input {
namespace {

struct Patch {
  std::size_t line = 0;
  std::map<std::string, double> keys{};
  std::vector<const TableLine*> rows{};

  [[nodiscard]] double number(const std::string& key, std::string_view origin) const {
    const auto found = keys.find(key);
    if (found == keys.end()) {
      reject_line(origin, line, fmt::format("this Clawpack patch has no {}", key));
    }
    return found->second;
  }
};

bool starts_patch(const Cells& cells) {
  return cells.size() == 2 &&
         (same_letters(cells[1], "patch_number") || same_letters(cells[1], "grid_number"));
}

std::vector<Patch> patches_of(const std::vector<TableLine>& lines) {
  std::vector<Patch> patches;
  for (const TableLine& line : lines) {
    if (line.is_comment) {
      continue;
    }
    const Cells cells = split_cells(line.text, ' ');
    if (starts_patch(cells)) {
      patches.push_back({line.number});
    } else if (patches.empty()) {
      break;
    } else if (const auto value = cell_number(cells[0]); value && patches.back().rows.empty() &&
                                                         cells.size() == 2 &&
                                                         !is_meant_as_number(cells[1])) {
      patches.back().keys[lower(cells[1])] = *value;
    } else {
      patches.back().rows.push_back(&line);
    }
  }
  return patches;
}

void require_plain(const Patch& patch, const Patch& first, std::string_view origin) {
  if (patch.keys.contains("my")) {
    reject_line(origin, patch.line, "this Clawpack patch has more than one dimension");
  }
  if (patch.number("dx", origin) != first.number("dx", origin)) {
    reject_line(
        origin, patch.line,
        "this Clawpack patch is of another level; an order needs runs with no adaptive refinement");
  }
  if (patch.rows.empty() || patch.number("mx", origin) != static_cast<double>(patch.rows.size())) {
    reject_line(origin, patch.line,
                fmt::format("this Clawpack patch declares {} cells, but {} rows follow",
                            patch.number("mx", origin), patch.rows.size()));
  }
}

}  // namespace

std::optional<RawTable> read_clawpack(const std::vector<TableLine>& lines,
                                      std::string_view origin) {
  const std::vector<Patch> patches = patches_of(lines);
  if (patches.empty()) {
    return {};
  }
  for (const Patch& patch : patches) {
    require_plain(patch, patches.front(), origin);
  }
  std::vector<std::string> names{"x"};
  for (std::size_t k = split_cells(patches.front().rows.front()->text, ' ').size(); k > 0; --k) {
    names.push_back(fmt::format("q{}", names.size()));
  }
  ColumnReader reader(names, origin);
  for (const Patch& patch : patches) {
    double centre = 0.5;
    for (const TableLine* row : patch.rows) {
      const Cells cells = split_cells(row->text, ' ');
      require_width(cells, names.size() - 1, *row, origin);
      const double x = patch.number("xlow", origin) + centre++ * patch.number("dx", origin);
      reader.read(0, fmt::format("{:.16e}", x), row->number);
      for (std::size_t k = 0; k < cells.size(); ++k) {
        reader.read(k + 1, cells[k], row->number);
      }
    }
  }
  RawTable table = reader.finish();
  table.position_first = true;
  table.unsorted = true;
  return table;
}

}  // namespace apem::input
