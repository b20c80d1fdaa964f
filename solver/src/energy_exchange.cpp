// The energy W obeys
//
//     dW/dt = ∮ [E×B + Σ q w + Φ (λ² ∂t E + Σ Z q)] inwards
//             + ∫ Σ (q·force + source · the energy of a new particle),
//
// for w = M u²/2 + the enthalpy of a particle, and a side's potential Φ. Boltzmann electrons have
// the same w + Z φ everywhere, and φ is measured so that it is 0: they then drop out.
//
// Two parts of the flux can dwarf the rest, and are taken exactly from what the scheme conserves:
// that of a uniform B from the magnetic flux in the box, and that of a uniform energy per particle
// from the mass that entered. Only the remainder is a rate to integrate.
#include "energy_exchange.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "absorbed.hpp"
#include "boundaries.hpp"
#include "circuit.hpp"
#include "energy.hpp"

namespace apem {
namespace {

bool lets_fluid_through(const Grid& grid, Side side) {
  return grid.kind(side) != Boundary::wall && grid.kind(side) != Boundary::periodic;
}

/// The potential of a cell beside a side, less that of the side.
double half_cell_drop(const Model& model, const State& state, Side side, Index k) {
  const std::size_t axis = axis_of(side);
  return outward(side) * state.E(axis)[face_beside(model.grid, side, k)] * model.grid.width(axis) /
         2;
}

/// Where no current can pass a side, any Φ will do.
double side_potential(const Model& model, const State& state, Side side, Index k) {
  if (model.grid.kind(side) == Boundary::periodic) {
    return 0;
  }
  if (model.boltzmann) {
    return boltzmann_potential(model, state, k) - half_cell_drop(model, state, side, k);
  }
  const auto& given = model.outside(side).potential;
  return given && Circuit::holds_voltage(model) ? given(state.time) : 0;
}

double speed_along_grid(const Simulation& simulation) {
  const Extremes& extremes = simulation.extremes();
  return simulation.setup().model.grid.is_plane() ? extremes.plane_speed : extremes.signal_speed;
}

/// On a line, By and Bz are those of the open ends.
std::array<double, 3> outer_B_of(const Model& model, std::array<double, 3> B) {
  if (model.grid.is_plane()) {
    return B;
  }
  const bool left = lets_light_through(model.grid, Side::left);
  const bool right = lets_light_through(model.grid, Side::right);
  for (const Polarisation pair : polarisations) {
    const OuterB outer = initial_outer_B(model, pair);
    const double one_side = left ? outer.left : outer.right;
    B.at(pair.B) = left == right ? std::midpoint(outer.left, outer.right) : one_side;
  }
  return B;
}

}  // namespace

bool lets_light_through(const Grid& grid, Side side) {
  return as_light_sees(grid.kind(side)) == Boundary::open;
}

bool exchanges_energy(const Model& model) {
  return has(model, Feature::sources) || has(model, Feature::forces) ||
         std::ranges::any_of(model.grid.sides(), [&](Side side) {
           return lets_fluid_through(model.grid, side) ||
                  (model.grid.kind(side) != Boundary::periodic && model.outside(side).potential &&
                   (model.boltzmann || Circuit::holds_voltage(model)));
         });
}

EnergyExchange::EnergyExchange(const Simulation& simulation, const std::array<double, 3>& first_B)
    : drives_(simulation.setup().model), outer_B_(outer_B_of(simulation.setup().model, first_B)) {
  read(simulation, before_);
  after_ = before_;
  if (simulation.tally().steps == 0) {
    for (Flows& flows : before_.species) {
      flows.forcing.kick = 0;  // To the initial state the force is new.
    }
  }
}

EnergyExchange::Stream EnergyExchange::stream_of(const Simulation& simulation, std::size_t s,
                                                 Side side, Index k) {
  const Model& model = simulation.setup().model;
  const State& state = simulation.state();
  const Species& species = model.species[s];
  const Fluid& fluid = state.fluids[s];
  const double area = face_area(model.grid, axis_of(side));
  const double carried = carried_energy(species, fluid, k);
  Stream stream{area * fluid.n[k], -outward(side) * area * fluid.q(axis_of(side))[k],
                carried + species.charge * side_potential(model, state, side, k)};
  // Only a line has these two kinds.
  if (model.grid.kind(side) == Boundary::inflow) {
    // The flux lies between those of the ghost and the cell, but for the viscosity of their jump.
    const Index ghost = k + static_cast<Index>(outward(side));
    const double jump = std::abs(carried_energy(species, fluid, ghost) - carried);
    const double heat = species.has_energy ? std::abs(fluid.p[ghost] - fluid.p[k]) : 0;
    stream.unsure = std::abs(fluid.qx[ghost]) * jump +
                    simulation.extremes().signal_speed / 2 * (fluid.n[ghost] * jump + heat);
  } else if (model.grid.kind(side) == Boundary::electrode) {
    const Absorbed absorbed = absorbed_at(model, state, s, side);
    const double gained = species.charge * half_cell_drop(model, state, side, k);
    const double flux =
        absorbed.n * absorbed.speed * (gained < 0 ? std::exp(gained / absorbed.temperature) : 1);
    stream.inflow = -flux;
    // A scheme may let the particle take more heat than its share, and the last half cell's work.
    stream.unsure = flux * (absorbed.temperature + std::abs(gained));
  }
  return stream;
}

EnergyExchange::Forcing EnergyExchange::forcing_of(const Simulation& simulation,
                                                   std::size_t s) const {
  const Case& setup = simulation.setup();
  const Model& model = setup.model;
  const State& state = simulation.state();
  const Fluid& fluid = state.fluids[s];
  const double volume = model.grid.cell_volume();
  Forcing total{.born = drives_[s].births};
  const Field& source = drives_[s].source;
  source.for_each_index([&](Index k) {
    total.power_of_source += volume * source[k] * newborn_energy(model, state, s, k);
  });
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Field& force = drives_[s].force.at(axis);
    force.for_each_index([&](Index k) {
      total.power_of_force += volume * force[k] * fluid.q(axis)[k];
      total.kick += volume * fluid.n[k] * force[k] * force[k] / model.species[s].mass;
    });
  }
  const double speed = speed_along_grid(simulation);
  for (std::size_t axis = 0; axis < model.grid.dimensions(); ++axis) {
    const Field& along = drives_[s].force.at(axis);
    const Index step = model.grid.step(axis);
    along.for_each_index([&](Index k) {
      const double below = setup.scheme->order > 1 ? fluid.n[k] - fluid.n[k - step] : 0;
      const double jump = std::abs(fluid.n[k + step] - fluid.n[k] - below);
      total.unsure += volume * std::abs(along[k]) * speed / 2 * jump;
    });
  }
  return total;
}

