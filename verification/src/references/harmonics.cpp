#include "references/harmonics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "apem/solver/errors.hpp"

namespace apem::verification {

using namespace std::complex_literals;

Harmonics::Jet Harmonics::at(double x, double t) const {
  Jet jet{mean};
  for (const auto& [amplitude, xi, omega] : waves) {
    const std::complex<double> wave = amplitude * std::polar(1.0, xi * x - omega * t);
    jet.value += wave.real();
    jet.dx -= xi * wave.imag();
    jet.dt += omega * wave.imag();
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

void start_from(const HarmonicState& state, const Model& model, Settings& problem) {
  // "neutral" would now cancel the waves' charge too.
  problem.set("model.background", model.background[0]);
  const Unknowns at(model);
  for (const Unknown& unknown : at) {
    const std::string value = state[unknown.index].expression();
    if (unknown.species) {
      const std::string key = "species." + model.species[*unknown.species].name;
      const bool is_density = unknown.quantity == Unknown::Quantity::density;
      problem.set(key + (is_density ? ".n" : std::string(".u") + unknown.component),
                  is_density ? value : value + " / " + state[at.n(*unknown.species)].expression());
    } else if (unknown.index != at.E('x')) {
      problem.set("fields." + unknown.name, value);
    }
  }
}

Solution departure_at_end(const HarmonicState& state, const Case& setup) {
  const std::vector<double> x = points_across(setup.model.grid, 2 * setup.model.grid.cells);
  Solution solution;
  for (const Harmonics& unknown : state) {
    const Harmonics waves{0, unknown.waves};
    solution.unknowns.push_back(
        {x, mapped(x, [&](double at) { return waves.at(at, setup.end_time).value; })});
  }
  return solution;
}

HarmonicState uniform_state(const Case& setup) {
  HarmonicState state;
  for (const Field* field : setup.initial.unknowns()) {
    const auto [least, most] = std::ranges::minmax(field->values());
    if (least != most || setup.model.grid.boundary != Boundary::periodic) {
      throw InputError("this reference needs a uniform, periodic case to add its waves to");
    }
    state.push_back({least});
  }
  return state;
}

}  // namespace apem::verification
