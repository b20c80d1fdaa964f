#include "apem/stability/named_plasma.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "uniform_plasma.hpp"

namespace apem::stability {
namespace {

/// Exactly 0 at 0 degrees, and 1 at 90.
double sine_of(double degrees) { return std::sin(degrees * std::numbers::pi / 180); }

std::vector<Stream> streams_of(const NamedPlasma& named) {
  const auto electrons = [&](const char* name, double n, double temperature) {
    return Stream{{.name = name, .mass = named.mass_ratio, .temperature = temperature}, n};
  };
  const auto ions = [&](const char* name, double n, double charge, double mass) {
    return Stream{
        {.name = name, .charge = charge, .mass = mass, .temperature = named.ion_temperature}, n};
  };
  if (named.kind == "two-fluid") {
    return {electrons("e", 1, 1), ions("i", 1, 1, 1)};
  }
  if (named.kind == "electrons") {
    return {electrons("e", 1, 1)};
  }
  if (named.kind == "hot-cold") {
    return {electrons("cold", 0.9, 0.1), electrons("hot", 0.1, 10), ions("i", 1, 1, 1)};
  }
  if (named.kind == "two-ions") {
    return {electrons("e", 1, 1), ions("i", 0.5, 1, 1), ions("heavy", 0.25, 2, 16)};
  }
  if (named.kind == "boltzmann") {
    return {ions("i", 1, 1, 1)};
  }
  throw InputError(fmt::format("there is no plasma \"{}\"; the plasmas are {}", named.kind,
                               fmt::join(plasma_kinds(), ", ")));
}

}  // namespace

std::vector<std::string> plasma_kinds() {
  return {"two-fluid", "electrons", "hot-cold", "two-ions", "boltzmann"};
}

UniformPlasma NamedPlasma::plasma() const {
  const double sine = sine_of(angle);
  const double cosine = sine_of(90 - angle);
  const Vector3 sideways =
      azimuth ? Vector3(0, sine_of(90 - *azimuth), sine_of(*azimuth)) : Vector3(0, 0.6, 0.8);
  const Vector3 b = cosine * Vector3::UnitX() + sine * sideways;
  const Vector3 in_plane = sine * Vector3::UnitX() - cosine * sideways;
  const Vector3 u = along * b + across * (0.8 * in_plane + 0.6 * cross(b, in_plane));

  UniformPlasma result{.lambda = lambda,
                       .h = h,
                       .cells = cells,
                       .streams = streams_of(*this),
                       .Bz = B * b.z(),
                       .three_components = B * b.x() != 0 || B * b.y() != 0 || u.z() != 0,
                       .Bx = B * b.x(),
                       .By = B * b.y(),
                       .electrostatic = electrostatic || kind == "boltzmann",
                       .cells_y = cells_y,
                       .aspect = aspect};
  if (kind == "boltzmann") {
    result.boltzmann = BoltzmannElectrons{.name = "e", .mass = mass_ratio};
  }
  for (std::size_t s = 0; s < result.streams.size(); ++s) {
    Stream& stream = result.streams[s];
    set_velocity(stream, u);
    stream.species.gas_friction = gas_friction;
    if (energy) {
      stream.species.has_energy = true;
      stream.species.gamma = 5.0 / 3;
      stream.p = stream.n * stream.species.temperature;
    }
    for (std::size_t other = 0; other < s && friction != 0; ++other) {
      const double lighter = std::min(stream.species.mass, result.streams[other].species.mass);
      result.frictions.push_back({other, s, lighter * friction});
    }
  }
  return result;
}

std::string NamedPlasma::options() const {
  const NamedPlasma usual;
  std::string text = fmt::format("--plasma {} --lambda {} --h {}", kind, lambda, h);
  const auto add = [&](const char* option, auto member) {
    if (this->*member != usual.*member) {
      text += fmt::format(" --{} {}", option, this->*member);
    }
  };
  add("cells", &NamedPlasma::cells);
  add("cells-y", &NamedPlasma::cells_y);
  add("aspect", &NamedPlasma::aspect);
  add("mass-ratio", &NamedPlasma::mass_ratio);
  add("ion-temperature", &NamedPlasma::ion_temperature);
  add("B", &NamedPlasma::B);
  add("angle", &NamedPlasma::angle);
  if (azimuth) {
    text += fmt::format(" --azimuth {}", *azimuth);
  }
  add("along", &NamedPlasma::along);
  add("across", &NamedPlasma::across);
  add("friction", &NamedPlasma::friction);
  add("gas-friction", &NamedPlasma::gas_friction);
  return text + (energy ? " --energy" : "") + (electrostatic ? " --electrostatic" : "");
}

}  // namespace apem::stability
