#include "case/initial_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "apem/solver/errors.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

constexpr std::string_view key = "initial.table";

/// The two rows around a place, and how far it lies from the first towards the second.
struct RowPair {
  std::size_t first = 0;
  std::size_t second = 0;
  double fraction = 0;
};

RowPair rows_around(const std::vector<double>& rows, const Grid& line, double x) {
  if (rows.empty()) {
    return {};
  }
  const auto right = static_cast<std::size_t>(std::ranges::upper_bound(rows, x) - rows.begin());
  if (right > 0 && right < rows.size()) {
    return {right - 1, right, (x - rows[right - 1]) / (rows[right] - rows[right - 1])};
  }
  const std::size_t last = rows.size() - 1;
  const double gap = rows.front() + line.length() - rows.back();
  if (line.boundary == Boundary::periodic && gap > 0) {
    const double past_the_end = (right == 0 ? x + line.length() : x) - rows.back();
    return {last, 0, std::clamp(past_the_end / gap, 0.0, 1.0)};
  }
  return right == 0 ? RowPair{} : RowPair{last, last};
}

/// Of the values f(0), f(1) and so on, at the places x.
template <class Values>
InitialTable::Doubt doubt_along(const std::vector<double>& x, const Values& f, double length) {
  // Over a gap Δ the error reaches f″ Δ²/8, and sums to f″ Δ³/12. Each bound is twice its estimate.
  InitialTable::Doubt found;
  double turning = 0;
  double widest = 0;
  double narrowest = length;
  for (std::size_t k = 1; k + 1 < x.size(); ++k) {
    const double left = x[k] - x[k - 1];
    const double right = x[k + 1] - x[k];
    if (left > 0 && right > 0) {
      const double turn = std::fabs((f(k + 1) - f(k)) / right - (f(k) - f(k - 1)) / left);
      const double wider = std::max(left, right);
      found.anywhere = std::max(found.anywhere, turn * wider * wider / (2 * (left + right)));
      turning += turn;
      widest = std::max(widest, wider);
      narrowest = std::min({narrowest, left, right});
    }
  }
  found.in_mean = turning * (widest * widest - narrowest * narrowest) / (12 * length);
  return found;
}

/// The other position of a plane that is one cell wide.
bool is_fixed_position(const TableColumn& column) {
  return (input::same_letters(column.name, "x") || input::same_letters(column.name, "y")) &&
         std::ranges::adjacent_find(column.values, std::not_equal_to{}) == column.values.end();
}

}  // namespace

InitialTable::InitialTable(const Settings& settings, const Grid& grid) : grid_(grid) {
  if (!settings.has(key)) {
    return;
  }
  table_ = read_table_file(settings.path(key), {.takes_plane = grid.is_plane()});
  positions_ = {table_.position.values, table_.position_y.values};
  if (grid.is_plane() && !table_.is_plane()) {
    std::erase_if(table_.columns, is_fixed_position);
    if (input::same_letters(table_.position.name, "y")) {
      std::swap(positions_[0], positions_[1]);
    }
  }
}

void InitialTable::check(const Settings& settings, const Model& model) const {
  if (settings.has(key)) {
    check_columns(settings, model);
    check_range(settings, 0);
    check_range(settings, 1);
  }
}

void InitialTable::check_columns(const Settings& settings, const Model& model) const {
  std::vector<std::string> known = unknown_names(model);
  known.emplace_back("background");
  for (const Species& species : model.species) {
    for (const std::string velocity : {"ux_", "uy_", "uz_"}) {
      known.push_back(velocity + species.name);
      if (profile(known.back()) && profile("n" + known.back())) {
        settings.reject(key, fmt::format("{0} has both {1} and n{1}; keep one",
                                         settings.path(key).string(), known.back()));
      }
    }
  }
  // Like Ex, the potential follows from the rest and is not read.
  known.emplace_back("phi");
  const auto is_known = [&](const TableColumn& column) {
    return std::ranges::any_of(
        known, [&](const auto& name) { return input::same_letters(column.name, name); });
  };
  for (const TableColumn& column : table_.columns) {
    const bool is_aside = !column.role.empty() || (table_.position.in_header && !column.in_header);
    if (is_known(column) && !column.flaw.empty()) {
      throw InputError(column.flaw);
    }
    if (!is_known(column) && !is_aside) {
      settings.reject(key, fmt::format("{} has a column \"{}\"; its header may name {}, then {}",
                                       settings.path(key).string(), column.name,
                                       grid_.is_plane() ? "x and y" : "x", input::join(known)));
    }
  }
  known.pop_back();
  if (std::ranges::none_of(table_.columns, is_known)) {
    settings.reject(key, fmt::format("{} has none of the columns {}", settings.path(key).string(),
                                     input::join(known)));
  }
}

