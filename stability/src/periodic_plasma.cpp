#include "periodic_plasma.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::stability {
namespace {

bool positive(double value) { return value > 0 && std::isfinite(value); }

void require_valid(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) {
      throw InputError(fmt::format("cannot linearise {}: {}", scheme.name, what));
    }
  };
  require(positive(plasma.h), "h must be positive");
  require(plasma.cells >= 2 * Field::ghosts && plasma.cells % 2 == 0,
          "the grid needs an even number of cells, at least 8");
  require(plasma.lambda == 0 || positive(plasma.lambda), "λ must not be negative");
  require(plasma.lambda > 0 || scheme.asymptotic_preserving, "it cannot take λ = 0");
  require(std::isfinite(plasma.Bz), "Bz must be finite");
  for (const auto& [species, n, ux, uy] : plasma.streams) {
    require(positive(n) && positive(species.mass), "each density and mass must be positive");
    require(std::isfinite(ux + uy + species.charge + species.sound_speed(n)),
            "each charge, velocity and sound speed must be finite");
  }
  require(plasma.transverse ||
              (plasma.Bz == 0 &&
               std::ranges::all_of(plasma.streams, [](const Stream& s) { return s.uy == 0; })),
          "with Bz or uy, the transverse unknowns cannot be left out");
  require(plasma.lambda > 0 || omega_squared(plasma) > 0, "λ = 0 needs a charged species");
}

double weight(const Stream& stream) {
  return stream.species.charge * stream.species.charge * stream.n / stream.species.mass;
}

/// No faster than the fastest stream, and 1e30 times harder to accelerate than they are together.
Stream current_carrier(const UniformPlasma& plasma) {
  double n = 0;
  for (const Stream& stream : plasma.streams) {
    n += std::abs(stream.species.charge) * stream.n;
  }
  const Vector2 current = net_current(plasma);
  const double mass = 1e30 * n / omega_squared(plasma);
  return {{.name = "carrier", .charge = 1, .mass = mass}, n, -current.x / n, -current.y / n};
}

void fill(Field& field, double value) { std::ranges::fill(field.values(), value); }

Model model_of(const UniformPlasma& plasma) {
  Model model;
  model.lambda = plasma.lambda;
  model.grid = {.x_max = plasma.h * static_cast<double>(plasma.cells), .cells = plasma.cells};
  double charge = 0;
  for (const Stream& stream : plasma.streams) {
    model.species.push_back(stream.species);
    charge += stream.species.charge * stream.n;
  }
  model.background = Field(plasma.cells);
  std::fill(&model.background[-Field::ghosts], &model.background[plasma.cells + Field::ghosts],
            -charge);
  return model;
}

State state_of(const UniformPlasma& plasma, const Model& model, Vector2 E) {
  State state(model);
  for (std::size_t s = 0; s < plasma.streams.size(); ++s) {
    const Stream& stream = plasma.streams[s];
    fill(state.fluids[s].n, stream.n);
    fill(state.fluids[s].qx, stream.n * stream.ux);
    fill(state.fluids[s].qy, stream.n * stream.uy);
  }
  fill(state.Ex, E.x);
  fill(state.Ey, E.y);
  fill(state.Bz, plasma.Bz);
  fill_ghosts(model.grid, state);
  return state;
}

}  // namespace

Layout::Layout(const UniformPlasma& plasma) : unknowns(model_of(plasma)) {}

std::vector<Index> followed_unknowns(const UniformPlasma& plasma) {
  const Layout at(plasma);
  std::vector<Index> followed;
  for (Index i = 0; i < at.size; ++i) {
    if (plasma.transverse || at[i].component == 0 || at[i].component == 'x') {
      followed.push_back(i);
    }
  }
  return followed;
}

Vector2 net_current(const UniformPlasma& plasma) {
  Vector2 current;
  for (const auto& [species, n, ux, uy] : plasma.streams) {
    current.x += species.charge * n * ux;
    current.y += species.charge * n * uy;
  }
  return current;
}

double omega_squared(const UniformPlasma& plasma) {
  double sum = 0;
  for (const Stream& stream : plasma.streams) {
    sum += weight(stream);
  }
  return sum;
}

