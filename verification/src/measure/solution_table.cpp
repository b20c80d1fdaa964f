#include "measure/solution_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "apem/solver/errors.hpp"
#include "measure/outline.hpp"

namespace apem::verification {
namespace {

/// The even grid nearest to a table's positions, by least squares.
struct EvenGrid {
  explicit EvenGrid(const std::vector<double>& x) : gaps(static_cast<double>(x.size() - 1)) {
    double mean = 0;
    double moment = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      mean += (x[i] - x[0]) / (gaps + 1);
      moment += (static_cast<double>(i) - gaps / 2) * (x[i] - x[0]);
    }
    h = 12 * moment / (gaps * (gaps + 1) * (gaps + 2));
    first = x[0] + mean - h * gaps / 2;
    for (std::size_t i = 0; i < x.size(); ++i) {
      misfit = std::max(misfit, std::abs(x[i] - first - static_cast<double>(i) * h));
    }
    // Positions printed with four digits pass; a grid stretched on purpose does not.
    fits = misfit <= std::min(0.1 * h, 1e-3 * std::max(std::abs(x.front()), std::abs(x.back())));
  }

  double gaps;
  double first = 0;
  double h = 0;
  double misfit = 0;
  bool fits = false;
};

/// The cells between each end of the interval and the nearest position.
struct Margins {
  double left;
  double right;

  [[nodiscard]] double start(const EvenGrid& grid) const { return grid.first - left * grid.h; }
  [[nodiscard]] double end(const EvenGrid& grid) const {
    return grid.first + (grid.gaps + right) * grid.h;
  }
};

/// Moves the grids onto the interval of the one with most rows, if they all are that close to it.
bool share_interval(std::vector<EvenGrid>& grids, const Margins& margins) {
  const EvenGrid best = *std::ranges::max_element(grids, {}, &EvenGrid::gaps);
  const double start = margins.start(best);
  const double end = margins.end(best);
  const double rounding = std::ranges::max_element(grids, {}, &EvenGrid::misfit)->misfit;
  const double slack = std::min(4 * rounding + 1e-12 * (end - start), best.h / 4);
  const auto on_interval = [&](const EvenGrid& grid) {
    return std::abs(margins.start(grid) - start) <= slack &&
           std::abs(margins.end(grid) - end) <= slack;
  };
  if (!std::ranges::all_of(grids, on_interval)) {
    return false;
  }
  for (EvenGrid& grid : grids) {
    grid.h = (end - start) / (grid.gaps + margins.left + margins.right);
    grid.first = start + margins.left * grid.h;
  }
  return true;
}

/// The mean of the error of rounding, which is a quarter of the last printed place.
double printing_error(const TableColumn& column, double value) {
  const double leading_place = std::floor(std::log10(std::abs(value)));
  return std::pow(10, std::max<double>(column.last_place, leading_place + 1 - column.digits)) / 4;
}

std::size_t axes_of(const SolutionTable& table) { return table.file.is_plane() ? 2 : 1; }

void restore_axis(std::vector<SolutionTable>& tables, TableColumn TableFile::* axis) {
  std::vector<EvenGrid> grids;
  std::vector<std::vector<double>*> positions;
  for (SolutionTable& table : tables) {
    if (std::vector<double>& at = (table.file.*axis).values; at.size() > 1 && EvenGrid(at).fits) {
      grids.emplace_back(at);
      positions.push_back(&at);
    }
  }
  // Cell centres; nodes; periodic nodes less one end; interior nodes.
  constexpr std::array<Margins, 5> layouts{{{0.5, 0.5}, {0, 0}, {0, 1}, {1, 0}, {1, 1}}};
  for (const Margins& margins : layouts) {
    if (grids.empty() || share_interval(grids, margins)) {
      break;
    }
  }
  for (std::size_t t = 0; t < grids.size(); ++t) {
    for (std::size_t i = 0; i < positions[t]->size(); ++i) {
      (*positions[t])[i] = grids[t].first + static_cast<double>(i) * grids[t].h;
    }
  }
}

}  // namespace

double SolutionTable::spacing(std::size_t axis) const {
  return (along(axis).back() - along(axis).front()) / static_cast<double>(along(axis).size() - 1);
}

std::string SolutionTable::position_names() const {
  return joined({file.position.name, file.position_y.name}, " and ");
}

std::string SolutionTable::size_in_words() const {
  return file.is_plane() ? fmt::format("{} × {} points", x().size(), along(1).size())
                         : fmt::format("{} rows", x().size());
}

std::string SolutionTable::column_names() const {
  return joined(mapped(file.columns, &TableColumn::name));
}

void SolutionTable::refuse_column(std::string_view name) const {
  throw InputError(fmt::format("{}: no column '{}'; it has {}", origin, name, column_names()));
}

