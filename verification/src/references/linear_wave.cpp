#include "references/linear_wave.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"

namespace apem::verification {
namespace {

using Wide = long double;
using WideComplex = std::complex<Wide>;
using Amplitudes = Eigen::Vector<WideComplex, Eigen::Dynamic>;
using Couplings = Eigen::Matrix<WideComplex, Eigen::Dynamic, Eigen::Dynamic>;

constexpr WideComplex imaginary{0, 1};

/// inertia · ∂t U = rates · U, for the amplitudes U of the unknowns. A row with no inertia is a
/// constraint.
class Linearised {
 public:
  Linearised(const Case& setup, double xi)
      : model_(setup.model),
        start_(setup.initial),
        at_(model_),
        dx_(0, xi),
        rates_(Couplings::Zero(std::ssize(at_), std::ssize(at_))),
        inertia_(Amplitudes::Ones(std::ssize(at_))) {
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      add_fluid(s);
    }
    for (const auto& [first, second, coefficient] : model_.frictions) {
      add_drag(first, second, coefficient);
      add_drag(second, first, coefficient);
    }
    if (model_.electrostatic) {
      add_poisson();
    } else {
      add_maxwell();
    }
  }

  /// Inverse iteration: takes `mode` towards that whose frequency is nearest to `shift`, and
  /// returns the frequency. Each solve is refined once, which leaves the error of rounding every
  /// coefficient, however unlike their sizes are.
  WideComplex iterate(WideComplex shift, int rounds, Amplitudes& mode) const {
    Couplings shifted = rates_;
    shifted.diagonal() += imaginary * shift * inertia_;
    const Eigen::PartialPivLU<Couplings> lu(shifted);
    WideComplex omega = shift;
    for (int round = 0; round < rounds; ++round) {
      const Amplitudes load = inertia_.cwiseProduct(mode);
      Amplitudes next = lu.solve(load);
      next += lu.solve(Amplitudes(load - shifted.lazyProduct(next)));
      omega = shift + imaginary * mode.dot(load) / mode.dot(inertia_.cwiseProduct(next));
      mode = next / *std::ranges::max_element(next, {}, [](WideComplex a) { return std::norm(a); });
    }
    return omega;
  }

 private:
  WideComplex& rate(std::size_t of, std::size_t by) {
    return rates_(static_cast<Index>(of), static_cast<Index>(by));
  }
  void set_inertia(std::size_t of, Wide value) { inertia_[static_cast<Index>(of)] = value; }

  [[nodiscard]] std::string_view components() const {
    return model_.three_components ? "xyz" : "xy";
  }
  [[nodiscard]] Wide density(std::size_t s) const { return start_.fluids[s].n[0]; }

  void add_fluid(std::size_t s) {
    const Species& species = model_.species[s];
    const Wide n = density(s);
    const Wide mass = species.mass;
    const Wide gamma = species.gamma;
    const std::size_t qx = at_.q(s, 'x');
    rate(at_.n(s), qx) = -dx_;
    if (species.has_energy) {
      rate(qx, at_.p(s)) = -dx_ / mass;
      rate(at_.p(s), qx) = -dx_ * (gamma * start_.fluids[s].p[0] / n);
    } else {
      rate(qx, at_.n(s)) = -dx_ * (gamma * species.temperature * std::pow(n, gamma - 1) / mass);
    }
    const Wide kappa = species.charge / mass;
    for (std::size_t i = 0; i < components().size(); ++i) {
      const std::size_t q = at_.q(s, components()[i]);
      rate(q, q) -= species.gas_friction;
      rate(q, at_.E(components()[i])) = kappa * n;
      if (const std::size_t j = (i + 1) % 3; j < components().size()) {
        const Wide cyclotron = kappa * start_.B((i + 2) % 3)[0];
        rate(q, at_.q(s, components()[j])) = cyclotron;
        rate(at_.q(s, components()[j]), q) = -cyclotron;
      }
    }
  }

  void add_drag(std::size_t on, std::size_t by, Wide coefficient) {
    const Wide per_mass = coefficient / model_.species[on].mass;
    for (const char c : components()) {
      rate(at_.q(on, c), at_.q(on, c)) -= per_mass * density(by);
      rate(at_.q(on, c), at_.q(by, c)) += per_mass * density(on);
    }
  }

