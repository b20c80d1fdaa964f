#include "references/manufactured.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

/// For each species, the sources of qx and of qy in each cell: what the exact state leaves of the
/// momentum equations.
std::vector<Fluid> momentum_source(const Model& model, const HarmonicState& exact, double t) {
  std::vector<Fluid> source = State(model).fluids;
  const auto fields = exact.end() - 3;
  for (Index k = 0; k < model.grid.cells; ++k) {
    const double x = model.grid.centre(k);
    const double Ex = fields[0].at(x, t).value;
    const double Ey = fields[1].at(x, t).value;
    const double Bz = fields[2].at(x, t).value;
    for (std::size_t s = 0; s < source.size(); ++s) {
      const Species& species = model.species[s];
      const Harmonics::Jet n = exact[3 * s].at(x, t);
      const Harmonics::Jet qx = exact[3 * s + 1].at(x, t);
      const Harmonics::Jet qy = exact[3 * s + 2].at(x, t);
      const double ux = qx.value / n.value;
      const double uy = qy.value / n.value;
      // Not Species::sound_speed, which the schemes may use too.
      const double c2 =
          species.gamma * species.temperature * std::pow(n.value, species.gamma - 1) / species.mass;
      const double kappa = species.charge / species.mass;
      source[s].qx[k] =
          qx.dt + 2 * ux * qx.dx + (c2 - ux * ux) * n.dx - kappa * (n.value * Ex + qy.value * Bz);
      source[s].qy[k] =
          qy.dt + ux * qy.dx + uy * qx.dx - ux * uy * n.dx - kappa * (n.value * Ey - qx.value * Bz);
    }
  }
  return source;
}

void kick(const Grid& grid, const std::vector<Fluid>& source, double duration, State& state) {
  for (std::size_t s = 0; s < source.size(); ++s) {
    for (Index k = 0; k < grid.cells; ++k) {
      state.fluids[s].qx[k] += duration * source[s].qx[k];
      state.fluids[s].qy[k] += duration * source[s].qy[k];
    }
  }
  fill_ghosts(grid, state);
}

}  // namespace

HarmonicState manufactured_state(const Case& setup) {
  const HarmonicState uniform = uniform_state(setup);
  const std::vector<Species>& species = setup.model.species;
  if (species.size() != 2 || species[0].charge == 0) {
    throw InputError("the manufactured solution needs two species, the first of them charged");
  }
  const double Z0 = species[0].charge;
  const double Z1 = species[1].charge;
  for (const std::size_t q : {1U, 2U}) {
    if (std::abs(Z0 * uniform[q].mean + Z1 * uniform[3 + q].mean) > 1e-12) {
      throw InputError("the manufactured solution needs a case that carries no net current");
    }
  }
  // Each free wave has its own speed and phase, so that no two terms cancel.
  const double xi = 2 * std::numbers::pi / setup.model.grid.length();
  const auto wave = [&](double size, double phase, double speed) {
    return Harmonics{0, {{std::polar(size, phase), xi, speed * xi}}};
  };
  const double lambda2 = setup.model.lambda * setup.model.lambda;
  const double density = uniform[3].mean;
  const Harmonics displacement = wave(0.2 * density / xi, 0.3, 0.7);
  const Harmonics qy1 = wave(0.3 * density, 1.1, -0.4);
  const Harmonics Ex = wave(0.1 * std::abs(Z0) * uniform[0].mean / (lambda2 * xi), 2.3, -1.1);
  const Harmonics potential = wave(0.3 / xi, 4.1, 1.3);

  const Harmonics n1 = -1 * displacement.dx();
  const Harmonics qx1 = displacement.dt();
  const Harmonics Ey = -1 * potential.dt();
  const Harmonics Bz = potential.dx();
  // The first species supplies whatever Gauss's and Ampère's laws still ask for.
  const Harmonics n0 = 1 / Z0 * (lambda2 * Ex.dx() + -Z1 * n1);
  const Harmonics qx0 = -1 / Z0 * (lambda2 * Ex.dt() + Z1 * qx1);
  const Harmonics qy0 = -1 / Z0 * (lambda2 * Ey.dt() + Bz.dx() + Z1 * qy1);

  HarmonicState state{n0, qx0, qy0, n1, qx1, qy1, Ex, Ey, Bz};
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i].mean = uniform[i].mean;
  }
  return state;
}

Run run_with_source(Case setup, const HarmonicState& exact) {
  Run run{std::move(setup)};
  const Model& model = run.setup.model;
  run.state = run.setup.initial;
  const double steps = std::ceil(run.setup.end_time / run.setup.step_for(survey(model, run.state)));
  if (!(steps <= static_cast<double>(run.setup.max_steps))) {
    run.setup.settings.reject("run.max_steps", fmt::format("the run needs {:g} steps", steps));
  }
  const double dt = run.setup.end_time / steps;
  const auto scheme = run.setup.scheme->make(model, run.setup.execution);
  State next(model);
  std::vector<Fluid> source = momentum_source(model, exact, 0);
  while (static_cast<double>(run.tally.steps) < steps) {
    kick(model.grid, source, dt / 2, run.state);
    scheme->advance(run.state, dt, next);
    next.time = dt * static_cast<double>(++run.tally.steps);
    source = momentum_source(model, exact, next.time);
    kick(model.grid, source, dt / 2, next);
    if (const Extremes now = survey(model, next); !now.finite || now.min_density <= 0) {
      run.breakdown = fmt::format("the state went negative or non-finite at t = {:g}", next.time);
      break;
    }
    std::swap(run.state, next);
  }
  return run;
}

}  // namespace apem::verification
