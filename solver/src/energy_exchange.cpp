// The energy W obeys
//
//     dW/dt = [Ey Bz − Ez By + Σ qx w + Φ (λ² ∂t Ex + Σ Z qx)] at the left less the same at the
//     right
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
#include <limits>
#include <numeric>

#include "absorbed.hpp"
#include "boundaries.hpp"
#include "circuit.hpp"
#include "energy.hpp"

namespace apem {
namespace {

bool lets_light_through(const Grid& grid, Side side) {
  return as_light_sees(grid).kind(side) == Boundary::open;
}

bool lets_fluid_through(const Grid& grid, Side side) {
  return grid.kind(side) != Boundary::wall && grid.kind(side) != Boundary::periodic;
}

/// The φ at which a Boltzmann electron in cell k has no energy. 0 in a model with none.
double boltzmann_potential(const Model& model, const State& state, Index k) {
  if (!model.boltzmann) {
    return 0;
  }
  const double n = std::max(state.boltzmann_n[k], std::numeric_limits<double>::min());
  return -model.boltzmann->temperature / model.boltzmann->charge * (std::log(n) + 1);
}

/// The potential of the cell beside a side, less that of the side.
double half_cell_drop(const Model& model, const State& state, Side side) {
  return outward(side) * state.Ex[model.grid.end_face(side)] * model.grid.h() / 2;
}

/// Where no current can pass a side, any Φ will do.
double side_potential(const Model& model, const State& state, Side side) {
  if (model.grid.boundary == Boundary::periodic) {
    return 0;
  }
  if (model.boltzmann) {
    return boltzmann_potential(model, state, model.grid.end_cell(side)) -
           half_cell_drop(model, state, side);
  }
  return Circuit::is_closed(model) ? model.outside(side).potential(state.time) : 0;
}

}  // namespace

double kinetic_energy_each(const Species& species, const Fluid& fluid, Index k) {
  const double ux = fluid.qx[k] / fluid.n[k];
  const double uy = fluid.qy[k] / fluid.n[k];
  const double uz = fluid.qz.size() > 0 ? fluid.qz[k] / fluid.n[k] : 0;
  return species.mass * (ux * ux + uy * uy + uz * uz) / 2;
}

double internal_energy_in(const Species& species, const Fluid& fluid, Index k) {
  if (species.has_energy) {
    return fluid.p[k] / (species.gamma - 1);
  }
  return fluid.n[k] > 0 ? internal_energy(species, fluid.n[k]) : 0;
}

double carried_energy(const Species& species, const Fluid& fluid, Index k) {
  const double n = fluid.n[k];
  if (!(n > 0)) {
    return 0;
  }
  double p = species.has_energy ? fluid.p[k] : species.temperature * n;
  if (!species.has_energy && species.gamma != 1) {
    p = species.pressure(n);
  }
  return kinetic_energy_each(species, fluid, k) + (internal_energy_in(species, fluid, k) + p) / n;
}

double newborn_energy(const Model& model, const State& state, std::size_t s, Index k) {
  const Species& species = model.species[s];
  const Fluid& fluid = state.fluids[s];
  const double in_field = species.charge * boltzmann_potential(model, state, k);
  if (species.has_energy) {
    return species.temperature / (species.gamma - 1) + in_field;
  }
  return fluid.n[k] > 0
             ? carried_energy(species, fluid, k) - kinetic_energy_each(species, fluid, k) + in_field
             : in_field;
}

bool exchanges_energy(const Model& model) {
  const bool periodic = model.grid.boundary == Boundary::periodic;
  return has(model, Feature::sources) || has(model, Feature::forces) ||
         std::ranges::any_of(both_sides, [&](Side side) {
           return lets_fluid_through(model.grid, side) ||
                  (!periodic && model.outside(side).potential &&
                   (model.boltzmann || Circuit::is_closed(model)));
         });
}

EnergyExchange::EnergyExchange(const Simulation& simulation)
    : drives_(simulation.setup().model),
      fields_(fields_of(simulation.setup().model, simulation.state())) {
  const Model& model = simulation.setup().model;
  drives_.move_to(model, simulation.state().time);
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    flows_.push_back(flows_of(simulation, s));
    if (simulation.tally().steps == 0) {
      flows_.back().forcing.kick = 0;  // To the initial state the force is new.
    }
  }
}

double EnergyExchange::outer_B(const Model& model, std::size_t axis) {
  const OuterB outer = initial_outer_B(model, polarisations.at(axis == 2 ? 0 : 1));
  const bool left = lets_light_through(model.grid, Side::left);
  if (left == lets_light_through(model.grid, Side::right)) {
    return std::midpoint(outer.left, outer.right);
  }
  return left ? outer.left : outer.right;
}