void EnergyExchange::read_waves(const Model& model, const State& state, Side side,
                                std::vector<Wave>& waves) const {
  const Grid& grid = model.grid;
  const std::size_t axis = axis_of(side);
  const Index along = grid.step(1 - axis);
  const Index cells = grid.cell_count() / grid.cells_along(axis);
  for (std::size_t p = 0; p + 1 < model.components(); ++p) {
    const Polarisation pair = light_along(axis).at(p);
    const bool at_corners = grid.is_plane() && pair.B == 2;
    for (Index i = 0; i < cells + (at_corners ? 1 : 0); ++i) {
      const Index k = grid.end_cell(side) * grid.step(axis) + i * along;
      const Index face = face_beside(grid, side, k);
      Wave wave{.E = -outward(side) * pair.sign * state.E(pair.E)[k],
                .b = state.B(pair.B)[face] - outer_B_.at(pair.B),
                .area = face_area(grid, axis),
                .depth = grid.width(axis) / 2};
      if (at_corners) {
        // Part of the change of Bz comes from the E that crosses the side.
        const Field& crossing = state.E(axis);
        wave.E -= wave.depth * pair.sign * (crossing[face] - crossing[face - along]) / wave.area;
      }
      if (at_corners && (i == 0 || i == cells)) {
        wave.area /= 2;
        // Two open sides share the quarter cell where they meet.
        wave.depth /= lets_light_through(grid, sides_across(1 - axis).at(i == 0 ? 0 : 1)) ? 2 : 1;
      }
      waves.push_back(wave);
    }
  }
}

void EnergyExchange::read(const Simulation& simulation, Reading& reading) {
  const Model& model = simulation.setup().model;
  const Grid& grid = model.grid;
  const State& state = simulation.state();
  drives_.move_to(model, state.time);
  reading.species.resize(model.species.size());
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    Flows& flows = reading.species[s];
    flows.streams.clear();
    for (const Side side : grid.sides()) {
      if (lets_fluid_through(grid, side)) {
        for_edge(grid, side, grid.end_cell(side), false,
                 [&](Index k) { flows.streams.push_back(stream_of(simulation, s, side, k)); });
      }
    }
    flows.forcing = forcing_of(simulation, s);
    flows.entered = state.fluids[s].entered;
  }
  reading.waves.clear();
  reading.terminals.clear();
  for (const Side side : grid.sides()) {
    const std::size_t axis = axis_of(side);
    if (model.electrostatic) {
      const double inwards = -outward(side) * model.lambda * model.lambda * face_area(grid, axis);
      for_edge(grid, side, grid.end_cell(side), false, [&](Index k) {
        reading.terminals.push_back({side_potential(model, state, side, k),
                                     inwards * state.E(axis)[face_beside(grid, side, k)]});
      });
    } else if (lets_light_through(grid, side)) {
      read_waves(model, state, side, reading.waves);
    }
  }
}

