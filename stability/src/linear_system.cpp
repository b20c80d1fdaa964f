#include "linear_system.hpp"

#include <algorithm>
#include <cmath>

#include "uniform_plasma.hpp"

namespace apem::stability {
namespace {

/// Assembles A. A prime marks a change from the uniform state, and each change is a row: the
/// linear function of U that gives it.
class LinearSystem {
 public:
  LinearSystem(const UniformPlasma& plasma, WaveVector xi)
      : plasma_(plasma),
        at_(plasma),
        along_(plasma.is_plane() ? 2 : 1),
        xi_(xi.x, xi.y, 0),
        A_(Matrix::Zero(at_.size, at_.size)) {
    for (std::size_t s = 0; s < plasma.streams.size(); ++s) {
      for (Index axis = 0; axis < along_; ++axis) {
        add_transport(s, axis);
      }
      add_lorentz_force(s);
      add_gas_friction(s);
    }
    for (const auto& [first, second, coefficient] : plasma.frictions) {
      add_friction(first, second, coefficient);
      add_friction(second, first, coefficient);
    }
    add_fields(xi.size());
  }

  [[nodiscard]] const Matrix& matrix() const { return A_; }

 private:
  using Change = Eigen::RowVectorXcd;

  [[nodiscard]] Change of(Index unknown) const { return Change::Unit(at_.size, unknown); }
  [[nodiscard]] Change n(std::size_t s) const { return of(at_.n(s)); }
  [[nodiscard]] Change q(std::size_t s, Index axis) const { return of(at_.q(s, axis)); }
  [[nodiscard]] Change u(std::size_t s, Index axis) const {
    const Stream& stream = plasma_.streams[s];
    return (q(s, axis) - velocity(stream)[axis] * n(s)) / stream.n;
  }
  [[nodiscard]] Change p(std::size_t s) const {
    const Stream& stream = plasma_.streams[s];
    return stream.species.has_energy
               ? of(at_.p(s))
               : Change(stream.species.gamma * stream.pressure() / stream.n * n(s));
  }

  /// The derivative along an axis.
  [[nodiscard]] std::complex<double> d(Index axis) const { return {0, xi_[axis]}; }

  void add(Index unknown, const Change& rate) { A_.row(unknown) += rate; }

  void add_heat(std::size_t s, const Change& heat) {
    if (const Species& species = plasma_.streams[s].species; species.has_energy) {
      add(at_.p(s), (species.gamma - 1) * heat);
    }
  }

  /// One axis' part of ∂t n = −∇·q, ∂t q = −∇·(q u) − ∇p/M and ∂t p = −u·∇p − γ p ∇·u.
  void add_transport(std::size_t s, Index along) {
    const Stream& stream = plasma_.streams[s];
    const double drift = velocity(stream)[along];
    add(at_.n(s), -d(along) * q(s, along));
    for (Index axis = 0; axis < at_.axes; ++axis) {
      const double flux = stream.n * velocity(stream)[axis];
      add(at_.q(s, axis), -d(along) * Change(drift * q(s, axis) + flux * u(s, along)));
    }
    add(at_.q(s, along), -d(along) / stream.species.mass * p(s));
    if (stream.species.has_energy) {
      add(at_.p(s),
          -d(along) * Change(drift * p(s) + stream.species.gamma * stream.p * u(s, along)));
    }
  }

  /// (Z/M) (n′ E + n E′ + q′ × B + q × B′)
  void add_lorentz_force(std::size_t s) {
    const Stream& stream = plasma_.streams[s];
    const double kappa = stream.species.charge / stream.species.mass;
    const Vector3 E = motional_field(plasma_);
    const auto push = [&](Index unknown, const Vector3& force) {
      for (Index axis = 0; axis < at_.axes; ++axis) {
        A_(at_.q(s, axis), unknown) += kappa * force[axis];
      }
    };
    push(at_.n(s), E);
    for (Index axis = 0; axis < at_.axes; ++axis) {
      push(at_.E(axis), stream.n * Vector3::Unit(axis));
      push(at_.q(s, axis), cross(Vector3::Unit(axis), magnetic_field(plasma_)));
    }
    for (Index axis = plasma_.three_components ? 0 : 2; axis < 3; ++axis) {
      push(at_.B(axis), stream.n * cross(velocity(stream), Vector3::Unit(axis)));
    }
  }

  /// The force −ν M q, and its heat ν M q·u.
  void add_gas_friction(std::size_t s) {
    const Stream& stream = plasma_.streams[s];
    const double nu = stream.species.gas_friction;
    for (Index axis = 0; axis < at_.axes; ++axis) {
      add(at_.q(s, axis), -nu * q(s, axis));
      add_heat(s, nu * stream.species.mass * velocity(stream)[axis] *
                      Change(q(s, axis) + stream.n * u(s, axis)));
    }
  }

