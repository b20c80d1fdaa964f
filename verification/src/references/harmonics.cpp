#include "references/harmonics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/errors.hpp"

namespace apem::verification {

using namespace std::complex_literals;

Harmonics::Jet Harmonics::at(double x, double t) const {
  Jet jet{mean};
  for (const auto& [amplitude, xi, omega] : waves) {
    const std::complex<double> wave = amplitude * std::exp(1i * (xi * x - omega * t));
    jet.value += wave.real();
    jet.dx -= xi * wave.imag();
    jet.dt += (omega * wave).imag();
  }
  return jet;
}

Harmonics Harmonics::dx() const {
  Harmonics slope{0, waves};
  for (Wave& wave : slope.waves) {
    wave.amplitude *= 1i * wave.xi;
  }
  return slope;
}

Harmonics Harmonics::dt() const {
  Harmonics rate{0, waves};
  for (Wave& wave : rate.waves) {
    wave.amplitude *= -1i * wave.omega;
  }
  return rate;
}

std::string Harmonics::expression() const {
  std::string text = fmt::format("({}", mean);
  for (const Wave& wave : waves) {
    // An expression's length is limited, so a term of zero is left out.
    for (const auto& [size, function] :
         {std::pair{wave.amplitude.real(), "cos"}, {-wave.amplitude.imag(), "sin"}}) {
      text += size == 0 ? "" : fmt::format("{:+}*{}({}*x)", size, function, wave.xi);
    }
  }
  return text + ')';
}

Harmonics operator+(Harmonics a, const Harmonics& b) {
  a.mean += b.mean;
  a.waves.insert(a.waves.end(), b.waves.begin(), b.waves.end());
  return a;
}

Harmonics operator*(double factor, Harmonics a) {
  a.mean *= factor;
  for (Harmonics::Wave& wave : a.waves) {
    wave.amplitude *= factor;
  }
  return a;
}

void start_from(const HarmonicState& state, const Case& uniform, Settings& problem) {
  using Quantity = Unknown::Quantity;
  const Model& model = uniform.model;
  // "neutral" would now cancel the waves' charge too, and the units would follow their crests.
  problem.set("model.background",
              model.background[0] * uniform.units.charge * uniform.units.density);
  for (const auto& [key, value] : uniform.settings.entries("units")) {
    problem.set("units." + key, value);
  }
  const Unknowns at(model);
  for (const Unknown& unknown : at) {
    const std::string value = state[unknown.index].expression();
    if (const auto s = unknown.species) {
      const std::string key = "species." + model.species[*s].name;
      if (unknown.quantity == Quantity::flux) {
        problem.set(key + ".u" + unknown.component, value + " / " + state[at.n(*s)].expression());
      } else {
        problem.set(key + (unknown.quantity == Quantity::density ? ".n" : ".pressure"), value);
      }
    } else if (model.boltzmann && unknown.quantity == Quantity::density) {
      problem.set("species." + model.boltzmann->name + ".n", value);
    } else if (!model.electrostatic && unknown.component != 'x') {
      problem.set("fields." + unknown.name, value);
    }
  }
}

Solution departure_at_end(const HarmonicState& state, const Case& setup) {
  const std::vector<double> x = mapped(points_across(setup.model.grid, 2 * setup.model.grid.cells),
                                       [&](double at) { return at * setup.units.length; });
  const double end = setup.end_time * setup.units.time;
  Solution solution;
  for (const Harmonics& unknown : state) {
    const Harmonics waves{0, unknown.waves};
    solution.unknowns.push_back({x, mapped(x, [&](double at) { return waves.at(at, end).value; })});
  }
  return solution;
}

HarmonicState uniform_state(const Case& setup) {
  HarmonicState state;
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const auto [least, most] =
        std::ranges::minmax(setup.initial.unknowns()[unknown.index]->values());
    if (least != most || setup.model.grid.boundary != Boundary::periodic) {
      throw InputError("this reference needs a uniform, periodic case to add its waves to");
    }
    state.push_back({least * unknown.scale(setup.units)});
  }
  return state;
}

}  // namespace apem::verification
