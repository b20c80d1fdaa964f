// Clawpack's fort.q. Each patch has lines of "VALUE NAME", then a row for each cell and no
// position: cell i is centred at xlow + (i + ½) dx. On a plane, i varies fastest.
#include <fmt/format.h>

#include <cmath>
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

  [[nodiscard]] bool is_plane() const { return keys.contains("my"); }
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

void require_plain(const Patch& patch, const Patch& first, bool takes_plane,
                   std::string_view origin) {
  if (patch.is_plane() && !(takes_plane && first.is_plane())) {
    reject_line(origin, patch.line, "this Clawpack patch has more than one dimension");
  }
  if (patch.keys.contains("mz")) {
    reject_line(origin, patch.line, "this Clawpack patch has three dimensions");
  }
  if (patch.number("dx", origin) != first.number("dx", origin)) {
    reject_line(
        origin, patch.line,
        "this Clawpack patch is of another level; an order needs runs with no adaptive refinement");
  }
  const double cells =
      patch.number("mx", origin) * (first.is_plane() ? patch.number("my", origin) : 1);
  if (patch.rows.empty() || cells != static_cast<double>(patch.rows.size())) {
    reject_line(origin, patch.line,
                fmt::format("this Clawpack patch declares {} cells, but {} rows follow", cells,
                            patch.rows.size()));
  }
}

}  // namespace

std::optional<RawTable> read_clawpack(const std::vector<TableLine>& lines, std::string_view origin,
                                      bool takes_plane) {
  const std::vector<Patch> patches = patches_of(lines);
  if (patches.empty()) {
    return {};
  }
  for (const Patch& patch : patches) {
    require_plain(patch, patches.front(), takes_plane, origin);
  }
  const std::size_t axes = patches.front().is_plane() ? 2 : 1;
  std::vector<std::string> names{"x", "y"};
  names.resize(axes);
  for (std::size_t k = split_cells(patches.front().rows.front()->text, ' ').size(); k > 0; --k) {
    names.push_back(fmt::format("q{}", names.size() + 1 - axes));
  }
  ColumnReader reader(names, origin);
  for (const Patch& patch : patches) {
    const double width = patch.number("mx", origin);
    double cell = 0;
    for (const TableLine* row : patch.rows) {
      const Cells cells = split_cells(row->text, ' ');
      require_width(cells, names.size() - axes, *row, origin);
      for (std::size_t axis = 0; axis < axes; ++axis) {
        const double count = axis == 0 ? std::fmod(cell, width) : std::floor(cell / width);
        const double centre = patch.number(names[axis] + "low", origin) +
                              (count + 0.5) * patch.number("d" + names[axis], origin);
        reader.read(axis, fmt::format("{:.16e}", centre), row->number);
      }
      for (std::size_t k = 0; k < cells.size(); ++k) {
        reader.read(k + axes, cells[k], row->number);
      }
      ++cell;
    }
  }
  RawTable table = reader.finish();
  table.position_first = true;
  table.unsorted = true;
  table.plane = axes == 2;
  return table;
}

}  // namespace apem::input