void EnergyExchange::follow(const Simulation& simulation, EnergyIntake& sum) {
  if (!exchanges_energy(simulation.setup().model)) {
    return;
  }
  read(simulation, after_);
  for (std::size_t s = 0; s < after_.species.size(); ++s) {
    add(before_.species[s], after_.species[s], simulation.tally().last_step, sum);
  }
  for (std::size_t i = 0; i < after_.waves.size(); ++i) {
    add(before_.waves[i], after_.waves[i], simulation, sum);
  }
  for (std::size_t i = 0; i < after_.terminals.size(); ++i) {
    const Terminal& before = before_.terminals[i];
    const Terminal& after = after_.terminals[i];
    const double charge = after.displacement - before.displacement;
    sum.entered += std::midpoint(before.potential, after.potential) * charge;
    sum.doubt += std::abs((after.potential - before.potential) * charge) / 2;
  }
  std::swap(before_, after_);
}

void EnergyExchange::add(const Flows& before, const Flows& after, double dt, EnergyIntake& sum) {
  // The trapezoidal rule, which misses a monotone rate by no more than the second line.
  const auto integrate = [&](double first, double last) {
    sum.entered += dt / 2 * (first + last);
    sum.doubt += dt / 2 * std::abs(last - first);
  };
  integrate(before.forcing.power_of_force, after.forcing.power_of_force);
  sum.doubt += dt / 2 * (before.forcing.unsure + after.forcing.unsure) +
               dt * dt * std::abs(after.forcing.kick - before.forcing.kick);

  const auto total = [&](const auto& of) {
    double all = 0;
    for (const Flows* flows : {&before, &after}) {
      for (const Stream& stream : flows->streams) {
        all += of(stream);
      }
    }
    return all;
  };
  const double n = total([](const Stream& stream) { return stream.n; });
  const double born = before.forcing.born + after.forcing.born;
  const double newborn =
      born > 0 ? (before.forcing.power_of_source + after.forcing.power_of_source) / born : 0;
  const double mean =
      n > 0 ? total([](const Stream& at) { return at.n * at.energy_each; }) / n : newborn;
  const double spread =
      n > 0 ? total([&](const Stream& at) { return at.n * std::abs(at.energy_each - mean); }) / n
            : 0;
  const double entered = after.entered - before.entered;
  const double unseen =
      entered - dt / 2 * (born + total([](const Stream& at) { return at.inflow; }));
  sum.entered += mean * entered;
  sum.doubt +=
      std::abs(unseen) * spread + dt / 2 * total([](const Stream& at) { return at.unsure; });
  for (std::size_t i = 0; i < after.streams.size(); ++i) {
    const auto rest = [&](const Stream& at) { return at.inflow * (at.energy_each - mean); };
    integrate(rest(before.streams[i]), rest(after.streams[i]));
  }
  integrate(before.forcing.power_of_source - mean * before.forcing.born,
            after.forcing.power_of_source - mean * after.forcing.born);
}

/// Faraday's law over the half cell gives E on the boundary, whatever condition holds there.
void EnergyExchange::add(const Wave& before, const Wave& after, const Simulation& simulation,
                         EnergyIntake& sum) {
  const Case& setup = simulation.setup();
  const Grid& grid = setup.model.grid;
  const double h = grid.is_plane() ? std::min(grid.h(), grid.width(1)) : grid.h();
  const double dt = simulation.tally().last_step;
  // Backward Euler feels only the new fields, and no AP scheme need feel the initial E for long.
  const bool implicit = setup.scheme->asymptotic_preserving &&
                        (setup.scheme->order == 1 || simulation.tally().steps == 1);
  const double b = implicit ? after.b : (before.b + after.b) / 2;
  const double E = implicit ? after.E : (before.E + after.E) / 2;
  sum.entered +=
      after.area * (b * dt * E + after.depth / 2 * (after.b - before.b) * (after.b + before.b));
  sum.doubt += after.area * dt / 2 * std::abs(after.E - before.E) *
               std::max(std::abs(before.b), std::abs(after.b));
  // Where light outruns the step, a stage's fields need not lie between those at the two ends.
  if (!implicit && dt > setup.model.lambda * h) {
    sum.doubt += after.area * dt * std::abs(after.b - before.b) *
                 std::max(std::abs(before.E), std::abs(after.E));
  }
}

}  // namespace apem
