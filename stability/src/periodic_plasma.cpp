#include "periodic_plasma.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "apem/solver/errors.hpp"

namespace apem::stability {
namespace {

// What an iterative solve leaves is not linear in the impulse, so it must be as small as rounding.
constexpr double solve_tolerance = 1e-13;

bool positive(double value) { return value > 0 && std::isfinite(value); }
bool zero_or_positive(double value) { return value == 0 || positive(value); }

void require_valid(const SchemeInfo& scheme, const UniformPlasma& plasma) {
  const auto require = [&](bool holds, std::string_view what) {
    if (!holds) {
      throw InputError(fmt::format("cannot linearise {}: {}", scheme.name, what));
    }
  };
  require(positive(plasma.h), "h must be positive");
  require(plasma.cells_y >= 0, "the cells along y must not be negative in number");
  if (plasma.is_plane()) {
    require(plasma.cells > 0, "the grid needs a cell along x");
    require(positive(plasma.width(1)), "the cells' aspect must be positive");
    require(plasma.transverse, "on a plane, the transverse unknowns cannot be left out");
  } else {
    require(plasma.cells >= 2 * Field::ghosts && plasma.cells % 2 == 0,
            "the grid needs an even number of cells, at least 8");
    require(plasma.aspect == 1, "only the cells of a plane have an aspect");
  }
  require(zero_or_positive(plasma.lambda), "λ must not be negative");
  require(plasma.lambda > 0 || scheme.asymptotic_preserving, "it cannot take λ = 0");
  require(magnetic_field(plasma).allFinite(), "B must be finite");
  require(plasma.three_components || (plasma.Bx == 0 && plasma.By == 0),
          "Bx and By need three components");
  require(plasma.transverse || (plasma.By == 0 && plasma.Bz == 0),
          "with By or Bz, the transverse unknowns cannot be left out");
  for (const Stream& stream : plasma.streams) {
    const Species& species = stream.species;
    require(positive(stream.n) && positive(species.mass), "each density and mass must be positive");
    require(std::isfinite(velocity(stream).sum() + species.charge + stream.sound_speed()),
            "each charge, velocity and sound speed must be finite");
    require(!species.has_energy || species.gamma > 1, "an energy equation needs γ above 1");
    require(zero_or_positive(species.gas_friction), "friction must not be negative");
    require(plasma.three_components || stream.uz == 0, "uz needs three components");
    require(plasma.transverse || (stream.uy == 0 && stream.uz == 0),
            "with uy or uz, the transverse unknowns cannot be left out");
  }
  for (const auto& [first, second, coefficient] : plasma.frictions) {
    require(first != second && std::max(first, second) < plasma.streams.size(),
            "friction must join two of the streams");
    require(zero_or_positive(coefficient), "friction must not be negative");
  }
  if (const auto& electrons = plasma.boltzmann) {
    require(plasma.electrostatic, "Boltzmann electrons need the electrostatic model");
    require(positive(-electrons->charge) && positive(electrons->temperature) &&
                positive(electrons->density),
            "Boltzmann electrons need a negative charge, and a positive temperature and density");
  }
  require(plasma.lambda > 0 || omega_squared(plasma) > 0 || plasma.boltzmann,
          "λ = 0 needs a charged species");
  if (const auto feature = first_not_taken(model_of(plasma), scheme.takes)) {
    require(false, fmt::format("it does not take {}", words_for(*feature)));
  }
}

State state_of(const UniformPlasma& plasma, const Model& model, const Vector3& E) {
  // A field that the model lacks has no values.
  const auto fill = [](Field& field, double value) {
    field.for_each_index([&](Index k) { field[k] = value; });
  };
  State state(model);
  for (std::size_t s = 0; s < plasma.streams.size(); ++s) {
    const Stream& stream = plasma.streams[s];
    Fluid& fluid = state.fluids[s];
    fill(fluid.n, stream.n);
    fill(fluid.qx, stream.n * stream.ux);
    fill(fluid.qy, stream.n * stream.uy);
    fill(fluid.qz, stream.n * stream.uz);
    fill(fluid.p, stream.p);
  }
  fill(state.boltzmann_n, plasma.boltzmann ? plasma.boltzmann->density : 0);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    fill(state.E(axis), E[static_cast<Index>(axis)]);
    fill(state.B(axis), magnetic_field(plasma)[static_cast<Index>(axis)]);
  }
  fill_ghosts(model.grid, state);
  return state;
}

double inertia_of(const UniformPlasma& plasma) {
  double inertia = 0;
  for (const Stream& stream : plasma.streams) {
    inertia += stream.species.mass * stream.n;
  }
  return inertia;
}

/// That of the streams as one gas, with the pressure of any Boltzmann electrons.
double bulk_sound_speed(const UniformPlasma& plasma) {
  double stiffness =
      plasma.boltzmann ? plasma.boltzmann->temperature * plasma.boltzmann->density : 0;
  for (const Stream& stream : plasma.streams) {
    stiffness += stream.species.gamma * stream.pressure();
  }
  return std::sqrt(stiffness / inertia_of(plasma));
}

/// No faster than the fastest stream, and 1e30 times harder to accelerate than they are together.
/// It outweighs them in the bulk, so it has the bulk's sound speed.
Stream current_carrier(const UniformPlasma& plasma) {
  double n = 0;
  for (const Stream& stream : plasma.streams) {
    n += std::abs(stream.species.charge) * stream.n;
  }
  Stream carrier{{.name = "carrier", .charge = 1, .mass = 1e30 * n / omega_squared(plasma)}, n};
  carrier.species.temperature = carrier.species.mass * std::pow(bulk_sound_speed(plasma), 2);
  set_velocity(carrier, -net_current(plasma) / n);
  return carrier;
}

/// A scheme would count the carrier's inertia in the bulk's, and so lose the Alfvén speed. A slip
/// of under a tenth of the waves' speed matters far less, and is taken out of the streams instead.
UniformPlasma less_weak_current(const UniformPlasma& plasma) {
  if (!both_signs_stream(plasma)) {
    return plasma;
  }
  const Vector3 slip =
      net_current(plasma) / omega_squared(plasma) *
      most_of(plasma, [](const Stream& s) { return std::abs(s.species.charge) / s.species.mass; });
  const double B2 = magnetic_field(plasma).squaredNorm();
  const double alfven = std::sqrt(B2 / (inertia_of(plasma) + plasma.lambda * plasma.lambda * B2));
  const double sound = bulk_sound_speed(plasma);
  const bool is_weak =
      along_grid(plasma, slip).norm() <= sound / 10 && slip.norm() < std::hypot(sound, alfven) / 10;
  return is_weak ? less_current(plasma, net_current(plasma)) : plasma;
}

}  // namespace

