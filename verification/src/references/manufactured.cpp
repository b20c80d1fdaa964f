#include "references/manufactured.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {

std::vector<Fluid> momentum_source(const Model& model, const HarmonicState& exact, double t) {
  std::vector<Fluid> source = State(model).fluids;
  const Unknowns at(model);
  for (Index k = 0; k < model.grid.cells; ++k) {
    const double x = model.grid.centre(k);
    const double Ex = exact[at.E('x')].at(x, t).value;
    const double Ey = exact[at.E('y')].at(x, t).value;
    const double Bz = exact[at.B('z')].at(x, t).value;
    for (std::size_t s = 0; s < source.size(); ++s) {
      const Species& species = model.species[s];
      const Harmonics::Jet n = exact[at.n(s)].at(x, t);
      const Harmonics::Jet qx = exact[at.q(s, 'x')].at(x, t);
      const Harmonics::Jet qy = exact[at.q(s, 'y')].at(x, t);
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

HarmonicState manufactured_state(const Case& setup) {
  const HarmonicState uniform = uniform_state(setup);
  const std::vector<Species>& species = setup.model.species;
  if (species.size() != 2 || species[0].charge == 0) {
    throw InputError("the manufactured solution needs two species, the first of them charged");
  }
  const double Z0 = species[0].charge;
  const double Z1 = species[1].charge;
  const Unknowns at(setup.model);
  for (const char component : {'x', 'y'}) {
    if (std::abs(Z0 * uniform[at.q(0, component)].mean + Z1 * uniform[at.q(1, component)].mean) >
        1e-12) {
      throw InputError("the manufactured solution needs a case that carries no net current");
    }
  }
  // Each free wave has its own speed and phase, so that no two terms cancel.
  const double xi = 2 * std::numbers::pi / setup.model.grid.length();
  const auto wave = [&](double size, double phase, double speed) {
    return Harmonics{0, {{std::polar(size, phase), xi, speed * xi}}};
  };
  const double lambda2 = setup.model.lambda * setup.model.lambda;
  const double density = uniform[at.n(1)].mean;
  const Harmonics displacement = wave(0.2 * density / xi, 0.3, 0.7);
  const Harmonics qy1 = wave(0.3 * density, 1.1, -0.4);
  const Harmonics Ex = wave(0.1 * std::abs(Z0) * uniform[at.n(0)].mean / (lambda2 * xi), 2.3, -1.1);
  const Harmonics potential = wave(0.3 / xi, 4.1, 1.3);

  const Harmonics n1 = -1 * displacement.dx();
  const Harmonics qx1 = displacement.dt();
  const Harmonics Ey = -1 * potential.dt();
  const Harmonics Bz = potential.dx();
  // The first species supplies whatever Gauss's and Ampère's laws still ask for.
  const Harmonics n0 = 1 / Z0 * (lambda2 * Ex.dx() + -Z1 * n1);
  const Harmonics qx0 = -1 / Z0 * (lambda2 * Ex.dt() + Z1 * qx1);
  const Harmonics qy0 = -1 / Z0 * (lambda2 * Ey.dt() + Bz.dx() + Z1 * qy1);

  HarmonicState state = uniform;
  for (const auto& [index, change] : {std::pair{at.n(0), n0},
                                      {at.q(0, 'x'), qx0},
                                      {at.q(0, 'y'), qy0},
                                      {at.n(1), n1},
                                      {at.q(1, 'x'), qx1},
                                      {at.q(1, 'y'), qy1},
                                      {at.E('x'), Ex},
                                      {at.E('y'), Ey},
                                      {at.B('z'), Bz}}) {
    state[index].waves = change.waves;
  }
  return state;
}

}  // namespace apem::verification
