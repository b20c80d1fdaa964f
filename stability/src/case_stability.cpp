#include "apem/stability/case_stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "apem/solver/errors.hpp"
#include "case_warnings.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability {
namespace {

bool is_present(const Case& setup, std::size_t s, Index k) {
  return setup.initial.fluids[s].n[k] > setup.model.species[s].vacuum_density;
}

/// Overwrites the plasma's streams and B with those of cell k, less the species absent there.
void read_cell(const Case& setup, Index k, UniformPlasma& plasma) {
  const State& state = setup.initial;
  const bool has_z = setup.model.three_components;
  std::size_t count = 0;
  for (std::size_t s = 0; s < setup.model.species.size(); ++s) {
    if (!is_present(setup, s, k)) {
      continue;
    }
    // A species holds expressions, which are too dear to copy for every cell.
    const Species& species = setup.model.species[s];
    plasma.streams.resize(std::max(plasma.streams.size(), count + 1));
    Stream& stream = plasma.streams[count++];
    if (stream.species.name != species.name) {
      stream.species = without_drives(species);
    }
    stream.n = state.fluids[s].n[k];
    set_velocity(stream, velocity_in(setup, s, k));
    stream.p = species.has_energy ? state.fluids[s].p[k] : 0;
  }
  plasma.streams.resize(count);
  plasma.Bx = has_z ? state.Bx[k] : 0;
  plasma.By = has_z ? (state.By[k] + state.By[k + 1]) / 2 : 0;
  plasma.Bz = (state.Bz[k] + state.Bz[k + 1]) / 2;
}

/// Between the species that cell k holds, numbered as its streams are.
std::vector<Friction> frictions_in(const Case& setup, Index k) {
  const auto stream_of = [&](std::size_t species) {
    std::size_t before = 0;
    for (std::size_t s = 0; s < species; ++s) {
      before += is_present(setup, s, k) ? 1 : 0;
    }
    return before;
  };
  std::vector<Friction> frictions;
  for (const auto& [first, second, coefficient] : setup.model.frictions) {
    if (is_present(setup, first, k) && is_present(setup, second, k)) {
      frictions.push_back({stream_of(first), stream_of(second), coefficient});
    }
  }
  return frictions;
}

/// Where all that points along y or z starts at zero and nothing drives it, it stays exactly zero.
bool excites_transverse_waves(const Case& setup) {
  const Model& model = setup.model;
  const std::vector<const Field*> fields = setup.initial.unknowns();
  const auto is_excited = [&](const Unknown& unknown) {
    return (unknown.component == 'y' || unknown.component == 'z') &&
           std::ranges::any_of(fields[unknown.index]->values(), [](double v) { return v != 0; });
  };
  const auto is_pushed = [](const Species& s) { return s.force[1] || s.force[2]; };
  const auto enters_aslant = [](const Outside& outside) {
    return std::ranges::any_of(outside.inflow, [](const Inflow& inflow) {
      return (inflow.u[1] && inflow.u[1](0) != 0) || (inflow.u[2] && inflow.u[2](0) != 0);
    });
  };
  return model.incident_Ey || model.incident_Ez ||
         std::ranges::any_of(Unknowns(model), is_excited) ||
         std::ranges::any_of(model.species, is_pushed) ||
         std::ranges::any_of(model.outsides, enters_aslant);
}

LocalState state_of_cell(const Case& setup, Index k, std::string reason) {
  // Waves longer than this act as the uniform one does.
  constexpr Index most_cells = 2048;
  const Model& model = setup.model;
  const Grid& grid = model.grid;
  UniformPlasma plasma{.lambda = model.lambda,
                       .h = grid.h(),
                       .cells = std::clamp(grid.cells / 2 * 2, 2 * Field::ghosts, most_cells),
                       .transverse = excites_transverse_waves(setup),
                       .three_components = model.three_components,
                       .electrostatic = model.electrostatic,
                       .frictions = frictions_in(setup, k)};
  read_cell(setup, k, plasma);
  if (model.boltzmann && setup.initial.boltzmann_n[k] > 0) {
    plasma.boltzmann = model.boltzmann;
    plasma.boltzmann->density = setup.initial.boltzmann_n[k];
  }
  LocalState state = uniform_state(plasma);
  state.x = grid.centre(k);
  state.reason = std::move(reason);
  return state;
}

double signal_speed(const UniformPlasma& plasma) {
  return most_of(plasma, [](const Stream& s) { return std::abs(s.ux) + s.sound_speed(); });
}

bool same_state(const UniformPlasma& a, const UniformPlasma& b) {
  return magnetic_field(a) == magnetic_field(b) &&
         std::ranges::equal(a.streams, b.streams, [](const Stream& s, const Stream& t) {
           return s.species.name == t.species.name && s.n == t.n && velocity(s) == velocity(t) &&
                  s.p == t.p;
         });
}

}  // namespace

Vector3 velocity_in(const Case& setup, std::size_t s, Index k) {
  const Fluid& fluid = setup.initial.fluids[s];
  return Vector3(fluid.qx[k], fluid.qy[k], setup.model.three_components ? fluid.qz[k] : 0) /
         fluid.n[k];
}

double mach_number(const UniformPlasma& plasma) {
  return most_of(plasma,
                 [](const Stream& s) { return s.ux == 0 ? 0 : std::abs(s.ux) / s.sound_speed(); });
}

std::vector<std::string> left_out_of_analysis(const Case& setup) {
  std::vector<std::string> words;
  for (const Feature feature :
       {Feature::sources, Feature::forces, Feature::inflow, Feature::electrode}) {
    if (has(setup.model, feature)) {
      words.emplace_back(words_for(feature));
    }
  }
  return words;
}

LocalState uniform_state(const UniformPlasma& plasma) {
  const Vector3 current = net_current(plasma);
  return {0, "a uniform plasma", plasma, current.x(), current.y(), current.z()};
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
