#include "linearisation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace apem::stability {
namespace {

/// The state one step after an impulse in cell or face 0, with a row for each unknown.
Eigen::MatrixXd step_after(PeriodicPlasma& grid, double dt, std::size_t unknown, double impulse) {
  State state = grid.uniform();
  (*grid.unknowns(state)[unknown])[0] += impulse;
  grid.advance(state, dt);
  const std::vector<Field*> fields = grid.unknowns(state);
  Eigen::MatrixXd values(std::ssize(fields), grid.plasma().cells);
  for (Index i = 0; i < values.rows(); ++i) {
    values.row(i) =
        Eigen::RowVectorXd::Map(fields[static_cast<std::size_t>(i)]->data(), values.cols());
  }
  return values;
}

}  // namespace

double wave_number(const UniformPlasma& plasma, Index wave) {
  return 2 * std::numbers::pi * static_cast<double>(wave) /
         (static_cast<double>(plasma.cells) * plasma.h);
}

Linearisation::Linearisation(PeriodicPlasma& grid, double dt, double share)
    : plasma_(grid.plasma()),
      at_(plasma_),
      followed_(followed_unknowns(plasma_)),
      scales_(grid.scales(dt)),
      share_(share),
      per_range_(at_.size),
      rounded_(Eigen::VectorXd::Zero(at_.size)),
      responses_(Eigen::MatrixXd::Zero(at_.size * at_.size, plasma_.cells)) {
  // Small enough to pass a slope limiter untouched, and large enough to keep ten digits.
  const double epsilon = 1e-6 * share;
  for (Index i = 0; i < at_.size; ++i) {
    const double scale = scales_[static_cast<std::size_t>(i)];
    const bool is_B = at_[i].quantity == Unknown::Quantity::magnetic;
    const bool is_E = at_[i].quantity == Unknown::Quantity::electric;
    per_range_[i] = is_B ? scale / grid.smooth_range_of_B() : is_E ? 0 : 1;
  }
  for (const Index unknown : followed_) {
    // The fields come last. Each is probed with as much as the fluids made of it, or that would
    // multiply the rounding in its column: E is an impulse over the step, of almost any size.
    const double made = at_[unknown].species ? 0 : largest_response(at_[unknown].quantity);
    probe(grid, dt, unknown, epsilon * std::max(1.0, made));
  }
}

void Linearisation::probe(PeriodicPlasma& grid, double dt, Index unknown, double size) {
  const auto j = static_cast<std::size_t>(unknown);
  const Eigen::VectorXd per_scale = Eigen::VectorXd::Map(scales_.data(), at_.size).cwiseInverse();
  const auto difference = [&](double times) -> Eigen::MatrixXd {
    const double impulse = times * size * scales_[j];
    return per_scale.asDiagonal() *
           (step_after(grid, dt, j, impulse) - step_after(grid, dt, j, -impulse)) /
           (2 * times * size);
  };
  // The impulse must pass the limiters, and so must what it does.
  constexpr double smooth_change = 2e-6;
  size = std::min(size, share_ * smooth_change / 2 / per_range_[unknown]);
  Eigen::MatrixXd first = difference(1);
  for (int attempt = 0; attempt < 3; ++attempt) {
    const double change = size * (per_range_.asDiagonal() * first).lpNorm<Eigen::Infinity>();
    if (!(change > share_ * smooth_change && std::isfinite(change))) {
      break;
    }
    size *= share_ * smooth_change / 2 / change;
    first = difference(1);
  }
  // The |u| in a wave speed leaves a central difference an O(ε) error, which this removes.
  responses_.middleRows(unknown * at_.size, at_.size) = 2 * first - difference(2);
  State uniform = grid.uniform();
  rounded_[unknown] = std::abs((*grid.unknowns(uniform)[j])[0]) / scales_[j] + size;
}

double Linearisation::largest_response(Unknown::Quantity quantity) const {
  double largest = 0;
  for (Index row = 0; row < at_.of_streams * at_.size; ++row) {
    if (at_[row % at_.size].quantity == quantity) {
      largest = std::max(largest, responses_.row(row).lpNorm<Eigen::Infinity>());
    }
  }
  return largest;
}

Matrix Linearisation::amplification_matrix(Index wave) const {
  const double theta = wave_number(plasma_, wave) * plasma_.h;
  Eigen::VectorXd real = Eigen::VectorXd::Zero(responses_.rows());
  Eigen::VectorXd imaginary = real;
  const std::complex<double> turn = std::polar(1.0, -theta);
  std::complex<double> phase = 1;
  for (Index k = 0; k < plasma_.cells; ++k, phase *= turn) {
    real += phase.real() * responses_.col(k);
    imaginary += phase.imag() * responses_.col(k);
  }
  Matrix G(at_.size, at_.size);
  G.real() = real.reshaped(at_.size, at_.size);
  G.imag() = imaginary.reshaped(at_.size, at_.size);
  // Face k lies half a cell before centre k.
  for (Index i = 0; i < at_.size; ++i) {
    if (at_[i].on_faces()) {
      G.row(i) *= std::polar(1.0, theta / 2);
      G.col(i) *= std::polar(1.0, -theta / 2);
    }
  }
  return G;
}

Matrix Linearisation::constraints(Index wave) const {
  if (wave == 0) {
    // The means of the densities and of B.
    std::vector<Index> kept = followed_;
    std::erase_if(kept, [&](Index i) {
      return at_[i].quantity != Unknown::Quantity::density &&
             at_[i].quantity != Unknown::Quantity::magnetic;
    });
    return Matrix::Identity(at_.size, at_.size)(kept, Eigen::indexing::all);
  }
  // λ² ∂x Ex − Σ Z n
  const double theta = wave_number(plasma_, wave) * plasma_.h;
  Matrix gauss = Matrix::Zero(1, at_.size);
  gauss(0, at_.E(0)) = {0, plasma_.lambda * plasma_.lambda * 2 * std::sin(theta / 2) / plasma_.h};
  for (std::size_t s = 0; s < plasma_.streams.size(); ++s) {
    gauss(0, at_.n(s)) = -plasma_.streams[s].species.charge;
  }
  if (plasma_.boltzmann) {
    gauss(0, at_.boltzmann_n()) = -plasma_.boltzmann->charge;
  }
  gauss.array() *= Eigen::RowVectorXd::Map(scales_.data(), at_.size).array();
  return gauss.normalized();
}

Linearisation::Restriction Linearisation::restriction(Index wave) const {
  const Matrix G = amplification_matrix(wave)(followed_, followed_);
  const Matrix rows = constraints(wave)(Eigen::indexing::all, followed_);
  const Matrix embedding = Matrix::Identity(at_.size, at_.size)(Eigen::indexing::all, followed_);
  const auto [basis, free] = null_space(rows);
  const Matrix image = G.lazyProduct(basis);
  // Term by term, as those of Gauss's law can differ in size by many orders.
  const Eigen::VectorXd rounded = rounded_(followed_);
  const Eigen::MatrixXd terms = rows.cwiseAbs().lazyProduct(image.cwiseAbs().colwise() + rounded);
  const Eigen::MatrixXd leaks = rows.lazyProduct(image).cwiseAbs();
  if ((leaks.array() > Spectrum::least_tolerance * terms.array()).any()) {
    return {G, embedding, 0};
  }
  return {image(free, Eigen::indexing::all), embedding.lazyProduct(basis),
          static_cast<int>(rows.rows())};
}

}  // namespace apem::stability