PeriodicPlasma::PeriodicPlasma(const SchemeInfo& scheme, const UniformPlasma& plasma)
    : has_limiter_(scheme.order > 1), make_(scheme.make), execution_{.tolerance = solve_tolerance} {
  require_valid(scheme, plasma);
  const Model moving = model_of(plasma);
  declared_step_ =
      scheme.step_limit(moving, survey(moving, state_of(plasma, moving, motional_field(plasma))));

  plasma_ = less_weak_current(plasma);
  UniformPlasma whole = plasma_;
  if (net_current(plasma_) != Vector3::Zero()) {
    whole.streams.push_back(current_carrier(plasma_));
  }
  model_ = model_of(whole);
  for (const Unknown& unknown : Unknowns(model_)) {
    if (!unknown.species || *unknown.species < plasma_.streams.size()) {
      places_.push_back(unknown.index);
    }
  }
  uniform_ = state_of(whole, model_, motional_field(plasma_));
  next_ = uniform_;
  scheme_ = make_(model_, execution_);
}

std::vector<Field*> PeriodicPlasma::unknowns(State& state) const {
  const std::vector<Field*> all = state.unknowns();
  std::vector<Field*> fields;
  for (const std::size_t place : places_) {
    fields.push_back(all[place]);
  }
  return fields;
}