EnergyExchange::Stream EnergyExchange::stream_of(const Simulation& simulation, std::size_t s,
                                                 Side side) {
  const Model& model = simulation.setup().model;
  const State& state = simulation.state();
  if (!lets_fluid_through(model.grid, side)) {
    return {};
  }
  const Species& species = model.species[s];
  const Fluid& fluid = state.fluids[s];
  const Index k = model.grid.end_cell(side);
  const double carried = carried_energy(species, fluid, k);
  Stream stream{fluid.n[k], -outward(side) * fluid.qx[k],
                carried + species.charge * side_potential(model, state, side)};
  if (model.grid.kind(side) == Boundary::inflow) {
    // The flux lies between those of the ghost and the cell, but for the viscosity of their jump.
    const Index ghost = k + static_cast<Index>(outward(side));
    const double jump = std::abs(carried_energy(species, fluid, ghost) - carried);
    const double heat = species.has_energy ? std::abs(fluid.p[ghost] - fluid.p[k]) : 0;
    stream.unsure = std::abs(fluid.qx[ghost]) * jump +
                    simulation.extremes().signal_speed / 2 * (fluid.n[ghost] * jump + heat);
  } else if (model.grid.kind(side) == Boundary::electrode) {
    const Absorbed absorbed = absorbed_at(model, state, s, side);
    const double gained = species.charge * half_cell_drop(model, state, side);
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
  const double h = model.grid.h();
  Forcing total{.born = drives_[s].births};
  const Field& source = drives_[s].source;
  for (Index k = 0; k < source.size(); ++k) {
    total.power_of_source += h * source[k] * newborn_energy(model, state, s, k);
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Field& force = drives_[s].force.at(axis);
    for (Index k = 0; k < force.size(); ++k) {
      total.power_of_force += h * force[k] * fluid.q(axis)[k];
      total.kick += h * fluid.n[k] * force[k] * force[k] / model.species[s].mass;
    }
  }
  const Field& along = drives_[s].force[0];
  for (Index k = 0; k < along.size(); ++k) {
    const double below = setup.scheme->order > 1 ? fluid.n[k] - fluid.n[k - 1] : 0;
    const double jump = std::abs(fluid.n[k + 1] - fluid.n[k] - below);
    total.unsure += h * std::abs(along[k]) * simulation.extremes().signal_speed / 2 * jump;
  }
  return total;
}

EnergyExchange::Flows EnergyExchange::flows_of(const Simulation& simulation, std::size_t s) const {
  return {{stream_of(simulation, s, Side::left), stream_of(simulation, s, Side::right)},
          forcing_of(simulation, s),
          simulation.state().fluids[s].entered};
}

EnergyExchange::Fields EnergyExchange::fields_of(const Model& model, const State& state) {
  Fields fields;
  for (const Side side : both_sides) {
    const auto i = static_cast<std::size_t>(side);
    const Index face = model.grid.end_face(side);
    fields.terminals.at(i) = {side_potential(model, state, side),
                              -outward(side) * model.lambda * model.lambda * state.Ex[face]};
    for (std::size_t p = 0; p + 1 < model.components(); ++p) {
      if (const Polarisation pair = polarisations.at(p); lets_light_through(model.grid, side)) {
        fields.waves.at(i).at(p) = {
            -outward(side) * pair.sign * state.E(pair.E)[model.grid.end_cell(side)],
            state.B(pair.B)[face] - outer_B(model, pair.B)};
      }
    }
  }
  return fields;
}

void EnergyExchange::follow(const Simulation& simulation, EnergyIntake& sum) {
  const Model& model = simulation.setup().model;
  if (!exchanges_energy(model)) {
    return;
  }
  drives_.move_to(model, simulation.state().time);
  for (std::size_t s = 0; s < flows_.size(); ++s) {
    const Flows now = flows_of(simulation, s);
    add(flows_[s], now, simulation.tally().last_step, sum);
    flows_[s] = now;
  }
  const Fields now = fields_of(model, simulation.state());
  for (std::size_t i = 0; i < both_sides.size(); ++i) {
    for (std::size_t p = 0; p < polarisations.size(); ++p) {
      add(fields_.waves.at(i).at(p), now.waves.at(i).at(p), simulation, sum);
    }
    const Terminal& before = fields_.terminals.at(i);
    const Terminal& after = now.terminals.at(i);
    const double charge = after.displacement - before.displacement;
    sum.entered += std::midpoint(before.potential, after.potential) * charge;
    sum.doubt += std::abs((after.potential - before.potential) * charge) / 2;
  }
  fields_ = now;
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
    return of(before.sides[0]) + of(before.sides[1]) + of(after.sides[0]) + of(after.sides[1]);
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
  for (std::size_t i = 0; i < both_sides.size(); ++i) {
    const auto rest = [&](const Stream& at) { return at.inflow * (at.energy_each - mean); };
    integrate(rest(before.sides.at(i)), rest(after.sides.at(i)));
  }
  integrate(before.forcing.power_of_source - mean * before.forcing.born,
            after.forcing.power_of_source - mean * after.forcing.born);
}

/// Faraday's law over the half cell gives E on the boundary, whatever condition holds there.
void EnergyExchange::add(const Wave& before, const Wave& after, const Simulation& simulation,
                         EnergyIntake& sum) {
  const Case& setup = simulation.setup();
  const double h = setup.model.grid.h();
  const double dt = simulation.tally().last_step;
  // Backward Euler feels only the new fields, and no AP scheme need feel the initial E for long.
  const bool implicit = setup.scheme->asymptotic_preserving &&
                        (setup.scheme->order == 1 || simulation.tally().steps == 1);
  const double b = implicit ? after.b : (before.b + after.b) / 2;
  const double E = implicit ? after.E : (before.E + after.E) / 2;
  sum.entered += b * dt * E + h / 4 * (after.b - before.b) * (after.b + before.b);
  sum.doubt +=
      dt / 2 * std::abs(after.E - before.E) * std::max(std::abs(before.b), std::abs(after.b));
  // Where light outruns the step, a stage's fields need not lie between those at the two ends.
  if (!implicit && dt > setup.model.lambda * h) {
    sum.doubt +=
        dt * std::abs(after.b - before.b) * std::max(std::abs(before.E), std::abs(after.E));
  }
}

}  // namespace apem
