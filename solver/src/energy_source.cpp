// A cell makes the energy that it gains and that its faces do not bring. Keeping that account costs
// several steps for each step, so it is kept only over a short copy of a run that is known to gain.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "apem/solver/errors.hpp"
#include "boundaries.hpp"
#include "case/sites.hpp"
#include "energy.hpp"

namespace apem {
namespace {

// Two plasma periods at a twentieth of a radian a step.
constexpr std::int64_t most_trial_steps = 256;
constexpr std::int64_t least_trial_steps = 8;
// Numerical fluxes differ from ours, and so move energy unseen over about this many cells.
constexpr Index blur = 3;

/// In each cell, with B measured from the means in `uniform`.
struct LocalEnergy {
  LocalEnergy(const Model& model, const State& state, const Energy& uniform)
      : free(model.grid.shape()), all(free), outflow(free) {
    add_fields(model, state, mean_B_of(uniform));
    for (std::size_t axis = 0; axis < model.grid.dimensions() && !model.electrostatic; ++axis) {
      for (std::size_t p = 0; p + 1 < model.components(); ++p) {
        const Polarisation pair = light_along(axis).at(p);
        add_light(model.grid, state, axis, pair, mean_B_of(uniform).at(pair.B));
      }
    }
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      add_fluid(model, state, s);
    }
    all.for_each_index([&](Index k) { all[k] += free[k]; });
    if (model.boltzmann) {
      add_boltzmann(model, state, *model.boltzmann);
    }
  }

  void add_fields(const Model& model, const State& state, const std::array<double, 3>& uniform_B) {
    const std::vector<const Field*> fields = state.unknowns();
    for (const Unknown& unknown : Unknowns(model)) {
      const bool electric = unknown.quantity == Quantity::electric;
      if (!electric && unknown.quantity != Quantity::magnetic) {
        continue;
      }
      const double mean = uniform_B.at(static_cast<std::size_t>(unknown.component - 'x'));
      Field density = *fields[unknown.index];
      density.for_each_index([&](Index k) {
        density[k] = std::pow(electric ? model.lambda * density[k] : density[k] - mean, 2) / 2;
      });
      free.for_each_index([&](Index k) { free[k] += unknown.centred(density, k); });
    }
  }

  void add_light(const Grid& grid, const State& state, std::size_t axis, Polarisation pair,
                 double uniform_B) {
    const Field& E = state.E(pair.E);
    const Index step = grid.step(axis);
    const auto poynting = [&](Index k) {
      return pair.sign * (E[k - step] + E[k]) / 2 * (state.B(pair.B)[k] - uniform_B);
    };
    // Bz and its E lie at the two ends of a face.
    const Index along = pair.B == 2 ? grid.step(1 - axis) : 0;
    const auto through = [&](Index k) { return (poynting(k) + poynting(k + along)) / 2; };
    outflow.for_each_index(
        [&](Index k) { outflow[k] += (through(k + step) - through(k)) / grid.width(axis); });
  }

  /// `carried(axis, k)` is a flux at the centre of a cell.
  template <class Flux>
  void add_divergence(const Grid& grid, const Flux& carried) {
    for (std::size_t axis = 0; axis < grid.dimensions(); ++axis) {
      const Index step = grid.step(axis);
      outflow.for_each_index([&](Index k) {
        outflow[k] += (carried(axis, k + step) - carried(axis, k - step)) / (2 * grid.width(axis));
      });
    }
  }

  /// What a source or a force gives counts against the outflow.
  void add_fluid(const Model& model, const State& state, std::size_t s) {
    const Species& species = model.species[s];
    const Fluid& fluid = state.fluids[s];
    add_divergence(model.grid, [&](std::size_t axis, Index k) {
      return fluid.q(axis)[k] * carried_energy(species, fluid, k);
    });
    all.for_each_index([&](Index k) {
      const auto [x, y] = site_of(model.grid, k);
      free[k] += fluid.n[k] > 0 ? fluid.n[k] * kinetic_energy_each(species, fluid, k) : 0;
      all[k] += internal_energy_in(species, fluid, k);
      if (species.source) {
        outflow[k] -= species.source(x, y, state.time) * newborn_energy(model, state, s, k);
      }
      for (std::size_t axis = 0; axis < species.force.size(); ++axis) {
        if (const Drive& force = species.force.at(axis)) {
          outflow[k] -= force(x, y, state.time) * fluid.q(axis)[k];
        }
      }
    });
  }

