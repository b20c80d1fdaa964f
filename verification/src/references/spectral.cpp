#include "references/spectral.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "apem/solver/errors.hpp"
#include "references/collocation.hpp"
#include "references/ode.hpp"

namespace apem::verification {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;

/// The equations at the cell centres of a case. A state has a column for each unknown.
class SpectralModel {
 public:
  explicit SpectralModel(const Case& setup)
      : setup_(setup),
        model_(setup.model),
        grid_(model_.grid),
        basis_(grid_),
        lambda2_(model_.lambda * model_.lambda) {}

  /// Every unknown at the end time.
  [[nodiscard]] MatrixXd solve() const {
    // The last entry is the time.
    OdeState flat(static_cast<std::size_t>(grid_.cell_count() * std::ssize(at_)) + 1);
    const auto shaped = [&](auto& values) {
      return MatrixXd::Map(values.data(), grid_.cell_count(), std::ssize(at_));
    };
    shaped(flat) = initial_state();
    integrate(
        [&](const OdeState& now, OdeState& rate) {
          MatrixXd U = shaped(now);
          shaped(rate) = rates(U, now.back());
          rate.back() = 1;
        },
        flat, setup_.end_time, 1e-11, 32);
    MatrixXd U = shaped(flat);
    static_cast<void>(rates(U, setup_.end_time));
    return U;
  }

 private:
  [[nodiscard]] ArrayXd sampled(const Drive& drive, double t) const {
    ArrayXd values = basis_.zeros();
    for (Index k = 0; drive && k < values.size(); ++k) {
      const double y = grid_.is_plane() ? grid_.along(1).centre(k / grid_.cells) : 0;
      values[k] = drive(grid_.centre(k % grid_.cells), y, t);
    }
    return values;
  }

  static char letter(std::size_t axis) { return static_cast<char>('x' + axis); }
  [[nodiscard]] Index n(std::size_t s) const { return static_cast<Index>(at_.n(s)); }
  [[nodiscard]] Index p(std::size_t s) const { return static_cast<Index>(at_.p(s)); }
  [[nodiscard]] Index q(std::size_t s, std::size_t axis) const {
    return static_cast<Index>(at_.q(s, letter(axis)));
  }
  [[nodiscard]] Index E(std::size_t axis) const { return static_cast<Index>(at_.E(letter(axis))); }
  [[nodiscard]] Index B(std::size_t axis) const { return static_cast<Index>(at_.B(letter(axis))); }

  /// Σ Z q along an axis; or its rate of change, if given the rates.
  [[nodiscard]] ArrayXd current(const MatrixXd& U, std::size_t axis) const {
    ArrayXd sum = basis_.zeros();
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      sum += model_.species[s].charge * U.col(q(s, axis)).array();
    }
    return sum;
  }

  /// ∇·(Σ Z q), or its rate of change.
  [[nodiscard]] ArrayXd current_divergence(const MatrixXd& U) const {
    return basis_.divergence({current(U, 0), current(U, 1)});
  }

  /// λ² ∂t E by Ampère's law. In the electrostatic model, a solenoidal current changes nothing.
  [[nodiscard]] ArrayXd ampere(const MatrixXd& U, std::size_t axis) const {
    if (model_.electrostatic) {
      return -basis_.gradient_with_divergence(current_divergence(U)).at(axis);
    }
    return basis_.curl(axis, [&](std::size_t j) { return ArrayXd(U.col(B(j))); }) -
           current(U, axis);
  }