double PeriodicPlasma::smooth_range(const Stream& stream) const {
  const double c = stream.sound_speed();
  // Light electrons that the field ties to the ions are limited, and stepped, at the bulk's speed.
  return has_limiter_ && c > 0 ? std::min(c, bulk_sound_speed(plasma_))
                               : speed_along_grid(plasma_, stream) + c;
}

double PeriodicPlasma::smooth_range_of_B() const {
  const double B = magnetic_field(plasma_).norm();
  return has_limiter_ && B > 0 ? B : std::numeric_limits<double>::infinity();
}

double PeriodicPlasma::root_noise() const {
  double noise = 0;
  for (const Stream& stream : plasma_.streams) {
    if (const double drift = speed_along_grid(plasma_, stream); drift != 0) {
      // Rounding over the size of the impulse. Slopes and stages round about three times more.
      const double entries = (has_limiter_ ? 3e-9 : 1e-9) * drift / smooth_range(stream);
      const double mach = drift / stream.sound_speed();
      noise = std::max(noise, std::min(entries * mach, std::sqrt(entries)));
    }
  }
  return noise;
}

std::vector<double> PeriodicPlasma::scales(double dt) const {
  const Layout at(plasma_);
  std::vector<double> scales(static_cast<std::size_t>(at.size));
  const auto set = [&](Index i, double scale) { scales[static_cast<std::size_t>(i)] = scale; };
  const double crossing = least_width(plasma_) / dt;
  double E = std::numeric_limits<double>::infinity();
  // B over E in a wave that the step resolves or damps, unless B's force at the signal speed would
  // be the greater.
  const double slowness =
      std::min(std::max(plasma_.lambda, 1 / crossing), 1 / greatest_speed(plasma_));
  for (std::size_t s = 0; s < plasma_.streams.size(); ++s) {
    const Stream& stream = plasma_.streams[s];
    const Species& species = stream.species;
    const double speed = smooth_range(stream) > 0 ? smooth_range(stream) : crossing;
    // At a fixed q, a change of n is a change of the velocity too.
    set(at.n(s), stream.n * speed / std::max(speed, velocity(stream).norm()));
    for (Index axis = 0; axis < at.axes; ++axis) {
      set(at.q(s, axis), stream.n * speed);
    }
    if (species.has_energy) {
      set(at.p(s), stream.p > 0 ? stream.p : species.mass * stream.n * speed * speed);
    }
    E = std::min(E, speed * species.mass / (std::abs(species.charge) * dt));
  }
  if (plasma_.boltzmann) {
    set(at.boltzmann_n(), plasma_.boltzmann->density);
  }
  E = std::isfinite(E) ? E : 1;
  // A change must not be lost in the rounding of the uniform field itself.
  const double B = std::max(E * slowness, magnetic_field(plasma_).norm());
  E = std::max(E, motional_field(plasma_).norm());
  for (Index i = 0; i < at.size; ++i) {
    if (at[i].quantity == Unknown::Quantity::electric) {
      set(i, E);
    } else if (at[i].quantity == Unknown::Quantity::magnetic) {
      set(i, B);
    }
  }
  return scales;
}

void PeriodicPlasma::advance(State& state, double dt) {
  fill_ghosts(model_.grid, state);
  for (std::string failure; !(failure = scheme_->advance(state, dt, next_).failure).empty();) {
    const double usual = Execution{}.tolerance;
    if (execution_.tolerance >= usual) {
      throw FailedStep(fmt::format("cannot linearise a step of {:g}: {}", dt, failure));
    }
    execution_.tolerance = std::min(usual, 100 * execution_.tolerance);
    scheme_ = make_(model_, execution_);
  }
  next_.time = state.time + dt;
  std::swap(state, next_);
}

}  // namespace apem::stability