void InitialTable::check_range(const Settings& settings, std::size_t axis) const {
  const std::vector<double>& x = positions_.at(axis);
  const Grid line = grid_.along(axis);
  // Cell centres stop short of the boundaries, so the ends may reach one spacing outwards.
  const double reach = 1 + 1e-6;
  if (x.size() > 1 && (x.front() - reach * (x[1] - x.front()) > line.x_min ||
                       x.back() + reach * (x.back() - x[x.size() - 2]) < line.x_max)) {
    settings.reject(key, fmt::format("{} covers {} from {:g} to {:g}, but the grid is {:g} to {:g}",
                                     settings.path(key).string(), "xy"[axis], x.front(), x.back(),
                                     line.x_min, line.x_max));
  }
}

const TableColumn* InitialTable::find(const std::string& name) const {
  const auto found = std::ranges::find_if(
      table_.columns, [&](const auto& column) { return input::same_letters(column.name, name); });
  return found == table_.columns.end() ? nullptr : &*found;
}

Profile InitialTable::profile(const std::string& name) const {
  if (const TableColumn* column = find(name)) {
    return [this, column](double x, double y) { return interpolate(column->values, {x, y}); };
  }
  return {};
}

std::optional<InitialTable::Doubt> InitialTable::doubt(const std::string& name) const {
  const TableColumn* column = find(name);
  if (column == nullptr) {
    return {};
  }
  const std::array<std::size_t, 2> steps{1, count(0)};
  Doubt total;
  for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
    Doubt worst;
    for (std::size_t line = 0; line < count(1 - axis); ++line) {
      const auto value = [&](std::size_t k) {
        return column->values[k * steps.at(axis) + line * steps.at(1 - axis)];
      };
      const Doubt found = doubt_along(positions_.at(axis), value, grid_.along(axis).length());
      worst = {std::max(worst.anywhere, found.anywhere), std::max(worst.in_mean, found.in_mean)};
    }
    total = {total.anywhere + worst.anywhere, total.in_mean + worst.in_mean};
  }
  return total;
}

std::vector<Site> InitialTable::sites() const {
  const auto places = [&](std::size_t axis) {
    const std::vector<double>& rows = positions_.at(axis);
    const Grid line = grid_.along(axis);
    std::vector<double> kept;
    std::ranges::copy_if(rows, std::back_inserter(kept), [&](double x) {
      return x >= line.x_min && x <= line.x_max && std::ranges::equal_range(rows, x).size() == 1;
    });
    for (Index k = 0; rows.empty() && k < line.cells; ++k) {
      kept.push_back(line.centre(k));
    }
    return kept;
  };
  const std::vector<double> along_x = places(0);
  std::vector<Site> all;
  for (const double y : grid_.is_plane() ? places(1) : std::vector{0.0}) {
    for (const double x : along_x) {
      all.push_back({x, y});
    }
  }
  return all;
}

double InitialTable::interpolate(const std::vector<double>& values, Site site) const {
  const RowPair x = rows_around(positions_[0], grid_.along(0), site.x);
  const RowPair y = rows_around(positions_[1], grid_.along(1), site.y);
  const auto in_row = [&](std::size_t j) {
    return std::lerp(values[x.first + j * count(0)], values[x.second + j * count(0)], x.fraction);
  };
  return std::lerp(in_row(y.first), in_row(y.second), y.fraction);
}

}  // namespace apem