const TableColumn& SolutionTable::column(std::string_view name) const {
  const TableColumn* found = file.find(name);
  if (found == nullptr) {
    refuse_column(name);
  }
  if (!found->flaw.empty()) {
    throw InputError(found->flaw);
  }
  return *found;
}

Profile SolutionTable::profile(std::string_view name, Values kind) const {
  if (!file.jump.empty()) {
    throw InputError(file.jump + " (only a reference may give both sides of a jump)");
  }
  if (kind == Values::averages &&
      (!EvenGrid(x()).fits || (file.is_plane() && !EvenGrid(along(1)).fits))) {
    throw InputError(origin +
                     ": cell averages need evenly spaced centres, printed with enough digits; "
                     "only point values may lie on an uneven grid");
  }
  return {.x = x(), .values = column(name).values, .kind = kind, .y = along(1), .kind_y = kind};
}

bool SolutionTable::is_outline() const {
  if (file.is_plane()) {
    return false;
  }
  return !file.jump.empty() || std::ranges::any_of(file.columns, [&](const TableColumn& each) {
    return each.flaw.empty() && each.role.empty() && looks_like_outline(x(), each.values);
  });
}

void SolutionTable::supply(std::string_view name, Values kind, Sweep& sweep) const {
  const bool outline = is_outline();
  Profile reference =
      outline ? Profile{x(), column(name).values, Values::outline} : profile(name, kind);
  if (reference.kind != Values::averages && !reference.is_plane()) {
    reference.corners = corners_of(reference.x, reference.values, outline);
  }
  sweep.reference = std::make_shared<Profile>(std::move(reference));
  if (outline && !sweep.reference_error) {
    sweep.reference_error = 0;
  }
  // The short numbers of an outline, such as 0.125, are more likely exact than rounded.
  constexpr int exact_digits = 3;
  sweep.rounding = outline && column(name).digits <= exact_digits ? 0 : rounding(name);
}

double SolutionTable::rounding(std::string_view name) const {
  const TableColumn& quantity = column(name);
  const std::vector<double>& values = quantity.values;
  if (!varies(values)) {
    return 0;
  }
  double error = 0;
  double size = 0;
  for (const double value : values) {
    error += printing_error(quantity, value);
    size += std::abs(value);
  }
  // Even positions are restored. Others shift each value along its slope.
  for (std::size_t axis = 0; axis < axes_of(*this); ++axis) {
    const std::vector<double>& at = along(axis);
    const std::size_t step = axis == 0 ? 1 : x().size();
    const bool positions_matter = !EvenGrid(at).fits && !is_outline();
    for (std::size_t k = 0; positions_matter && k < values.size(); ++k) {
      if (const std::size_t i = k / step % at.size(); i > 0) {
        error += printing_error(axis == 0 ? file.position : file.position_y, at[i]) *
                 std::abs(values[k] - values[k - step]) / (at[i] - at[i - 1]);
      }
    }
  }
  return error / size;
}

SolutionTable read_solution(const std::filesystem::path& file, const TableOptions& options) {
  return {file.string(), read_table_file(file, options)};
}

void restore_positions(std::vector<SolutionTable>& tables) {
  restore_axis(tables, &TableFile::position);
  restore_axis(tables, &TableFile::position_y);
}

void require_cover(const SolutionTable& outer, const SolutionTable& inner,
                   bool outer_is_reference) {
  if (axes_of(outer) != axes_of(inner)) {
    const auto [plane, line] =
        outer.file.is_plane() ? std::pair(&outer, &inner) : std::pair(&inner, &outer);
    throw InputError(fmt::format("{} is a plane of {}, but {} is a line", plane->origin,
                                 plane->size_in_words(), line->origin));
  }
  for (std::size_t axis = 0; axis < axes_of(outer); ++axis) {
    const std::vector<double>& x = outer.along(axis);
    const std::vector<double>& inside = inner.along(axis);
    // An outline's gaps may be as long as the domain.
    const double gap =
        outer_is_reference && outer.is_outline()
            ? 0
            : std::max({outer.spacing(axis), x[1] - x[0], x.back() - x[x.size() - 2]});
    const double slack = 1.5 * std::max(gap, inner.spacing(axis));
    if (x.front() > inside.front() + slack || x.back() < inside.back() - slack) {
      throw InputError(fmt::format(
          "{} covers {} from {:g} to {:g}, but {} goes from {:g} to {:g} (the position is {}, {})",
          outer.origin, axis == 0 ? 'x' : 'y', x.front(), x.back(), inner.origin, inside.front(),
          inside.back(), outer.position_names(), outer.file.position_reason));
    }
  }
}

}  // namespace apem::verification
