#include "uniform_plasma.hpp"

#include <algorithm>
#include <cmath>

namespace apem::stability {
namespace {

/// What is left of terms that cancel, over their size.
constexpr double cancelled = 1e-12;

char component_of(Index axis) { return static_cast<char>('x' + axis); }

double weight(const Stream& stream) {
  return stream.species.charge * stream.species.charge * stream.n / stream.species.mass;
}

}  // namespace

Species without_drives(const Species& species) {
  Species bare = species;
  bare.source = {};
  bare.force = {};
  return bare;
}

Model model_of(const UniformPlasma& plasma) {
  Model model;
  model.lambda = plasma.lambda;
  model.grid = {.x_max = plasma.h * static_cast<double>(plasma.cells), .cells = plasma.cells};
  if (plasma.is_plane()) {
    model.grid.cells_y = plasma.cells_y;
    model.grid.y_max = plasma.width(1) * static_cast<double>(plasma.cells_y);
  }
  model.three_components = plasma.three_components;
  model.electrostatic = plasma.electrostatic;
  model.boltzmann = plasma.boltzmann;
  model.frictions = plasma.frictions;
  double charge = plasma.boltzmann ? plasma.boltzmann->charge * plasma.boltzmann->density : 0;
  for (const Stream& stream : plasma.streams) {
    model.species.push_back(without_drives(stream.species));
    charge += stream.species.charge * stream.n;
  }
  model.background = Field(model.grid.shape());
  model.background.fill(-charge);
  return model;
}

Layout::Layout(const UniformPlasma& plasma)
    : unknowns(model_of(plasma)),
      size(std::ssize(unknowns)),
      of_streams(std::ranges::count_if(unknowns, [](auto& u) { return u.species.has_value(); })),
      axes(plasma.three_components ? 3 : 2) {}

Index Layout::q(std::size_t s, Index axis) const {
  return static_cast<Index>(unknowns.q(s, component_of(axis)));
}

Index Layout::E(Index axis) const { return static_cast<Index>(unknowns.E(component_of(axis))); }

Index Layout::B(Index axis) const { return static_cast<Index>(unknowns.B(component_of(axis))); }

Index Layout::boltzmann_n() const {
  const auto found = std::ranges::find_if(unknowns, [](const Unknown& unknown) {
    return !unknown.species && unknown.quantity == Unknown::Quantity::density;
  });
  return found - unknowns.begin();
}

std::vector<Index> followed_unknowns(const UniformPlasma& plasma) {
  const auto is_followed = [&](const Unknown& unknown) {
    const bool across = unknown.component == 'y' || unknown.component == 'z';
    const bool in_plane = plasma.is_plane() && unknown.component != 'z';
    switch (unknown.quantity) {
      case Unknown::Quantity::magnetic:
        return (across || in_plane) && plasma.transverse && !plasma.electrostatic;
      case Unknown::Quantity::electric:
        return !across || in_plane || (plasma.transverse && !plasma.electrostatic);
      case Unknown::Quantity::pressure:
        return plasma.streams[unknown.species.value_or(0)].p > 0;
      default:
        return !across || plasma.transverse;
    }
  };
  const Layout at(plasma);
  std::vector<Index> followed;
  for (const Unknown& unknown : at.unknowns) {
    if (is_followed(unknown)) {
      followed.push_back(static_cast<Index>(unknown.index));
    }
  }
  return followed;
}

Vector3 cross(const Vector3& a, const Vector3& b) {
  return {a.y() * b.z() - a.z() * b.y(), a.z() * b.x() - a.x() * b.z(),
          a.x() * b.y() - a.y() * b.x()};
}

void set_velocity(Stream& stream, const Vector3& u) {
  stream.ux = u.x();
  stream.uy = u.y();
  stream.uz = u.z();
}

double greatest_speed(const UniformPlasma& plasma) {
  return most_of(plasma, [](const Stream& s) { return velocity(s).norm() + s.sound_speed(); });
}

double cyclotron_frequency(const UniformPlasma& plasma) {
  return magnetic_field(plasma).norm() * most_of(plasma, [](const Stream& s) {
           return std::abs(s.species.charge) / s.species.mass;
         });
}

double omega_squared(const UniformPlasma& plasma) {
  double sum = 0;
  for (const Stream& stream : plasma.streams) {
    sum += weight(stream);
  }
  return sum;
}

bool both_signs_stream(const UniformPlasma& plasma) {
  return most_of(plasma, [](const Stream& s) { return s.species.charge; }) > 0 &&
         most_of(plasma, [](const Stream& s) { return -s.species.charge; }) > 0;
}

Vector3 net_current(const UniformPlasma& plasma) {
  Vector3 current = Vector3::Zero();
  double gross = 0;
  for (const Stream& stream : plasma.streams) {
    const Vector3 own = stream.species.charge * stream.n * velocity(stream);
    current += own;
    gross += own.norm();
  }
  return current.unaryExpr([&](double net) {
    return !plasma.electrostatic && std::abs(net) > cancelled * gross ? net : 0;
  });
}

UniformPlasma less_current(UniformPlasma plasma, const Vector3& current) {
  const double omega2 = omega_squared(plasma);
  for (Stream& stream : plasma.streams) {
    if (const Species& species = stream.species; species.charge != 0) {
      set_velocity(stream, velocity(stream) - species.charge / species.mass / omega2 * current);
    }
  }
  return plasma;
}

Vector3 motional_field(const UniformPlasma& plasma) {
  Vector3 E = Vector3::Zero();
  for (const Stream& stream : plasma.streams) {
    if (weight(stream) > 0 && !plasma.electrostatic) {
      E -= weight(stream) / omega_squared(plasma) * cross(velocity(stream), magnetic_field(plasma));
    }
  }
  return E;
}

Vector3 felt_field(const UniformPlasma& plasma, const Stream& stream) {
  const Vector3 B = magnetic_field(plasma);
  const Vector3 felt = motional_field(plasma) + cross(velocity(stream), B);
  const double gross = B.norm() * most_of(plasma, [](auto& s) { return velocity(s).norm(); });
  return stream.species.charge != 0 && felt.norm() > cancelled * gross ? felt : Vector3::Zero();
}

double slowing_rate(const UniformPlasma& plasma) {
  double rate = most_of(
      plasma, [](const Stream& s) { return velocity(s).norm() > 0 ? s.species.gas_friction : 0; });
  for (const auto& [first, second, coefficient] : plasma.frictions) {
    const Stream& a = plasma.streams.at(first);
    const Stream& b = plasma.streams.at(second);
    if ((velocity(a) - velocity(b)).norm() > cancelled * velocity(a).norm()) {
      rate = std::max(rate, coefficient * (b.n / a.species.mass + a.n / b.species.mass));
    }
  }
  return rate;
}

bool UniformPlasma::steady() const {
  return slowing_rate(*this) == 0 &&
         most_of(*this, [&](const Stream& s) { return felt_field(*this, s).norm(); }) == 0;
}

}  // namespace apem::stability
