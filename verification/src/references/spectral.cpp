#include "references/spectral.hpp"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numbers>

#include "apem/solver/errors.hpp"
#include "references/ode.hpp"

namespace apem::verification {
namespace {

using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;
using std::numbers::pi;

/// The trigonometric polynomials through an odd number of evenly spaced points.
class Collocation {
 public:
  explicit Collocation(const Grid& grid)
      : length_(grid.length()), derivative_(MatrixXd::Zero(grid.cells, grid.cells)) {
    for (Index j = 0; j < grid.cells; ++j) {
      for (Index k = 0; k < j; ++k) {
        const double sign = (j - k) % 2 == 0 ? 1 : -1;
        const double angle = pi * static_cast<double>(j - k) * grid.h() / length_;
        derivative_(j, k) = sign * pi / (length_ * std::sin(angle));
        derivative_(k, j) = -derivative_(j, k);
      }
    }
  }

  [[nodiscard]] const MatrixXd& derivative() const { return derivative_; }

  /// Takes values at the points that start at `first` to values at x.
  [[nodiscard]] MatrixXd interpolation(double first, const std::vector<double>& x) const {
    const auto count = static_cast<double>(derivative_.rows());
    MatrixXd weights(std::ssize(x), derivative_.rows());
    for (Index j = 0; j < weights.rows(); ++j) {
      for (Index k = 0; k < weights.cols(); ++k) {
        const double turns = (x[static_cast<std::size_t>(j)] - first) / length_;
        const double angle = pi * std::remainder(turns - static_cast<double>(k) / count, 1.0);
        weights(j, k) = angle == 0 ? 1 : std::sin(count * angle) / (count * std::sin(angle));
      }
    }
    return weights;
  }

 private:
  double length_;
  MatrixXd derivative_;
};

/// The equations at the cell centres of a case. A state has a column for each unknown.
class SpectralModel {
 public:
  explicit SpectralModel(const Case& setup)
      : setup_(setup),
        model_(setup.model),
        grid_(model_.grid),
        basis_(grid_),
        lambda2_(model_.lambda * model_.lambda),
        minus_laplacian_(basis_.derivative().transpose().lazyProduct(basis_.derivative())) {}

  /// Every unknown at the end time, at the points x.
  [[nodiscard]] MatrixXd solve(const std::vector<double>& x) const {
    // The last entry is the time.
    OdeState flat(static_cast<std::size_t>(grid_.cells * std::ssize(at_)) + 1);
    const auto shaped = [&](auto& values) {
      return MatrixXd::Map(values.data(), grid_.cells, std::ssize(at_));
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
    return interpolated(basis_.interpolation(grid_.centre(0), x), U);
  }

 private:
  /// A uniform column stays so to the last bit.
  static MatrixXd interpolated(const MatrixXd& weights, const MatrixXd& values) {
    MatrixXd result(weights.rows(), values.cols());
    for (Index j = 0; j < values.cols(); ++j) {
      const VectorXd change = weights * VectorXd(values.col(j).array() - values(0, j));
      result.col(j) = change.array() + values(0, j);
    }
    return result;
  }

  [[nodiscard]] ArrayXd dx(const ArrayXd& values) const {
    return VectorXd(basis_.derivative() * VectorXd(values - values[0]));
  }

  [[nodiscard]] ArrayXd sampled(const Drive& drive, double t) const {
    ArrayXd values = ArrayXd::Zero(grid_.cells);
    for (Index k = 0; drive && k < grid_.cells; ++k) {
      values[k] = drive.at(grid_.centre(k), t);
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
    ArrayXd sum = ArrayXd::Zero(grid_.cells);
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      sum += model_.species[s].charge * U.col(q(s, axis)).array();
    }
    return sum;
  }

  /// λ² ∂t E by Ampère's law. In the electrostatic model, the mean current changes nothing.
  [[nodiscard]] ArrayXd ampere(const MatrixXd& U, std::size_t axis) const {
    const ArrayXd J = current(U, axis);
    if (axis == 0) {
      return (model_.electrostatic ? J.mean() : 0) - J;
    }
    return (axis == 1 ? -1 : 1) * dx(U.col(B(3 - axis))) - J;
  }

  [[nodiscard]] MatrixXd initial_state() const {
    std::vector<double> centres = points_across(grid_, grid_.cells);
    centres.pop_back();
    const MatrixXd to_centres = basis_.interpolation(grid_.x_min - grid_.h() / 2, centres);
    MatrixXd U(grid_.cells, std::ssize(at_));
    for (const Unknown& unknown : at_) {
      const MatrixXd values =
          VectorXd::Map(setup_.initial.unknowns()[unknown.index]->data(), grid_.cells);
      U.col(static_cast<Index>(unknown.index)) =
          unknown.on_faces() ? interpolated(to_centres, values) : values;
    }
    if (lambda2_ == 0) {
      require_prepared(U);
      return U;
    }
    // Gauss's law. The added constant singles out the field of zero mean.
    ArrayXd charge = ArrayXd::Map(model_.background.data(), grid_.cells);
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      charge += model_.species[s].charge * U.col(n(s)).array();
    }
    const MatrixXd poisson = minus_laplacian_.array() + 1 / (grid_.length() * grid_.length());
    const VectorXd field = poisson.llt().solve(VectorXd(-dx(charge) / lambda2_));
    U.col(E(0)) = field.array() + U.col(E(0)).mean();
    return U;
  }