  /// The force K n₁ n₂ (u₂ − u₁) on the first, and its share M₂/(M₁ + M₂) of the heat.
  void add_friction(std::size_t first, std::size_t second, double K) {
    const Stream& a = plasma_.streams[first];
    const Stream& b = plasma_.streams[second];
    const double share = b.species.mass / (a.species.mass + b.species.mass);
    const Change pairs = b.n * n(first) + a.n * n(second);
    for (Index axis = 0; axis < at_.axes; ++axis) {
      const double slip = velocity(b)[axis] - velocity(a)[axis];
      const Change slipping = a.n * b.n * Change(u(second, axis) - u(first, axis));
      add(at_.q(first, axis), K / a.species.mass * Change(slip * pairs + slipping));
      add_heat(first, share * K * slip * Change(slip * pairs + 2.0 * slipping));
    }
  }

  /// Maxwell's equations. Boltzmann electrons have n′ = Z n E/(iξ T), and so add Z² n/(T ξ²) to
  /// the λ² of Ampère's law. An electrostatic E answers only to the current along ξ.
  void add_fields(double xi) {
    if (plasma_.electrostatic && xi == 0) {
      return;
    }
    const auto& electrons = plasma_.boltzmann;
    const double pull =
        electrons ? electrons->charge * electrons->density / electrons->temperature : 0;
    const double lambda2 =
        plasma_.lambda * plasma_.lambda + (electrons ? electrons->charge * pull / (xi * xi) : 0);
    for (std::size_t s = 0; s < plasma_.streams.size(); ++s) {
      for (Index axis = 0; axis < at_.axes; ++axis) {
        const Vector3 felt =
            plasma_.electrostatic ? Vector3(xi_[axis] / xi * (xi_ / xi)) : Vector3::Unit(axis);
        for (Index to = 0; to < at_.axes; ++to) {
          A_(at_.E(to), at_.q(s, axis)) = -plasma_.streams[s].species.charge * felt[to] / lambda2;
        }
      }
    }
    if (electrons) {
      const Index axis = std::fabs(xi_[1]) > std::fabs(xi_[0]) ? 1 : 0;
      add(at_.boltzmann_n(), pull / d(axis) * A_.row(at_.E(axis)));
    }
    for (Index of_E = 0; of_E < at_.axes; ++of_E) {
      const Vector3 curl = cross(xi_, Vector3::Unit(of_E));
      for (Index of_B = plasma_.three_components ? 0 : 2; of_B < 3; ++of_B) {
        A_(at_.B(of_B), at_.E(of_E)) = {0, -curl[of_B]};
        A_(at_.E(of_E), at_.B(of_B)) = {0, -curl[of_B] / lambda2};
      }
    }
  }

  const UniformPlasma& plasma_;
  Layout at_;
  /// The axes of the grid.
  Index along_;
  Vector3 xi_;
  Matrix A_;
};

}  // namespace

Matrix linear_system(const UniformPlasma& plasma, WaveVector xi) {
  const LinearSystem whole(plasma, xi);
  const std::vector<Index> followed = followed_unknowns(plasma);
  Matrix A = Matrix::Zero(whole.matrix().rows(), whole.matrix().cols());
  A(followed, followed) = whole.matrix()(followed, followed);
  return A;
}

bool has_no_free_energy(const UniformPlasma& plasma) {
  return plasma.steady() && std::ranges::all_of(plasma.streams, [&](const Stream& stream) {
           const Vector3 u = velocity(stream);
           return (u - velocity(plasma.streams.front())).norm() <= 1e-12 * u.norm() &&
                  (plasma.electrostatic || plasma.lambda * u.norm() < 1);
         });
}

GrowingWaves growing_waves(UniformPlasma plasma, WaveVector xi) {
  const double crossing = greatest_speed(plasma) / least_width(plasma);
  const double gyration = cyclotron_frequency(plasma);
  if (crossing + gyration == 0) {
    return {};
  }
  // A plasma frequency far above any other barely moves the slow modes, and a higher one drowns
  // them in rounding. Light must still outrun the streams on cells of many skin depths.
  const double high_enough = 1e4 * crossing + 1e2 * gyration;
  plasma.lambda = std::max(plasma.lambda, std::min(std::sqrt(omega_squared(plasma)) / high_enough,
                                                   1e-2 / (crossing * least_width(plasma))));
  GrowingWaves waves{linear_system(plasma, xi), {}};
  waves.rates = sorted_eigenvalues(waves.system);
  // A double root, as of a cold stream, moves by the square root of rounding.
  const double rounding = std::max(1e-14 * std::abs(waves.rates.front()), 1e-7 * crossing);
  std::erase_if(waves.rates, [&](auto rate) { return !(rate.real() > rounding); });
  return waves;
}

double physical_growth_rate(const UniformPlasma& plasma, WaveVector xi) {
  double fastest = 0;
  for (const auto rate : growing_waves(plasma, xi).rates) {
    fastest = std::max(fastest, rate.real());
  }
  return fastest;
}

}  // namespace apem::stability
