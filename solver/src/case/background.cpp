#include "case/background.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "case/initial_data.hpp"
#include "case/sites.hpp"
#include "case/species_keys.hpp"
#include "case/warning.hpp"
#include "charge_signs.hpp"
#include "input/text.hpp"

namespace apem {
namespace {

/// A smooth, modest departure from a uniform value. A slab, a step or a ramp is not one: its author
/// expects fixed ions of the same shape.
bool is_ripple(std::span<const double> values, const Grid& grid) {
  const auto [low, high] = std::ranges::minmax(values);
  const double range = high - low;
  const double middle = std::fabs(low + high) / 2;
  const bool monotone =
      std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater{});
  const bool is_closed_box =
      grid.boundary == Boundary::periodic ||
      (grid.kind(Side::left) == Boundary::wall && grid.kind(Side::right) == Boundary::wall);
  // Between walls, half a wavelength is monotone too.
  if (range <= neutrality * middle || range > 1.5 * middle || (monotone && !is_closed_box)) {
    return false;
  }
  // A sine spends a ninth as long near each extreme as between them; a slab rests at both.
  double at_top = 0;
  double at_bottom = 0;
  double sloping = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (values[k] > high - 0.02 * range) {
      ++at_top;
    } else if (values[k] < low + 0.02 * range) {
      ++at_bottom;
    } else if (k > 0 && values[k] != values[k - 1]) {
      ++sloping;
    }
  }
  return sloping >= 2 * std::min(at_top, at_bottom);
}

/// The line through the cell of index k is a ripple along some axis, and uniform along any other.
bool is_ripple_through(const Field& fixed, const Grid& grid, Index k) {
  bool any = false;
  for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
    const Index in_row = grid.is_plane() ? k % grid.step(1) : k;
    const Index first = axis == 0 ? k - in_row : in_row;
    std::vector<double> line;
    for (Index i = 0; i < grid.cells_along(axis); ++i) {
      line.push_back(fixed[first + i * grid.step(axis)]);
    }
    const auto [low, high] = std::ranges::minmax(line);
    if (is_ripple(line, grid.along(axis))) {
      any = true;
    } else if (high - low > neutrality * std::fabs(high)) {
      return false;
    }
  }
  return any;
}

void warn_of_frozen_charge(Case& setup) {
  const Model& model = setup.model;
  const auto [low, high, lowest, highest] = value_range(model.background);
  const Index k = -low > high || (-low == high && lowest < highest) ? lowest : highest;
  const bool ions_move =
      std::ranges::any_of(model.species, [](const Species& s) { return s.charge > 0; });
  if (both_signs_move(model) || (model.boltzmann && ions_move)) {
    if (std::fabs(model.background[k]) > neutrality * charge_in(setup, k).gross) {
      add_warning(setup, "model.background",
                  fmt::format("the species' charges sum to {:.3g} at {}, and neutral cancels "
                              "that with a fixed charge, so it makes no field. Set 0 to keep the "
                              "charge, uniform to cancel only its mean, or frozen if the fixed "
                              "charge is meant",
                              -model.background[k], cell_words(model.grid, k)));
    }
  } else if (model.lambda > 0 && is_ripple_through(model.background, model.grid, k)) {
    add_warning(setup, "model.background",
                fmt::format("neutral copies the density's ripple of {:.2g}% into the fixed charge, "
                            "so the ripple makes no field. Set uniform to start a plasma "
                            "oscillation, or frozen if the fixed ripple is meant",
                            100 * (high - low) / std::fabs(high + low)));
  }
}

}  // namespace

bool derive_background(Case& setup) {
  const std::string word = input::lower(setup.settings.text("model.background"));
  // A file may have a constant named like one of the later words.
  if (word != "neutral" &&
      ((word != "frozen" && word != "uniform") || setup.settings.has("constants." + word))) {
    return false;
  }
  Model& model = setup.model;
  Field& fixed = model.background;
  for (const Population& each : populations(setup)) {
    fixed.for_each_index([&](Index k) { fixed[k] -= each.charge * (*each.n)[k]; });
  }
  if (word == "uniform") {
    long double sum = 0;
    fixed.for_each_index([&](Index k) { sum += fixed[k]; });
    const auto mean = static_cast<double>(sum / model.grid.cell_count());
    fixed.for_each_index([&](Index k) { fixed[k] = mean; });
  } else if (word == "neutral") {
    warn_of_frozen_charge(setup);
  }
  return true;
}

}  // namespace apem
