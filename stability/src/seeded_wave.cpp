#include "seeded_wave.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linear_system.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability {
namespace {

/// The case's own field for each of the plasma's unknowns. The plasma may lack some species.
std::vector<const Field*> fields_behind(const Case& setup, const Layout& at) {
  const Unknowns own(setup.model);
  std::vector<const Field*> fields;
  for (const Unknown& unknown : at.unknowns) {
    fields.push_back(setup.initial.unknowns()[own.find(unknown.name)->index]);
  }
  return fields;
}

Vector fourier_coefficients(const Case& setup, const Layout& at, WaveVector xi) {
  const Grid& grid = setup.model.grid;
  const std::vector<const Field*> fields = fields_behind(setup, at);
  const double turn_x = xi.x * grid.h();
  const double turn_y = grid.is_plane() ? xi.y * grid.width(1) : 0;
  Vector sums = Vector::Zero(at.size);
  for (Index row = 0; row < grid.rows(); ++row) {
    for (Index k = 0; k < grid.cells; ++k) {
      const std::complex<double> phase =
          std::polar(1.0, -turn_x * static_cast<double>(k) - turn_y * static_cast<double>(row));
      for (Index i = 0; i < at.size; ++i) {
        const Field& field = *fields[static_cast<std::size_t>(i)];
        sums[i] += (field(k, row) - field[0]) * phase;
      }
    }
  }
  for (Index i = 0; i < at.size; ++i) {
    const double shift = (at[i].on_faces(0) ? turn_x : 0) + (at[i].on_faces(1) ? turn_y : 0);
    sums[i] *= std::polar(2 / static_cast<double>(grid.cell_count()), shift / 2);
  }
  return sums;
}

Vector half_ranges(const Case& setup, const Layout& at) {
  Vector ranges(at.size);
  Index i = 0;
  for (const Field* field : fields_behind(setup, at)) {
    const auto [least, most] = std::ranges::minmax(field->flattened());
    ranges[i++] = (most - least) / 2;
  }
  return ranges;
}

double effect_on_fluids(const UniformPlasma& plasma, const Layout& at, const Vector& change) {
  const double speed = greatest_speed(plasma);
  double effect = 0;
  for (std::size_t s = 0; s < plasma.streams.size(); ++s) {
    const double n = plasma.streams[s].n;
    effect = std::max(effect, std::abs(change[at.n(s)]) / n);
    for (Index axis = 0; axis < at.axes; ++axis) {
      effect = std::max(effect, std::abs(change[at.q(s, axis)]) / (n * speed));
    }
  }
  return effect;
}

/// The longest waves of the box, in order, with one of each opposite pair.
std::vector<WaveVector> longest_waves(const Grid& grid) {
  const Index count = std::clamp<Index>(4'000'000 / grid.cell_count(), 16, 512);
  const auto number = [&](std::size_t axis, Index j) {
    return 2 * std::numbers::pi / grid.along(axis).length() * static_cast<double>(j);
  };
  const Index most_y = std::min(grid.cells_y / 2, count);
  std::vector<WaveVector> waves;
  for (Index x = 0; x <= std::min(grid.cells / 2, count); ++x) {
    for (Index y = x == 0 ? 1 : -most_y; y <= most_y; ++y) {
      waves.emplace_back(number(0, x), number(1, y));
    }
  }
  const auto end = waves.begin() + std::min(count, std::ssize(waves));
  std::ranges::partial_sort(waves, end, {}, &WaveVector::size);
  waves.erase(end, waves.end());
  return waves;
}

/// Most cases are stable, and a sample of their waves shows it at little cost.
bool any_grows(const UniformPlasma& plasma, const std::vector<WaveVector>& waves, double time) {
  for (std::size_t j = 1; j <= waves.size(); j += 1 + j / 8) {
    if (physical_growth_rate(plasma, waves[j - 1]) * time > 0.5) {
      return true;
    }
  }
  return false;
}

std::vector<SeededWave> seeded_waves(const Case& setup, const UniformPlasma& plasma, double time) {
  // What rounding leaves in the data, and what it lets a projection take from another wave.
  constexpr double rounding = 1e-14;
  constexpr double leak = 1e-9;
  constexpr double visible_share = 0.01;
  const std::vector<WaveVector> candidates = longest_waves(setup.model.grid);
  if (has_no_free_energy(plasma) || !any_grows(plasma, candidates, time)) {
    return {};
  }
  const Layout at(plasma);
  const double unevenness = effect_on_fluids(plasma, at, half_ranges(setup, at));

  std::vector<SeededWave> waves;
  for (const WaveVector& xi : candidates) {
    auto [system, rates] = growing_waves(plasma, xi);
    std::erase_if(rates, [&](auto rate) { return rate.real() * time < 1; });
    const Vector seed = rates.empty() ? Vector() : fourier_coefficients(setup, at, xi);
    for (const auto rate : rates) {
      const double amplitude = effect_on_fluids(plasma, at, eigen_part(system, rate, seed));
      if (amplitude > std::max(rounding, leak * unevenness) &&
          amplitude * std::exp(rate.real() * time) > visible_share * unevenness) {
        waves.push_back({xi, rate.real(), amplitude});
      }
    }
  }
  return waves;
}

}  // namespace

std::optional<SeededWave> leading_wave(const Case& setup, const UniformPlasma& plasma,
                                       double time) {
  const std::vector<SeededWave> waves = seeded_waves(setup, plasma, time);
  if (waves.empty()) {
    return std::nullopt;
  }
  for (const SeededWave& wave : waves) {
    time = std::min(time, std::max(1.0, -std::log(wave.amplitude)) / wave.rate);
  }
  return std::ranges::max(waves, {}, [&](const SeededWave& wave) {
    return std::log(wave.amplitude) + wave.rate * time;
  });
}

}  // namespace apem::stability
