// A cell makes the energy that it gains and that its faces do not bring. Keeping that account costs
// several steps for each step, so it is kept only over a short copy of a run that is known to gain.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "apem/solver/errors.hpp"
#include "boundaries.hpp"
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
      : free(model.grid.cells), all(model.grid.cells), outflow(model.grid.cells) {
    for (Index k = 0; k < model.grid.cells; ++k) {
      free[k] =
          std::pow(model.lambda, 2) * (std::pow(state.Ex[k], 2) + std::pow(state.Ex[k + 1], 2)) / 4;
    }
    add_light(model, state, polarisations[0], uniform.mean_Bz);
    if (model.three_components) {
      add_light(model, state, polarisations[1], uniform.mean_By);
    }
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      add_fluid(model, state, s);
    }
    for (Index k = 0; k < model.grid.cells; ++k) {
      all[k] += free[k];
    }
    if (model.boltzmann) {
      add_boltzmann(model, state, *model.boltzmann);
    }
  }

  void add_light(const Model& model, const State& state, Polarisation pair, double uniform_B) {
    const Field& E = state.E(pair.E);
    const auto b = [&](Index k) { return state.B(pair.B)[k] - uniform_B; };
    const auto poynting = [&](Index k) { return pair.sign * (E[k - 1] + E[k]) / 2 * b(k); };
    for (Index k = 0; k < model.grid.cells; ++k) {
      free[k] += (b(k) * b(k) + b(k + 1) * b(k + 1)) / 4 + std::pow(model.lambda * E[k], 2) / 2;
      outflow[k] += (poynting(k + 1) - poynting(k)) / model.grid.h();
    }
  }

  /// What a source or a force gives counts against the outflow.
  void add_fluid(const Model& model, const State& state, std::size_t s) {
    const Species& species = model.species[s];
    const Fluid& fluid = state.fluids[s];
    const auto carried = [&](Index k) { return fluid.qx[k] * carried_energy(species, fluid, k); };
    for (Index k = 0; k < model.grid.cells; ++k) {
      const double x = model.grid.centre(k);
      free[k] += fluid.n[k] > 0 ? fluid.n[k] * kinetic_energy_each(species, fluid, k) : 0;
      all[k] += internal_energy_in(species, fluid, k);
      outflow[k] += (carried(k + 1) - carried(k - 1)) / (2 * model.grid.h());
      if (species.source) {
        outflow[k] -= species.source.at(x, state.time) * newborn_energy(model, state, s, k);
      }
      for (std::size_t axis = 0; axis < species.force.size(); ++axis) {
        if (const Drive& force = species.force.at(axis)) {
          outflow[k] -= force.at(x, state.time) * fluid.q(axis)[k];
        }
      }
    }
  }

  /// Their flux cancels the current of the rest, but for the displacement current.
  void add_boltzmann(const Model& model, const State& state, const BoltzmannElectrons& electrons) {
    const auto log_n = [&](Index k) {
      return state.boltzmann_n[k] > 0 ? std::log(state.boltzmann_n[k]) : 0;
    };
    const auto carried = [&](Index k) {
      double current = 0;
      for (std::size_t s = 0; s < model.species.size(); ++s) {
        current += model.species[s].charge * state.fluids[s].qx[k];
      }
      return -current / electrons.charge * electrons.temperature * (log_n(k) + 1);
    };
    for (Index k = 0; k < model.grid.cells; ++k) {
      all[k] += electrons.temperature * state.boltzmann_n[k] * log_n(k);
      outflow[k] += (carried(k + 1) - carried(k - 1)) / (2 * model.grid.h());
    }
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
  Field made(model.grid.cells);
  try {
    Simulation trial(std::move(setup), simulation.state(), simulation.tally());
    LocalEnergy before(model, trial.state(), uniform);
    for (std::int64_t step = 0; step < steps && !trial.finished(); ++step) {
      trial.step();
      LocalEnergy after(model, trial.state(), uniform);
      for (Index k = 0; k < made.size(); ++k) {
        made[k] += after.all[k] - before.all[k] +
                   trial.tally().last_step * (before.outflow[k] + after.outflow[k]) / 2;
      }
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
  return std::accumulate(field.values().begin(), field.values().end(), 0.0);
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
  for (Index k = 0; k < made.size(); ++k) {
    const double* first = &made[std::max<Index>(k - blur, 0)];
    const double* last = &made[std::min(k + blur + 1, made.size())];
    if (const double near = std::accumulate(first, last, 0.0); near > most) {
      most = near;
      best = std::max_element(first, last) - made.data();
    }
  }
  return {.x = model.grid.centre(best), .widespread = most < total / 4};
}

}  // namespace apem
