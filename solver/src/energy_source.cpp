// A cell makes the energy that it gains and that its faces do not bring. Keeping that account costs
// several steps for each step, so it is kept only over a short copy of a run that is known to gain.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "apem/solver/errors.hpp"
#include "energy.hpp"

namespace apem {
namespace {

// Two plasma periods at a twentieth of a radian a step.
constexpr std::int64_t most_trial_steps = 256;
constexpr std::int64_t least_trial_steps = 8;
// Numerical fluxes differ from ours, and so move energy unseen over about this many cells.
constexpr Index blur = 3;

/// In each cell, with Bz measured from a uniform value.
struct LocalEnergy {
  LocalEnergy(const Model& model, const State& state, double uniform_Bz)
      : free(model.grid.cells), all(model.grid.cells), outflow(model.grid.cells) {
    const auto b = [&](Index k) { return state.Bz[k] - uniform_Bz; };
    const auto on_face = [&](Index k) {
      return std::pow(model.lambda * state.Ex[k], 2) + b(k) * b(k);
    };
    const auto poynting = [&](Index k) { return (state.Ey[k - 1] + state.Ey[k]) / 2 * b(k); };
    for (Index k = 0; k < model.grid.cells; ++k) {
      free[k] = (on_face(k) + on_face(k + 1)) / 4 + std::pow(model.lambda * state.Ey[k], 2) / 2;
      double flux = poynting(k + 1) - poynting(k);
      for (std::size_t s = 0; s < model.species.size(); ++s) {
        const Species& species = model.species[s];
        const Fluid& fluid = state.fluids[s];
        const auto carried = [&](Index j) {
          return fluid.qx[j] * carried_energy(species, fluid, j);
        };
        flux += (carried(k + 1) - carried(k - 1)) / 2;
        if (const double n = fluid.n[k]; n > 0) {
          free[k] += species.mass * (std::pow(fluid.qx[k], 2) + std::pow(fluid.qy[k], 2)) / n / 2;
          all[k] += internal_energy(species, n);
        }
      }
      all[k] += free[k];
      outflow[k] = flux / model.grid.h();
    }
  }

  Field free, all, outflow;
};

/// What each cell makes over the next steps, or as many of them as can be taken.
Field made_next(const Simulation& simulation, double uniform_Bz) {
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
    LocalEnergy before(model, trial.state(), uniform_Bz);
    for (std::int64_t step = 0; step < steps && !trial.finished(); ++step) {
      trial.step();
      LocalEnergy after(model, trial.state(), uniform_Bz);
      for (Index k = 0; k < made.size(); ++k) {
        made[k] += after.all[k] - before.all[k] +
                   trial.tally().last_step * (before.outflow[k] + after.outflow[k]) / 2;
      }
      before = std::move(after);
    }
  } catch (const Breakdown&) {
    return made;
  } catch (const InputError&) {  // The incident wave need have no value past the end time.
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
  const double uniform_Bz = energy_of(model, simulation.state()).mean_Bz;
  Field made = made_next(simulation, uniform_Bz);
  if (!(sum_of(made) > 0)) {
    // The gain is over, and the best clue is where the energy now lies.
    made = LocalEnergy(model, simulation.state(), uniform_Bz).free;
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
