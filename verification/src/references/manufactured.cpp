#include "references/manufactured.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::verification {

std::vector<Fluid> manufactured_source(const Model& model, const HarmonicState& exact, double t,
                                       double offset) {
  using Jet = Harmonics::Jet;
  std::vector<Fluid> source = State(model).fluids;
  const Unknowns at(model);
  const std::size_t axes = model.components();
  for (Index k = 0; k < model.grid.cells; ++k) {
    const double x = model.grid.centre(k) + offset;
    // A component that the model lacks is zero.
    const auto vector = [&](Unknown::Quantity quantity, std::optional<std::size_t> species) {
      std::array<Jet, 3> parts{};
      for (const Unknown& unknown : at) {
        if (unknown.quantity == quantity && unknown.species == species) {
          parts.at(static_cast<std::size_t>(unknown.component - 'x')) =
              exact[unknown.index].at(x, t);
        }
      }
      return parts;
    };
    const std::array<Jet, 3> E = vector(Unknown::Quantity::electric, {});
    const std::array<Jet, 3> B = vector(Unknown::Quantity::magnetic, {});
    for (std::size_t s = 0; s < source.size(); ++s) {
      const Species& species = model.species[s];
      const Jet n = exact[at.n(s)].at(x, t);
      const std::array<Jet, 3> q = vector(Unknown::Quantity::flux, s);
      const double ux = q[0].value / n.value;
      const double divergence = (q[0].dx - ux * n.dx) / n.value;
      // Not Species::sound_speed, which the schemes may use too.
      double gradient =
          species.gamma * species.temperature * std::pow(n.value, species.gamma - 1) * n.dx;
      if (species.has_energy) {
        const Jet p = exact[at.p(s)].at(x, t);
        gradient = p.dx;
        source[s].p[k] = p.dt + ux * p.dx + species.gamma * p.value * divergence;
      }
      for (std::size_t i = 0; i < axes; ++i) {
        const std::size_t j = (i + 1) % 3;
        const std::size_t l = (i + 2) % 3;
        const double lorentz =
            n.value * E.at(i).value + q.at(j).value * B.at(l).value - q.at(l).value * B.at(j).value;
        source[s].q(i)[k] = q.at(i).dt + ux * q.at(i).dx + q.at(i).value * divergence +
                            ((i == 0 ? gradient : 0) - species.charge * lorentz) / species.mass;
      }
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
  for (const char component : std::string_view(setup.model.three_components ? "xyz" : "xy")) {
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
  if (setup.model.three_components) {
    const Harmonics qz1 = wave(0.25 * density, 5.2, 0.6);
    const Harmonics Az = wave(0.2 / xi, 3.4, -0.9);
    const Harmonics Ez = -1 * Az.dt();
    const Harmonics By = -1 * Az.dx();
    state[at.q(0, 'z')].waves = (-1 / Z0 * (lambda2 * Ez.dt() + -1 * By.dx() + Z1 * qz1)).waves;
    state[at.q(1, 'z')].waves = qz1.waves;
    state[at.E('z')].waves = Ez.waves;
    state[at.B('y')].waves = By.waves;
  }
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (species[s].has_energy) {
      Harmonics& p = state[at.p(s)];
      p.waves = wave(0.15 * p.mean, s == 0 ? 1.7 : 2.9, s == 0 ? 0.5 : -0.8).waves;
    }
  }
  return state;
}

}  // namespace apem::verification
