#include "case/sampled_charge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"
#include "case/initial_data.hpp"
#include "case/warning.hpp"

namespace apem {
namespace {

// Of the gross charge: what six printed digits may lose in one row, and in the mean of many.
constexpr double row_digits = 1e-5;
constexpr double mean_digits = 1e-6;

// Of the gross charge: a correction above this is reported, and a table's own mean never excused.
constexpr double noticeable = 1e-4;

double charge_at(const std::vector<ChargeSource>& sources, double x, double y) {
  double sum = 0;
  for (const ChargeSource& source : sources) {
    sum += source.charge * source.density(x, y);
  }
  return sum;
}

/// Empty if no charge comes from a table.
std::optional<InitialTable::Doubt> doubt_of(const std::vector<ChargeSource>& sources) {
  std::optional<InitialTable::Doubt> total;
  for (const ChargeSource& source : sources) {
    if (source.doubt) {
      total = total.value_or(InitialTable::Doubt{});
      total->anywhere += std::fabs(source.charge) * source.doubt->anywhere;
      total->in_mean += std::fabs(source.charge) * source.doubt->in_mean;
    }
  }
  return total;
}

/// The sums of the charge over a periodic grid, and of a bound on the midpoint rule's error along
/// an axis.
std::pair<long double, long double> net_and_bends(const std::vector<ChargeSource>& sources,
                                                  const Grid& grid, std::size_t axis) {
  const Grid line = grid.along(axis);
  long double net = 0;
  long double bends = 0;
  for (Index other = 0; other < grid.cell_count() / line.cells; ++other) {
    const double across = grid.is_plane() ? grid.along(1 - axis).centre(other) : 0;
    const auto charge = [&](Index k) {
      return axis == 0 ? charge_at(sources, line.centre(k), across)
                       : charge_at(sources, across, line.centre(k));
    };
    double before = charge(line.cells - 2);
    double here = charge(line.cells - 1);
    for (Index k = 0; k < line.cells; ++k) {
      const double next = charge(k);
      net += next;
      // Second differences bound the error, at a jump too.
      bends += std::fabs(next - 2 * here + before) / 2;
      before = std::exchange(here, next);
    }
  }
  return {net, bends};
}

/// The mean charge of the data, on a far finer grid, is zero to within what can be known of it.
bool has_no_net_charge(const std::vector<ChargeSource>& sources, Grid grid, double gross) {
  if (grid.is_plane()) {
    const auto finer = static_cast<Index>(
        std::max(2.0, std::sqrt((1 << 20) / static_cast<double>(grid.cell_count()))));
    grid.cells *= finer;
    grid.cells_y *= finer;
  } else {
    grid.cells = std::max<Index>(1 << 18, 2 * grid.cells);
  }
  auto [net, bends] = net_and_bends(sources, grid, 0);
  if (grid.is_plane()) {
    bends += net_and_bends(sources, grid, 1).second;
  }
  double slack = neutrality * gross;
  if (const auto doubt = doubt_of(sources)) {
    slack = std::clamp(doubt->in_mean, mean_digits * gross, noticeable * gross);
  }
  return (std::fabs(net) - bends) / grid.cell_count() <= slack;
}

void absorb_net_charge(Case& setup, const std::vector<ChargeSource>& sources) {
  const Charge mean = mean_charge(setup);
  if (std::fabs(mean.net) <= neutrality * mean.gross ||
      !has_no_net_charge(sources, setup.model.grid, mean.gross)) {
    return;
  }
  Field& fixed = setup.model.background;
  fixed.for_each_index([&](Index k) { fixed[k] -= mean.net; });
  if (std::fabs(mean.net) > noticeable * mean.gross) {
    add_warning(setup, "grid.cells",
                fmt::format("the data have no net charge, but these cells sample a mean of {:.3g}, "
                            "which was taken from the background. Use more cells, or put each jump "
                            "on a face",
                            mean.net));
  }
}

/// The largest charge at a row of the table.
double charge_at_rows(const std::vector<ChargeSource>& sources, const InitialTable& table) {
  double most = 0;
  for (const auto [x, y] : table.sites()) {
    try {
      most = std::max(most, std::fabs(charge_at(sources, x, y)));
    } catch (const InputError&) {
      continue;  // An expression such as sin(x)/x need be finite only in the cells.
    }
  }
  return most;
}

/// A tabulated density and an expression that cancel at the rows do not cancel between them.
void absorb_local_charge(Case& setup, const std::vector<ChargeSource>& sources,
                         const InitialTable& table, double doubt) {
  Model& model = setup.model;
  Charge most;
  bool rounded = true;
  model.background.for_each_index([&](Index k) {
    const Charge charge = charge_in(setup, k);
    most = {std::max(most.net, std::fabs(charge.net)), std::max(most.gross, charge.gross)};
    rounded = rounded && std::fabs(charge.net) <= row_digits * charge.gross;
  });
  if (most.net <= neutrality * most.gross) {
    return;
  }
  const bool interpolated = most.net <= doubt && charge_at_rows(sources, table) < 0.1 * most.net;
  const bool absorbed = model.lambda == 0 && (interpolated || rounded);
  if (absorbed) {
    model.background.for_each_index(
        [&](Index k) { model.background[k] -= charge_in(setup, k).net; });
  }
  if (interpolated && (!absorbed || most.net > noticeable * most.gross)) {
    add_warning(
        setup, "initial.table",
        fmt::format("its rows are neutral, but interpolation between them makes a charge of "
                    "up to {:.3g}, which {}. Give every density and the background in the "
                    "table, or give more rows",
                    most.net, absorbed ? "was taken from the background" : "makes a field"));
  }
}

}  // namespace

void absorb_sampled_charge(Case& setup, const std::vector<ChargeSource>& sources,
                           const InitialTable& table) {
  if (const auto doubt = doubt_of(sources)) {
    absorb_local_charge(setup, sources, table, doubt->anywhere);
  }
  if (setup.model.lambda > 0 && is_periodic_all_round(setup.model.grid)) {
    absorb_net_charge(setup, sources);
  }
}

}  // namespace apem
