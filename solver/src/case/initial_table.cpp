#include "case/initial_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

constexpr std::string_view key = "initial.table";

}  // namespace

InitialTable::InitialTable(const Settings& settings, const Grid& grid) : grid_(grid) {
  if (settings.has(key)) {
    if (grid.is_plane()) {
      settings.reject(key, "a plane takes no table");
    }
    table_ = read_table_file(settings.path(key));
  }
}

void InitialTable::check(const Settings& settings, const Model& model) const {
  if (settings.has(key)) {
    check_columns(settings, model);
    check_range(settings);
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
      settings.reject(key,
                      fmt::format("{} has a column \"{}\"; its header may name x, then {}",
                                  settings.path(key).string(), column.name, input::join(known)));
    }
  }
  known.pop_back();
  if (std::ranges::none_of(table_.columns, is_known)) {
    settings.reject(key, fmt::format("{} has none of the columns {}", settings.path(key).string(),
                                     input::join(known)));
  }
}

void InitialTable::check_range(const Settings& settings) const {
  const std::vector<double>& x = table_.position.values;
  // Cell centres stop short of the boundaries, so the ends may reach one spacing outwards.
  const double reach = 1 + 1e-6;
  if (x.front() - reach * (x[1] - x.front()) > grid_.x_min ||
      x.back() + reach * (x.back() - x[x.size() - 2]) < grid_.x_max) {
    settings.reject(key, fmt::format("{} covers x from {:g} to {:g}, but the grid is {:g} to {:g}",
                                     settings.path(key).string(), x.front(), x.back(), grid_.x_min,
                                     grid_.x_max));
  }
}

const TableColumn* InitialTable::find(const std::string& name) const {
  const auto found = std::ranges::find_if(
      table_.columns, [&](const auto& column) { return input::same_letters(column.name, name); });
  return found == table_.columns.end() ? nullptr : &*found;
}

Profile InitialTable::profile(const std::string& name) const {
  if (const TableColumn* column = find(name)) {
    return [this, column](double x, double /*y*/) { return interpolate(column->values, x); };
  }
  return {};
}

std::optional<InitialTable::Doubt> InitialTable::doubt(const std::string& name) const {
  const TableColumn* column = find(name);
  if (column == nullptr) {
    return {};
  }
  // Over a gap Δ the error reaches f″ Δ²/8, and sums to f″ Δ³/12. Each bound is twice its estimate.
  const std::vector<double>& x = rows();
  const std::vector<double>& f = column->values;
  Doubt found;
  double turning = 0;
  double widest = 0;
  double narrowest = grid_.length();
  for (std::size_t k = 1; k + 1 < x.size(); ++k) {
    const double left = x[k] - x[k - 1];
    const double right = x[k + 1] - x[k];
    if (left > 0 && right > 0) {
      const double turn = std::fabs((f[k + 1] - f[k]) / right - (f[k] - f[k - 1]) / left);
      const double wider = std::max(left, right);
      found.anywhere = std::max(found.anywhere, turn * wider * wider / (2 * (left + right)));
      turning += turn;
      widest = std::max(widest, wider);
      narrowest = std::min({narrowest, left, right});
    }
  }
  found.in_mean = turning * (widest * widest - narrowest * narrowest) / (12 * grid_.length());
  return found;
}

double InitialTable::interpolate(const std::vector<double>& values, double x) const {
  const std::vector<double>& rows = table_.position.values;
  const auto right = static_cast<std::size_t>(std::ranges::upper_bound(rows, x) - rows.begin());
  if (right > 0 && right < rows.size()) {
    const double fraction = (x - rows[right - 1]) / (rows[right] - rows[right - 1]);
    return std::lerp(values[right - 1], values[right], fraction);
  }
  const double gap = rows.front() + grid_.length() - rows.back();
  if (grid_.boundary == Boundary::periodic && gap > 0) {
    const double past_the_end = (right == 0 ? x + grid_.length() : x) - rows.back();
    return std::lerp(values.back(), values.front(), std::clamp(past_the_end / gap, 0.0, 1.0));
  }
  return right == 0 ? values.front() : values.back();
}

}  // namespace apem