  void add_maxwell() {
    for (const char c : components()) {
      set_inertia(at_.E(c), Wide{model_.lambda} * model_.lambda);
      for (std::size_t s = 0; s < model_.species.size(); ++s) {
        rate(at_.E(c), at_.q(s, c)) = -model_.species[s].charge;
      }
    }
    rate(at_.E('y'), at_.B('z')) = rate(at_.B('z'), at_.E('y')) = -dx_;
    if (model_.three_components) {
      rate(at_.E('z'), at_.B('y')) = rate(at_.B('y'), at_.E('z')) = dx_;
      set_inertia(at_.B('x'), 0);
      rate(at_.B('x'), at_.B('x')) = 1;
    }
  }

  /// Gauss's law gives Ex, and Z n Ex = T ∂x n the Boltzmann electrons. No other field changes.
  void add_poisson() {
    const std::size_t Ex = at_.E('x');
    for (const Unknown& unknown : at_) {
      const bool is_density = unknown.quantity == Unknown::Quantity::density;
      if (unknown.species) {
        rate(Ex, unknown.index) = is_density ? model_.species[*unknown.species].charge : 0;
        continue;
      }
      set_inertia(unknown.index, 0);
      rate(unknown.index, unknown.index) = 1;
      if (model_.boltzmann && is_density) {
        rate(Ex, unknown.index) = model_.boltzmann->charge;
        rate(unknown.index, Ex) = model_.boltzmann->charge * start_.boltzmann_n[0];
        rate(unknown.index, unknown.index) = -dx_ * Wide{model_.boltzmann->temperature};
      }
    }
    rate(Ex, Ex) = -dx_ * (Wide{model_.lambda} * model_.lambda);
  }

  const Model& model_;
  const State& start_;
  Unknowns at_;
  WideComplex dx_;
  Couplings rates_;
  Amplitudes inertia_;
};

void require_rest(const Model& model, const HarmonicState& uniform) {
  using Quantity = Unknown::Quantity;
  for (const Unknown& unknown : Unknowns(model)) {
    const double value = uniform[unknown.index].mean;
    const bool must_vanish =
        unknown.quantity == Quantity::flux || unknown.quantity == Quantity::electric;
    if (must_vanish ? value != 0 : unknown.quantity == Quantity::density && value == 0) {
      throw InputError(fmt::format("a linear wave needs a plasma at rest with no E, but {} is {:g}",
                                   unknown.name, value));
    }
  }
}

}  // namespace

LinearWave linear_wave(const Case& setup, std::complex<double> guess, double amplitude) {
  HarmonicState state = uniform_state(setup);
  require_rest(setup.model, state);
  const double xi = 2 * std::numbers::pi / setup.model.grid.length();
  const Linearised equations(setup, xi);

  // Any start will do that no symmetry keeps from a mode. The shift then closes in, to tell apart
  // two modes as near as the Alfvén waves along B.
  Amplitudes mode(std::ssize(state));
  for (Index i = 0; i < mode.size(); ++i) {
    mode[i] = std::polar(Wide{1}, static_cast<Wide>(i * i));
  }
  const WideComplex wanted = guess * setup.units.time;
  WideComplex omega = equations.iterate(wanted * (1 + 1e-9L), 200, mode);
  for (const Wide offset : {1e-4L, 1e-8L}) {
    omega = equations.iterate(omega * (1 + offset), 40, mode);
  }
  const WideComplex again = equations.iterate(omega * (1 - 1e-8L), 1, mode);
  if (!(std::abs(omega - wanted) < std::abs(wanted) / 2 &&
        std::abs(again - omega) < 1e-12L * std::abs(omega))) {
    throw InputError(
        fmt::format("the dispersion relation has no root near the frequency {:g}", guess.real()));
  }

  // What is left of an amplitude or a damping that is zero would pass for something to measure.
  const auto cleaned = [](WideComplex value, Wide least) {
    const auto part = [&](Wide v) { return std::abs(v) < least ? 0 : static_cast<double>(v); };
    return std::complex(part(value.real()), part(value.imag()));
  };
  const std::complex<double> frequency =
      cleaned(omega, 1e-12L * std::abs(omega)) / setup.units.time;
  for (const Unknown& unknown : Unknowns(setup.model)) {
    const std::complex<double> change = cleaned(mode[static_cast<Index>(unknown.index)], 1e-17L);
    state[unknown.index].waves = {
        {amplitude * unknown.scale(setup.units) * change, xi / setup.units.length, frequency}};
  }
  return {frequency, state};
}

}  // namespace apem::verification
