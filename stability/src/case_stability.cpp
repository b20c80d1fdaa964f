#include "apem/stability/case_stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"
#include "case_warnings.hpp"
#include "periodic_plasma.hpp"

namespace apem::stability {
namespace {

/// Overwrites the plasma with the state of cell k, less the species that are absent there.
void read_cell(const Case& setup, Index k, UniformPlasma& plasma) {
  plasma.streams.clear();
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    const Fluid& fluid = setup.initial.fluids[s];
    const Species& species = setup.model.species[s];
    if (const double n = fluid.n[k]; n > species.vacuum_density) {
      plasma.streams.push_back({species, n, fluid.qx[k] / n, fluid.qy[k] / n});
    }
  }
  plasma.Bz = (setup.initial.Bz[k] + setup.initial.Bz[k + 1]) / 2;
}

/// Where qy, Ey and Bz start at zero and no wave enters, they stay exactly zero.
bool excites_transverse_waves(const Case& setup) {
  const auto any = [](const Field& field) {
    return std::ranges::any_of(field.values(), [](double value) { return value != 0; });
  };
  const State& state = setup.initial;
  return setup.model.incident_Ey || any(state.Ey) || any(state.Bz) ||
         std::ranges::any_of(state.fluids, any, &Fluid::qy);
}

LocalState state_of_cell(const Case& setup, Index k, std::string reason) {
  // Waves longer than this act as the uniform one does.
  constexpr Index most_cells = 2048;
  const Grid& grid = setup.model.grid;
  UniformPlasma plasma{.lambda = setup.model.lambda,
                       .h = grid.h(),
                       .cells = std::clamp(grid.cells / 2 * 2, 2 * Field::ghosts, most_cells),
                       .transverse = excites_transverse_waves(setup)};
  read_cell(setup, k, plasma);
  double gross = 0;
  for (const auto& [species, n, ux, uy] : plasma.streams) {
    gross += std::abs(species.charge) * n * std::hypot(ux, uy);
  }
  const auto unless_rounding = [&](double net) { return std::abs(net) > 1e-12 * gross ? net : 0; };
  const Vector2 current = net_current(plasma);
  return {grid.centre(k), std::move(reason), plasma, unless_rounding(current.x),
          unless_rounding(current.y)};
}

double signal_speed(const UniformPlasma& plasma) {
  return most_of(plasma,
                 [](const Stream& s) { return std::abs(s.ux) + s.species.sound_speed(s.n); });
}

double cyclotron_frequency(const UniformPlasma& plasma) {
  return std::abs(plasma.Bz) * most_of(plasma, [](const Stream& s) {
           return std::abs(s.species.charge) / s.species.mass;
         });
}

bool same_state(const UniformPlasma& a, const UniformPlasma& b) {
  return a.Bz == b.Bz && std::ranges::equal(a.streams, b.streams, [](auto& s, auto& t) {
           return s.species.name == t.species.name && s.n == t.n && s.ux == t.ux && s.uy == t.uy;
         });
}

}  // namespace

double most_of(const UniformPlasma& plasma, double (*of)(const Stream&)) {
  double value = 0;
  for (const Stream& stream : plasma.streams) {
    value = std::max(value, of(stream));
  }
  return value;
}

double mach_number(const UniformPlasma& plasma) {
  return most_of(plasma, [](const Stream& s) {
    return s.ux == 0 ? 0 : std::abs(s.ux) / s.species.sound_speed(s.n);
  });
}

LocalState local_state(const Case& setup, double x) {
  const Grid& grid = setup.model.grid;
  if (!(x >= grid.x_min && x <= grid.x_max)) {
    const double unit = setup.units.length;
    throw InputError(fmt::format("x = {:g} is outside the grid, which runs from {:g} to {:g}",
                                 x * unit, grid.x_min * unit, grid.x_max * unit));
  }
  const auto k = static_cast<Index>((x - grid.x_min) / grid.h());
  return state_of_cell(setup, std::min(k, grid.cells - 1), "the position asked for");
}

std::vector<LocalState> critical_states(const Case& setup) {
  struct Criterion {
    std::string reason;
    double (*measure)(const UniformPlasma&);
    double value = 0;
    Index cell = -1;
  };
  std::vector<Criterion> criteria{{"the highest Mach number", mach_number},
                                  {"the highest signal speed", signal_speed},
                                  {"the highest plasma frequency", omega_squared},
                                  {"the highest cyclotron frequency", cyclotron_frequency}};
  UniformPlasma plasma;
  for (Index k = 0; k < setup.model.grid.cells; ++k) {
    read_cell(setup, k, plasma);
    for (Criterion& criterion : criteria) {
      if (const double value = criterion.measure(plasma); value > criterion.value) {
        criterion.value = value;
        criterion.cell = k;
      }
    }
  }
  std::vector<LocalState> states;
  for (const Criterion& criterion : criteria) {
    if (criterion.cell < 0) {
      continue;
    }
    const LocalState state = state_of_cell(setup, criterion.cell, criterion.reason);
    if (std::ranges::none_of(states, [&](auto& s) { return same_state(s.plasma, state.plasma); })) {
      states.push_back(state);
    }
  }
  if (states.empty()) {
    states.push_back(state_of_cell(setup, 0, "no species moves"));
  }
  return states;
}

}  // namespace apem::stability