Vector2 motional_field(const UniformPlasma& plasma) {
  Vector2 E;
  for (const Stream& stream : plasma.streams) {
    const double share = weight(stream) > 0 ? weight(stream) / omega_squared(plasma) : 0;
    E.x -= share * stream.uy * plasma.Bz;
    E.y += share * stream.ux * plasma.Bz;
  }
  return E;
}

bool UniformPlasma::steady() const {
  const Vector2 E = motional_field(*this);
  return std::ranges::all_of(streams, [&](const Stream& stream) {
    const double force = std::hypot(E.x + stream.uy * Bz, E.y - stream.ux * Bz);
    return stream.species.charge == 0 || force <= 1e-12 * std::hypot(E.x, E.y);
  });
}

PeriodicPlasma::PeriodicPlasma(const SchemeInfo& scheme, const UniformPlasma& plasma)
    : plasma_(plasma), has_limiter_(scheme.order > 1) {
  require_valid(scheme, plasma);
  const Vector2 E = motional_field(plasma);
  const Model moving = model_of(plasma);
  declared_step_ = scheme.step_limit(moving, survey(moving, state_of(plasma, moving, E)));

  UniformPlasma whole = plasma;
  if (const Vector2 current = net_current(plasma); current.x != 0 || current.y != 0) {
    whole.streams.push_back(current_carrier(plasma));
  }
  model_ = model_of(whole);
  uniform_ = state_of(whole, model_, E);
  next_ = uniform_;
  scheme_ = scheme.make(model_, {});
}

std::vector<Field*> PeriodicPlasma::unknowns(State& state) const {
  const std::vector<Field*> all = state.unknowns();
  std::vector<Field*> fields;
  for (const Unknown& unknown : Unknowns(model_)) {
    if (!unknown.species || *unknown.species < plasma_.streams.size()) {
      fields.push_back(all[unknown.index]);
    }
  }
  return fields;
}

double PeriodicPlasma::smooth_range(const Stream& stream) const {
  const double c = stream.species.sound_speed(stream.n);
  return has_limiter_ && c > 0 ? c : std::abs(stream.ux) + c;
}

double PeriodicPlasma::root_noise() const {
  double noise = 0;
  for (const Stream& stream : plasma_.streams) {
    if (stream.ux != 0) {
      // Rounding over the size of the impulse. Slopes and stages round about three times more.
      const double entries =
          (has_limiter_ ? 3e-9 : 1e-9) * std::abs(stream.ux) / smooth_range(stream);
      const double mach = std::abs(stream.ux) / stream.species.sound_speed(stream.n);
      noise = std::max(noise, std::min(entries * mach, std::sqrt(entries)));
    }
  }
  return noise;
}

std::vector<double> PeriodicPlasma::scales(double dt) const {
  const Unknowns at = Layout(plasma_).unknowns;
  std::vector<double> scales(at.size());
  double E = std::numeric_limits<double>::infinity();
  // B over E in a wave that the step resolves or damps, unless B's force at the signal speed would
  // be the greater.
  double slowness = std::max(plasma_.lambda, dt / plasma_.h);
  for (std::size_t s = 0; s < plasma_.streams.size(); ++s) {
    const Stream& stream = plasma_.streams[s];
    const auto& [species, n, ux, uy] = stream;
    const double speed = smooth_range(stream) > 0 ? smooth_range(stream) : plasma_.h / dt;
    // At a fixed q, a change of n is a change of the velocity too.
    scales[at.n(s)] = n * speed / std::max(speed, std::hypot(ux, uy));
    scales[at.q(s, 'x')] = scales[at.q(s, 'y')] = n * speed;
    E = std::min(E, speed * species.mass / (std::abs(species.charge) * dt));
    slowness = std::min(slowness, 1 / (std::hypot(ux, uy) + species.sound_speed(n)));
  }
  E = std::isfinite(E) ? E : 1;
  // A change must not be lost in the rounding of the uniform field itself.
  const double B = std::max(E * slowness, std::abs(plasma_.Bz));
  E = std::max(E, std::hypot(uniform_.Ex[0], uniform_.Ey[0]));
  scales[at.E('x')] = scales[at.E('y')] = E;
  scales[at.B('z')] = B;
  return scales;
}

void PeriodicPlasma::advance(State& state, double dt) {
  fill_ghosts(model_.grid, state);
  scheme_->advance(state, dt, next_);
  next_.time = state.time + dt;
  std::swap(state, next_);
}

}  // namespace apem::stability
