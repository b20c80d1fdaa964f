#include "case/background.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "case/initial_data.hpp"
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

void warn_of_frozen_charge(Case& setup) {
  const Model& model = setup.model;
  const auto fixed = model.background.values();
  const bool ions_move =
      std::ranges::any_of(model.species, [](const Species& s) { return s.charge > 0; });
  if (both_signs_move(model) || (model.boltzmann && ions_move)) {
    const Index k =
        std::ranges::max_element(fixed, {}, [](double v) { return std::fabs(v); }) - fixed.begin();
    if (std::fabs(model.background[k]) > neutrality * charge_in(setup, k).gross) {
      add_warning(setup, "model.background",
                  fmt::format("the species' charges sum to {:.3g} at x = {:g}, and neutral cancels "
                              "that with a fixed charge, so it makes no field. Set 0 to keep the "
                              "charge, uniform to cancel only its mean, or frozen if the fixed "
                              "charge is meant",
                              -model.background[k], model.grid.centre(k)));
    }
  } else if (model.lambda > 0 && is_ripple(fixed, model.grid)) {
    const auto [low, high] = std::ranges::minmax(fixed);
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
  for (const Population& each : populations(setup)) {
    for (Index k = 0; k < model.grid.cells; ++k) {
      model.background[k] -= each.charge * (*each.n)[k];
    }
  }
  if (word == "uniform") {
    const auto values = model.background.values();
    const long double sum = std::accumulate(values.begin(), values.end(), 0.0L);
    std::ranges::fill(values, static_cast<double>(sum / model.grid.cells));
  } else if (word == "neutral") {
    warn_of_frozen_charge(setup);
  }
  return true;
}

}  // namespace apem