  [[nodiscard]] MatrixXd initial_state() const {
    MatrixXd U = collocated_data(setup_, basis_);
    if (lambda2_ == 0) {
      require_prepared(U);
      return U;
    }
    const std::vector<double> background = model_.background.flattened();
    ArrayXd charge = ArrayXd::Map(background.data(), U.rows());
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      charge += model_.species[s].charge * U.col(n(s)).array();
    }
    // Gauss's law decides the part of E that is a gradient. On a line, the rest of Ex is its mean.
    if (!grid_.is_plane()) {
      U.col(E(0)).setConstant(U.col(E(0)).mean());
    }
    const Collocation::Vector change = basis_.gradient_with_divergence(
        charge / lambda2_ - basis_.divergence({U.col(E(0)), U.col(E(1))}));
    for (std::size_t axis = 0; axis < grid_.dimensions(); ++axis) {
      U.col(E(axis)).array() += change.at(axis);
    }
    return U;
  }

  void require_prepared(const MatrixXd& U) const {
    const char* steady = grid_.is_plane() ? "a solenoidal current" : "a uniform current";
    for (std::size_t axis = 0; axis < field_axes_; ++axis) {
      if (const double miss = ampere(U, axis).abs().maxCoeff();
          miss > 1e-6 * U.cwiseAbs().maxCoeff()) {
        throw InputError(fmt::format(
            "the quasi-neutral model needs data with {}, but on {} points its {} component misses "
            "by {:.2g}",
            model_.electrostatic ? steady : "∇×B = Σ Z n u", grid_.cells, letter(axis), miss));
      }
    }
  }

  /// One fluid's own time derivatives, with the magnetic force and its drives.
  void add_fluid(const MatrixXd& U, std::size_t s, double t, MatrixXd& rate) const {
    const Species& species = model_.species[s];
    const ArrayXd density = U.col(n(s));
    const Collocation::Vector u{U.col(q(s, 0)).array() / density, U.col(q(s, 1)).array() / density};
    const ArrayXd source = sampled(species.source, t);
    ArrayXd pressure = species.temperature * density;
    if (species.has_energy) {
      pressure = U.col(p(s));
    } else if (species.gamma != 1) {
      pressure *= density.pow(species.gamma - 1);
    }
    rate.col(n(s)) = source - basis_.divergence({U.col(q(s, 0)), U.col(q(s, 1))});
    ArrayXd speed2 = basis_.zeros();
    for (std::size_t i = 0; i < axes_; ++i) {
      const ArrayXd flux = U.col(q(s, i));
      const auto stress = [&](std::size_t j) {
        return ArrayXd(u.at(j) * flux + (i == j ? 1 / species.mass : 0) * pressure);
      };
      rate.col(q(s, i)).array() += density * sampled(species.force.at(i), t) / species.mass -
                                   species.gas_friction * flux -
                                   basis_.divergence({stress(0), stress(1)});
      if (const std::size_t j = (i + 1) % 3; j < axes_) {
        const ArrayXd cyclotron = species.charge / species.mass * U.col(B((i + 2) % 3));
        rate.col(q(s, i)).array() += cyclotron * U.col(q(s, j)).array();
        rate.col(q(s, j)).array() -= cyclotron * flux;
      }
      speed2 += (flux / density).square();
    }
    if (species.has_energy) {
      // Particles born at rest take kinetic energy from the flow, as the gas does.
      const ArrayXd heat = species.mass * speed2 * (species.gas_friction * density + source / 2);
      rate.col(p(s)) = (species.gamma - 1) * heat + species.temperature * source -
                       u[0] * basis_.d(0, pressure) - u[1] * basis_.d(1, pressure) -
                       species.gamma * pressure * basis_.divergence(u);
    }
  }

  void add_drag(const MatrixXd& U, std::size_t on, std::size_t by, double coefficient,
                MatrixXd& rate) const {
    const Species& species = model_.species[on];
    const double share = model_.species[by].mass / (species.mass + model_.species[by].mass);
    const ArrayXd own = U.col(n(on));
    const ArrayXd other = U.col(n(by));
    for (std::size_t i = 0; i < axes_; ++i) {
      const ArrayXd slip = U.col(q(by, i)).array() / other - U.col(q(on, i)).array() / own;
      const ArrayXd force = coefficient * own * other * slip;
      rate.col(q(on, i)).array() += force / species.mass;
      if (species.has_energy) {
        rate.col(p(on)).array() += (species.gamma - 1) * share * force * slip;
      }
    }
  }

  /// Sets the E that keeps Ampère's law true at λ = 0, given the fluids' other rates.
  void constrain_field(const MatrixXd& rate, MatrixXd& U) const {
    ArrayXd omega2 = basis_.zeros();
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Species& species = model_.species[s];
      omega2 += species.charge * species.charge / species.mass * U.col(n(s)).array();
    }
    const ArrayXd ones = basis_.zeros() + 1;
    if (model_.electrostatic) {
      const ArrayXd phi = basis_.solve(basis_.zeros(), omega2, -current_divergence(rate));
      for (std::size_t i = 0; i < field_axes_; ++i) {
        U.col(E(i)) = -basis_.d(i, phi);
      }
      return;
    }
    // Ex and Ey follow from the z of ∇×E, which has an equation of its own.
    const auto local = [&](std::size_t i) { return ArrayXd(-current(rate, i) / omega2); };
    const ArrayXd swirl = basis_.solve(ones, 1 / omega2, basis_.curl(2, local));
    U.col(E(0)) = local(0) - basis_.d(1, swirl) / omega2;
    U.col(E(1)) = local(1) + basis_.d(0, swirl) / omega2;
    if (axes_ == 3) {
      U.col(E(2)) = basis_.solve(omega2, ones, -current(rate, 2));
    }
  }

  /// The time derivative of U. At λ = 0 it first sets the E of U, which has none of its own.
  [[nodiscard]] MatrixXd rates(MatrixXd& U, double t) const {
    MatrixXd rate = MatrixXd::Zero(U.rows(), U.cols());
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      add_fluid(U, s, t, rate);
    }
    for (const auto& [first, second, coefficient] : model_.frictions) {
      add_drag(U, first, second, coefficient, rate);
      add_drag(U, second, first, coefficient, rate);
    }
    if (lambda2_ == 0) {
      constrain_field(rate, U);
    }
    for (std::size_t i = 0; i < field_axes_; ++i) {
      if (lambda2_ > 0) {
        rate.col(E(i)) = ampere(U, i) / lambda2_;
      }
      for (std::size_t s = 0; s < model_.species.size(); ++s) {
        const double kappa = model_.species[s].charge / model_.species[s].mass;
        rate.col(q(s, i)) += kappa * U.col(n(s)).cwiseProduct(U.col(E(i)));
      }
    }
    for (std::size_t i = axes_ == 3 ? 0 : 2; i < 3 && !model_.electrostatic; ++i) {
      rate.col(B(i)) = -basis_.curl(i, [&](std::size_t j) { return ArrayXd(U.col(E(j))); });
    }
    return rate;
  }

  const Case& setup_;
  const Model& model_;
  Grid grid_;
  Collocation basis_;
  double lambda2_;
  Unknowns at_{model_};
  /// Of the fluxes, and of the E that can change.
  std::size_t axes_ = model_.components();
  std::size_t field_axes_ = model_.electrostatic ? grid_.dimensions() : axes_;
};

}  // namespace

Solution spectral_solution(const Settings& problem, Index points) {
  return collocated_solution(problem, points,
                             [](const Case& setup) { return SpectralModel(setup).solve(); });
}

}  // namespace apem::verification