  /// Their flux cancels the current of the rest, but for the displacement current.
  void add_boltzmann(const Model& model, const State& state, const BoltzmannElectrons& electrons) {
    const auto log_n = [&](Index k) {
      return state.boltzmann_n[k] > 0 ? std::log(state.boltzmann_n[k]) : 0;
    };
    add_divergence(model.grid, [&](std::size_t axis, Index k) {
      double current = 0;
      for (std::size_t s = 0; s < model.species.size(); ++s) {
        current += model.species[s].charge * state.fluids[s].q(axis)[k];
      }
      return -current / electrons.charge * electrons.temperature * (log_n(k) + 1);
    });
    all.for_each_index(
        [&](Index k) { all[k] += electrons.temperature * state.boltzmann_n[k] * log_n(k); });
  }

  Field free, all, outflow;
};

/// What each cell makes over the next steps, or as many of them as can be taken.
Field made_next(const Simulation& simulation, const Energy& uniform) {
  const std::int64_t steps =
      std::clamp(simulation.tally().steps, least_trial_steps, most_trial_steps);
  Case setup = simulation.setup();
  setup.snapshot_times.clear();
  setup.max_steps = std::numeric_limits<std::int64_t>::max();
  setup.end_time =
      simulation.state().time + static_cast<double>(steps) * setup.step_for(simulation.extremes());
  const Model& model = simulation.setup().model;
  Field made(model.grid.shape());
  try {
    Simulation trial(std::move(setup), simulation.state(), simulation.tally());
    LocalEnergy before(model, trial.state(), uniform);
    for (std::int64_t step = 0; step < steps && !trial.finished(); ++step) {
      trial.step();
      LocalEnergy after(model, trial.state(), uniform);
      made.for_each_index([&](Index k) {
        made[k] += after.all[k] - before.all[k] +
                   trial.tally().last_step * (before.outflow[k] + after.outflow[k]) / 2;
      });
      before = std::move(after);
    }
  } catch (const Breakdown&) {
    return made;
  } catch (const InputError&) {  // A drive need have no value past the end time.
    return made;
  }
  return made;
}

double sum_of(const Field& field) {
  double sum = 0;
  field.for_each_index([&](Index k) { sum += field[k]; });
  return sum;
}

/// The cells within the blur of one: their sum, and the index of the largest.
std::pair<double, Index> patch_around(const Field& made, Index i, Index j) {
  double sum = 0;
  const double* largest = nullptr;
  for (Index row = std::max<Index>(j - blur, 0); row < std::min(j + blur + 1, made.rows()); ++row) {
    const double* first = &made(std::max<Index>(i - blur, 0), row);
    const double* last = &made(std::min(i + blur + 1, made.size()), row);
    sum = std::accumulate(first, last, sum);
    if (const double* peak = std::max_element(first, last);
        largest == nullptr || *peak > *largest) {
      largest = peak;
    }
  }
  return {sum, largest - made.data()};
}

}  // namespace

EnergySource find_energy_source(const Simulation& simulation) {
  const Model& model = simulation.setup().model;
  const Energy uniform = energy_of(model, simulation.state());
  Field made = made_next(simulation, uniform);
  if (!(sum_of(made) > 0)) {
    // The gain is over, and the best clue is where the energy now lies.
    made = LocalEnergy(model, simulation.state(), uniform).free;
  }
  const double total = sum_of(made);
  Index best = 0;
  double most = -std::numeric_limits<double>::infinity();
  for (Index j = 0; j < made.rows(); ++j) {
    for (Index i = 0; i < made.size(); ++i) {
      if (const auto [near, peak] = patch_around(made, i, j); near > most) {
        most = near;
        best = peak;
      }
    }
  }
  const auto [x, y] = site_of(model.grid, best);
  return {.x = x, .y = y, .widespread = most < total / 4};
}

}  // namespace apem
