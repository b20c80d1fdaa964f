#include "linearisation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "probe.hpp"

namespace apem::stability {

double wave_number(const UniformPlasma& plasma, Index wave) {
  return 2 * std::numbers::pi * static_cast<double>(wave) /
         (static_cast<double>(plasma.cells) * plasma.h);
}

WaveVector wave_vector(const UniformPlasma& plasma, Harmonic wave) {
  if (!plasma.is_plane()) {
    return wave_number(plasma, wave.x);
  }
  return {wave_number(plasma, wave.x), 2 * std::numbers::pi * static_cast<double>(wave.y) /
                                           (static_cast<double>(plasma.cells_y) * plasma.width(1))};
}

Linearisation::Linearisation(PeriodicPlasma& grid, double dt, double share)
    : plasma_(grid.plasma()),
      at_(plasma_),
      followed_(followed_unknowns(plasma_)),
      scales_(Eigen::VectorXd::Map(grid.scales(dt).data(), at_.size)),
      displaced_(Eigen::VectorXd::Zero(at_.size)) {
  Responses found = probe_step(grid, dt, share);
  responses_ = std::move(found.values);
  rounded_ = found.impulses;
  coarseness_ = (usual_impulse / found.impulses.array()).max(1);
  State uniform = grid.uniform();
  Index i = 0;
  for (const Field* field : grid.unknowns(uniform)) {
    rounded_[i] += std::abs((*field)[0]) / scales_[i];
    ++i;
  }
  for (std::size_t s = 0; s < plasma_.streams.size(); ++s) {
    const Stream& stream = plasma_.streams[s];
    const double mobility = stream.species.charge / stream.species.mass;
    displaced_[at_.n(s)] = mobility * stream.n / scales_[at_.n(s)];
    if (stream.species.has_energy) {
      displaced_[at_.p(s)] = mobility * stream.species.gamma * stream.p / scales_[at_.p(s)];
    }
    // The uniform E and u × B each give this flux within a step, and cancel but for rounding.
    const double kick = std::abs(mobility) * stream.n * motional_field(plasma_).norm() * dt;
    rounded_[at_.n(s)] += kick * dt / least_width(plasma_) / scales_[at_.n(s)];
  }
}

Matrix Linearisation::amplification_matrix(Harmonic wave) const {
  const WaveVector xi = wave_vector(plasma_, wave);
  const std::array theta{xi.x * plasma_.h, xi.y * plasma_.width(1)};
  Eigen::VectorXd real = Eigen::VectorXd::Zero(responses_.rows());
  Eigen::VectorXd imaginary = real;
  const std::complex<double> turn = std::polar(1.0, -theta[0]);
  for (Index row = 0; row * plasma_.cells < responses_.cols(); ++row) {
    std::complex<double> phase = std::polar(1.0, -theta[1] * static_cast<double>(row));
    for (Index k = row * plasma_.cells; k < (row + 1) * plasma_.cells; ++k, phase *= turn) {
      real += phase.real() * responses_.col(k);
      imaginary += phase.imag() * responses_.col(k);
    }
  }
  Matrix G(at_.size, at_.size);
  G.real() = real.reshaped(at_.size, at_.size);
  G.imag() = imaginary.reshaped(at_.size, at_.size);
  // Face k lies half a cell before centre k.
  for (Index i = 0; i < at_.size; ++i) {
    const double shift = (at_[i].on_faces(0) ? theta[0] : 0) + (at_[i].on_faces(1) ? theta[1] : 0);
    if (shift != 0) {
      G.row(i) *= std::polar(1.0, shift / 2);
      G.col(i) *= std::polar(1.0, -shift / 2);
    }
  }
  return G;
}

Matrix Linearisation::constraints(Harmonic wave) const {
  if (wave == 0) {
    // The means of the densities and of B.
    std::vector<Index> kept = followed_;
    std::erase_if(kept, [&](Index i) {
      return at_[i].quantity != Unknown::Quantity::density &&
             at_[i].quantity != Unknown::Quantity::magnetic;
    });
    return Matrix::Identity(at_.size, at_.size)(kept, Eigen::indexing::all);
  }
  // The difference across a cell is i times this.
  const auto difference = [&](double xi, std::size_t axis) {
    return 2 * std::sin(xi * plasma_.width(axis) / 2) / plasma_.width(axis);
  };
  const WaveVector xi = wave_vector(plasma_, wave);
  const double dx = difference(xi.x, 0);
  const double dy = difference(xi.y, 1);
  const bool has_second = plasma_.is_plane() && (plasma_.electrostatic || plasma_.three_components);
  Matrix laws = Matrix::Zero(has_second ? 2 : 1, at_.size);
  // λ² ∇·E − Σ Z n
  laws(0, at_.E(0)) = {0, plasma_.lambda * plasma_.lambda * dx};
  laws(0, at_.E(1)) = {0, plasma_.lambda * plasma_.lambda * dy};
  for (std::size_t s = 0; s < plasma_.streams.size(); ++s) {
    laws(0, at_.n(s)) = -plasma_.streams[s].species.charge;
  }
  if (plasma_.boltzmann) {
    laws(0, at_.boltzmann_n()) = -plasma_.boltzmann->charge;
  }
  if (has_second) {
    // ∇×E or ∇·B
    laws(1, plasma_.electrostatic ? at_.E(1) : at_.B(0)) = dx;
    laws(1, plasma_.electrostatic ? at_.E(0) : at_.B(1)) = plasma_.electrostatic ? -dy : dy;
  }
  for (auto law : laws.rowwise()) {
    law.array() *= scales_.transpose().array();
    law.normalize();
  }
  return laws;
}

Linearisation::Restriction Linearisation::restriction(Harmonic wave) const {
  const Matrix G = amplification_matrix(wave)(followed_, followed_);
  const Matrix rows = constraints(wave)(Eigen::indexing::all, followed_);
  const Matrix embedding = Matrix::Identity(at_.size, at_.size)(Eigen::indexing::all, followed_);
  const auto [basis, free] = null_space(rows);
  Matrix image = G.lazyProduct(basis);
  // Term by term, as those of Gauss's law can differ in size by many orders.
  const Eigen::VectorXd coarseness =
      basis.cwiseAbs().transpose().lazyProduct(coarseness_(followed_));
  const Eigen::MatrixXd rounded = rounded_(followed_) * coarseness.transpose();
  const Eigen::MatrixXd terms = rows.cwiseAbs().lazyProduct(image.cwiseAbs() + rounded);
  const Eigen::MatrixXd leaks = rows.lazyProduct(image).cwiseAbs();
  if ((leaks.array() > Spectrum::least_tolerance * terms.array()).any()) {
    return {G, embedding, 0};
  }
  // On wide cells that rounding leaves a charge, which is taken back the way it came.
  const Vector displaced = Vector(displaced_(followed_)).normalized();
  const std::complex<double> charge = wave != 0 ? rows.row(0).lazyProduct(displaced).value() : 0;
  if (std::abs(charge) > 0.01) {
    image -= Matrix(displaced.lazyProduct(Matrix(rows.row(0).lazyProduct(image)) / charge));
  }
  return {image(free, Eigen::indexing::all), embedding.lazyProduct(basis),
          static_cast<int>(rows.rows())};
}

}  // namespace apem::stability
