#include "case/initial_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/table.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

constexpr std::string_view key = "initial.table";

}  // namespace

InitialTable::InitialTable(const Settings& settings, const Model& model) : grid_(model.grid) {
  if (settings.has(key)) {
    columns_ = read_table(settings.path(key));
    check_names(settings, model);
    check_range(settings);
  }
}

void InitialTable::check_names(const Settings& settings, const Model& model) const {
  std::vector<std::string> known = unknown_names(model);
  known.emplace_back("background");
  for (const Species& species : model.species) {
    for (const std::string velocity : {"ux_", "uy_"}) {
      known.push_back(velocity + species.name);
      if (profile(known.back()) && profile("n" + known.back())) {
        settings.reject(key, fmt::format("{0} has both {1} and n{1}; keep one",
                                         settings.path(key).string(), known.back()));
      }
    }
  }
  for (std::size_t i = 1; i < columns_.size(); ++i) {
    const std::string& name = columns_[i].name;
    if (std::ranges::none_of(known,
                             [&](const auto& other) { return input::same_letters(name, other); })) {
      settings.reject(key, fmt::format("{} has a column \"{}\"; its header may name x, then {}",
                                       settings.path(key).string(), name, input::join(known)));
    }
  }
}

void InitialTable::check_range(const Settings& settings) const {
  const std::vector<double>& x = columns_.front().values;
  // Cell centres stop short of the boundaries, so the ends may reach one spacing outwards.
  const double reach = 1 + 1e-6;
  if (x.size() < 2 || x.front() - reach * (x[1] - x.front()) > grid_.x_min ||
      x.back() + reach * (x.back() - x[x.size() - 2]) < grid_.x_max) {
    settings.reject(key, fmt::format("{} covers x from {:g} to {:g}, but the grid is {:g} to {:g}",
                                     settings.path(key).string(), x.front(), x.back(), grid_.x_min,
                                     grid_.x_max));
  }
}

std::function<double(double)> InitialTable::profile(const std::string& name) const {
  for (std::size_t i = 1; i < columns_.size(); ++i) {
    if (input::same_letters(columns_[i].name, name)) {
      return [this, i](double x) { return interpolate(columns_[i].values, x); };
    }
  }
  return {};
}

double InitialTable::interpolate(const std::vector<double>& values, double x) const {
  const std::vector<double>& rows = columns_.front().values;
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