  void require_prepared(const MatrixXd& U) const {
    for (std::size_t axis = 0; axis < field_axes_; ++axis) {
      if (const double miss = ampere(U, axis).abs().maxCoeff();
          miss > 1e-6 * U.cwiseAbs().maxCoeff()) {
        throw InputError(fmt::format(
            "the quasi-neutral model needs data with {}, but on {} points its {} component misses "
            "by {:.2g}",
            model_.electrostatic ? "a uniform current" : "∇×B = Σ Z n u", grid_.cells, letter(axis),
            miss));
      }
    }
  }

  /// One fluid's own time derivatives, with the magnetic force and its drives.
  void add_fluid(const MatrixXd& U, std::size_t s, double t, MatrixXd& rate) const {
    const Species& species = model_.species[s];
    const ArrayXd density = U.col(n(s));
    const ArrayXd ux = U.col(q(s, 0)).array() / density;
    const ArrayXd source = sampled(species.source, t);
    ArrayXd pressure = species.temperature * density;
    if (species.has_energy) {
      pressure = U.col(p(s));
    } else if (species.gamma != 1) {
      pressure *= density.pow(species.gamma - 1);
    }
    rate.col(n(s)) = source - dx(U.col(q(s, 0)));
    ArrayXd speed2 = ArrayXd::Zero(grid_.cells);
    for (std::size_t i = 0; i < axes_; ++i) {
      const ArrayXd flux = U.col(q(s, i));
      rate.col(q(s, i)).array() += density * sampled(species.force.at(i), t) / species.mass -
                                   species.gas_friction * flux -
                                   dx(ux * flux + (i == 0 ? 1 / species.mass : 0) * pressure);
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
                       ux * dx(pressure) - species.gamma * pressure * dx(ux);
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
    ArrayXd omega2 = ArrayXd::Zero(grid_.cells);
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Species& species = model_.species[s];
      omega2 += species.charge * species.charge / species.mass * U.col(n(s)).array();
    }
    const ArrayXd Ex = -current(rate, 0) / omega2;
    if (model_.electrostatic) {
      U.col(E(0)) = Ex - Ex.mean() / omega2.inverse().mean() / omega2;
      return;
    }
    U.col(E(0)) = Ex;
    MatrixXd helmholtz = minus_laplacian_;
    helmholtz.diagonal().array() += omega2;
    const Eigen::LLT<MatrixXd> factors(helmholtz);
    for (std::size_t i = 1; i < axes_; ++i) {
      U.col(E(i)) = factors.solve(VectorXd(-current(rate, i)));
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
      if (i > 0) {
        rate.col(B(3 - i)) = (i == 1 ? -1 : 1) * dx(U.col(E(i)));
      }
      for (std::size_t s = 0; s < model_.species.size(); ++s) {
        const double kappa = model_.species[s].charge / model_.species[s].mass;
        rate.col(q(s, i)) += kappa * U.col(n(s)).cwiseProduct(U.col(E(i)));
      }
    }
    return rate;
  }

  const Case& setup_;
  const Model& model_;
  Grid grid_;
  Collocation basis_;
  double lambda2_;
  MatrixXd minus_laplacian_;
  Unknowns at_{model_};
  /// Of the fluxes, and of the E that can change.
  std::size_t axes_ = model_.components();
  std::size_t field_axes_ = model_.electrostatic ? 1 : axes_;
};

Case sampled(Settings problem, Index points) {
  return data_of(problem.set("grid.cells", static_cast<double>(points | 1)));
}

}  // namespace

Solution spectral_solution(const Settings& problem, Index points) {
  if (points < 8 || points > 1024) {
    throw InputError(fmt::format("a spectral solution takes 8 to 1024 points, not {}", points));
  }
  const Case setup = sampled(problem, points);
  if (setup.model.grid.boundary != Boundary::periodic) {
    problem.reject("grid.boundary", "a spectral solution needs a periodic case");
  }
  // Close enough together that interpolating between them loses nothing.
  std::vector<double> x = points_across(setup.model.grid, 16 * points);
  const MatrixXd fine = SpectralModel(setup).solve(x);
  const MatrixXd coarse = SpectralModel(sampled(problem, points * 3 / 4)).solve(x);

  Solution solution;
  std::ranges::transform(x, x.begin(), [&](double at) { return at * setup.units.length; });
  for (const double scale : unknown_scales(setup)) {
    const Index column = std::ssize(solution.unknowns);
    const VectorXd values = scale * fine.col(column);
    solution.unknowns.push_back({x, {values.begin(), values.end()}});
    // An unknown that is zero but for rounding has no relative error.
    const double size = std::max(fine.col(column).lpNorm<1>(), 1e-6 * fine.lpNorm<1>());
    solution.error =
        std::max(solution.error, (fine.col(column) - coarse.col(column)).lpNorm<1>() / size);
  }
  return solution;
}

}  // namespace apem::verification
