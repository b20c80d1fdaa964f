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
        grid_(setup.model.grid),
        basis_(grid_),
        lambda2_(setup.model.lambda * setup.model.lambda),
        minus_laplacian_(basis_.derivative().transpose().lazyProduct(basis_.derivative())) {}

  /// Every unknown at the end time, at the points x.
  [[nodiscard]] MatrixXd solve(const std::vector<double>& x) const {
    OdeState flat(static_cast<std::size_t>(grid_.cells * std::ssize(at_)));
    const auto shaped = [&](auto& values) {
      return MatrixXd::Map(values.data(), grid_.cells, std::ssize(at_));
    };
    shaped(flat) = initial_state();
    integrate(
        [&](const OdeState& now, OdeState& rate) {
          MatrixXd U = shaped(now);
          shaped(rate) = rates(U);
        },
        flat, setup_.end_time, 1e-11);
    MatrixXd U = shaped(flat);
    static_cast<void>(rates(U));
    return basis_.interpolation(grid_.centre(0), x).lazyProduct(U);
  }

 private:
  [[nodiscard]] VectorXd dx(const VectorXd& values) const { return basis_.derivative() * values; }

  /// The column of a species' density or, with a component, of its flux.
  [[nodiscard]] Index of(std::size_t s, char component = 0) const {
    return static_cast<Index>(component == 0 ? at_.n(s) : at_.q(s, component));
  }

  /// Σ Z times such a column: the charge, or a current.
  [[nodiscard]] VectorXd charge_weighted(const MatrixXd& U, char component) const {
    VectorXd sum = VectorXd::Zero(grid_.cells);
    for (std::size_t s = 0; s < setup_.model.species.size(); ++s) {
      sum += setup_.model.species[s].charge * U.col(of(s, component));
    }
    return sum;
  }

  [[nodiscard]] MatrixXd initial_state() const {
    MatrixXd U(grid_.cells, std::ssize(at_));
    Index column = 0;
    for (const Field* field : setup_.initial.unknowns()) {
      U.col(column++) = VectorXd::Map(field->data(), grid_.cells);
    }
    std::vector<double> centres = points_across(grid_, grid_.cells);
    centres.pop_back();
    U.col(Bz_) = basis_.interpolation(grid_.x_min - grid_.h() / 2, centres) * VectorXd(U.col(Bz_));
    if (lambda2_ == 0) {
      require_prepared(U);
      return U;
    }
    // Gauss's law. The added constant singles out the field of zero mean.
    const VectorXd charge =
        charge_weighted(U, 0) + VectorXd::Map(setup_.model.background.data(), grid_.cells);
    const MatrixXd poisson = minus_laplacian_.array() + 1 / (grid_.length() * grid_.length());
    U.col(Ex_) = poisson.llt().solve(VectorXd(-dx(charge) / lambda2_));
    return U;
  }

  void require_prepared(const MatrixXd& U) const {
    const double miss = std::max(charge_weighted(U, 'x').cwiseAbs().maxCoeff(),
                                 (dx(U.col(Bz_)) + charge_weighted(U, 'y')).cwiseAbs().maxCoeff());
    if (miss > 1e-6 * U.cwiseAbs().maxCoeff()) {
      throw InputError(fmt::format(
          "the quasi-neutral model needs data with Σ Z nux = 0 and ∂x Bz + Σ Z nuy = 0, but on {} "
          "points these miss by {:.2g}",
          grid_.cells, miss));
    }
  }

  /// The fluids' time derivatives, but for the electric force.
  [[nodiscard]] MatrixXd field_free_rates(const MatrixXd& U) const {
    MatrixXd rate = MatrixXd::Zero(U.rows(), U.cols());
    const auto B = U.col(Bz_).array();
    for (std::size_t s = 0; s < setup_.model.species.size(); ++s) {
      const Species& species = setup_.model.species[s];
      const auto n = U.col(of(s)).array();
      const auto qx = U.col(of(s, 'x')).array();
      const auto qy = U.col(of(s, 'y')).array();
      const double kappa = species.charge / species.mass;
      Eigen::ArrayXd pressure = species.temperature * n;
      if (species.gamma != 1) {
        pressure *= n.pow(species.gamma - 1);
      }
      rate.col(of(s)) = -dx(qx);
      rate.col(of(s, 'x')) = kappa * qy * B - dx(qx * qx / n + pressure / species.mass).array();
      rate.col(of(s, 'y')) = -kappa * qx * B - dx(qx * qy / n).array();
    }
    return rate;
  }

  /// The time derivative of U. At λ = 0 it first sets the E of U, which has none of its own.
  [[nodiscard]] MatrixXd rates(MatrixXd& U) const {
    MatrixXd rate = field_free_rates(U);
    MatrixXd mobility(U.rows(), U.cols());
    for (std::size_t s = 0; s < setup_.model.species.size(); ++s) {
      const Species& species = setup_.model.species[s];
      mobility.col(of(s)) = species.charge / species.mass * U.col(of(s));
    }
    if (lambda2_ == 0) {
      const VectorXd omega2 = charge_weighted(mobility, 0);
      MatrixXd helmholtz = minus_laplacian_;
      helmholtz.diagonal() += omega2;
      U.col(Ex_) = -charge_weighted(rate, 'x').cwiseQuotient(omega2);
      U.col(Ey_) = helmholtz.llt().solve(VectorXd(-charge_weighted(rate, 'y')));
    } else {
      rate.col(Ex_) = -charge_weighted(U, 'x') / lambda2_;
      rate.col(Ey_) = -(dx(U.col(Bz_)) + charge_weighted(U, 'y')) / lambda2_;
    }
    rate.col(Bz_) = -dx(U.col(Ey_));
    for (std::size_t s = 0; s < setup_.model.species.size(); ++s) {
      rate.col(of(s, 'x')) += mobility.col(of(s)).cwiseProduct(U.col(Ex_));
      rate.col(of(s, 'y')) += mobility.col(of(s)).cwiseProduct(U.col(Ey_));
    }
    return rate;
  }

  const Case& setup_;
  Grid grid_;
  Collocation basis_;
  double lambda2_;
  MatrixXd minus_laplacian_;
  Unknowns at_{setup_.model};
  Index Ex_ = static_cast<Index>(at_.E('x'));
  Index Ey_ = static_cast<Index>(at_.E('y'));
  Index Bz_ = static_cast<Index>(at_.B('z'));
};

/// The case serves only for its data, so any scheme that takes every λ will do.
Case sampled(Settings problem, Index points) {
  return Case(problem.set("scheme.name", "ap").set("grid.cells", static_cast<double>(points | 1)));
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
