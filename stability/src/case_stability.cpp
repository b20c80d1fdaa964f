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
  const Index up = setup.model.grid.step(1);
  const auto mean = [k](const Field& B, Index row, Index step) {
    return (B[k + row] + B[k + row + step]) / 2;
  };
  plasma.Bx = has_z ? mean(state.Bx, 0, up) : 0;
  plasma.By = has_z ? mean(state.By, 0, 1) : 0;
  plasma.Bz = (mean(state.Bz, 0, 1) + mean(state.Bz, up, 1)) / 2;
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

/// The case's model and spacing, with no streams.
UniformPlasma empty_plasma(const Case& setup) {
  // Waves longer than the first act as the uniform one does. The second is what a plane can afford.
  constexpr Index most_cells = 2048;
  constexpr Index most_each_way = 32;
  const Model& model = setup.model;
  const Grid& grid = model.grid;
  const bool plane = grid.is_plane();
  return {.lambda = model.lambda,
          .h = grid.h(),
          .cells = plane ? std::min(grid.cells, most_each_way)
                         : std::clamp(grid.cells / 2 * 2, 2 * Field::ghosts, most_cells),
          .transverse = plane || excites_transverse_waves(setup),
          .three_components = model.three_components,
          .electrostatic = model.electrostatic,
          .cells_y = std::min(grid.cells_y, most_each_way),
          .aspect = plane ? grid.width(1) / grid.h() : 1};
}

/// The cell that holds a position along an axis.
Index cell_at(const Case& setup, std::size_t axis, double position) {
  const Grid grid = setup.model.grid.along(axis);
  if (!(position >= grid.x_min && position <= grid.x_max)) {
    const double unit = setup.units.length;
    throw InputError(fmt::format("{} = {:g} is outside the grid, which runs from {:g} to {:g}",
                                 "xy"[axis], position * unit, grid.x_min * unit,
                                 grid.x_max * unit));
  }
  return std::min(static_cast<Index>((position - grid.x_min) / grid.h()), grid.cells - 1);
}

double signal_speed(const UniformPlasma& plasma) {
  return most_of(plasma,
                 [&](const Stream& s) { return speed_along_grid(plasma, s) + s.sound_speed(); });
}

bool same_state(const UniformPlasma& a, const UniformPlasma& b) {
  return magnetic_field(a) == magnetic_field(b) &&
         std::ranges::equal(a.streams, b.streams, [](const Stream& s, const Stream& t) {
           return s.species.name == t.species.name && s.n == t.n && velocity(s) == velocity(t) &&
                  s.p == t.p;
         });
}

}  // namespace

LocalState state_of_cell(const Case& setup, Index k, std::string reason) {
  const Model& model = setup.model;
  const Grid& grid = model.grid;
  UniformPlasma plasma = empty_plasma(setup);
  plasma.frictions = frictions_in(setup, k);
  read_cell(setup, k, plasma);
  if (model.boltzmann && setup.initial.boltzmann_n[k] > 0) {
    plasma.boltzmann = model.boltzmann;
    plasma.boltzmann->density = setup.initial.boltzmann_n[k];
  }
  LocalState state = uniform_state(plasma);
  state.x = grid.centre(grid.is_plane() ? k % grid.step(1) : k);
  state.y = grid.is_plane() ? grid.along(1).centre(k / grid.step(1)) : 0;
  state.reason = std::move(reason);
  return state;
}

Vector3 velocity_in(const Case& setup, std::size_t s, Index k) {
  const Fluid& fluid = setup.initial.fluids[s];
  return Vector3(fluid.qx[k], fluid.qy[k], setup.model.three_components ? fluid.qz[k] : 0) /
         fluid.n[k];
}

double mach_number(const UniformPlasma& plasma) {
  return most_of(plasma, [&](const Stream& s) {
    const double speed = speed_along_grid(plasma, s);
    return speed == 0 ? 0 : speed / s.sound_speed();
  });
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
  if (setup.model.grid.is_plane()) {
    throw InputError("this case is on a plane, and x alone names no cell of it");
  }
  return state_of_cell(setup, cell_at(setup, 0, x), "the position asked for");
}

LocalState local_state(const Case& setup, double x, double y) {
  const Grid& grid = setup.model.grid;
  if (!grid.is_plane()) {
    throw InputError("this case is on a line, which has no y");
  }
  return state_of_cell(setup, cell_at(setup, 0, x) + cell_at(setup, 1, y) * grid.step(1),
                       "the position asked for");
}

std::string position_words(const LocalState& state, const Units& units, int digits) {
  const std::string x = fmt::format("x = {:.{}g}", state.x * units.length, digits);
  return state.plasma.is_plane() ? fmt::format("{}, y = {:.{}g}", x, state.y * units.length, digits)
                                 : x;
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
  UniformPlasma plasma = empty_plasma(setup);
  setup.model.background.for_each_index([&](Index k) {
    read_cell(setup, k, plasma);
    for (Criterion& criterion : criteria) {
      if (const double value = criterion.measure(plasma); value > criterion.value) {
        criterion.value = value;
        criterion.cell = k;
      }
    }
  });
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
