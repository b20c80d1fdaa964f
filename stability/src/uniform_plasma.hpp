#pragma once

#include <Eigen/Core>
#include <vector>

#include "apem/solver/unknowns.hpp"
#include "apem/stability/amplification.hpp"

/// What follows from a uniform plasma, with no scheme.
namespace apem::stability {

/// How many periods a wave has in the grid, along x and y.
struct Harmonic {
  Harmonic(Index along_x, Index along_y = 0) : x(along_x), y(along_y) {}  // NOLINT(*-explicit-*)
  bool operator==(const Harmonic&) const = default;

  Index x;
  Index y;
};

/// ξ, of the wave exp(iξ·r).
struct WaveVector {
  WaveVector(double along_x, double along_y = 0)
      : x(along_x), y(along_y) {}  // NOLINT(*-explicit-*)
  [[nodiscard]] double size() const { return std::hypot(x, y); }

  double x;
  double y;
};

/// The species with no source and no external force.
Species without_drives(const Species& species);

/// The plasma's model, on its periodic grid.
Model model_of(const UniformPlasma& plasma);

/// The unknowns of a plasma's streams and fields, and where each sits in a vector of them. An axis
/// is 0, 1 or 2.
struct Layout {
  explicit Layout(const UniformPlasma& plasma);

  [[nodiscard]] Index n(std::size_t s) const { return static_cast<Index>(unknowns.n(s)); }
  [[nodiscard]] Index p(std::size_t s) const { return static_cast<Index>(unknowns.p(s)); }
  [[nodiscard]] Index q(std::size_t s, Index axis) const;
  [[nodiscard]] Index E(Index axis) const;
  [[nodiscard]] Index B(Index axis) const;
  [[nodiscard]] Index boltzmann_n() const;
  const Unknown& operator[](Index i) const { return unknowns[static_cast<std::size_t>(i)]; }

  Unknowns unknowns;
  Index size;
  /// How many belong to the streams. They come first.
  Index of_streams;
  /// Of q and E.
  Index axes;
};

/// The unknowns that the analysis follows: not the Bx of a line, what the electrostatic model holds
/// fixed, or the pressure of a cold stream, which cannot fall.
std::vector<Index> followed_unknowns(const UniformPlasma& plasma);

using Vector3 = Eigen::Vector3d;

Vector3 cross(const Vector3& a, const Vector3& b);

inline Vector3 velocity(const Stream& stream) { return {stream.ux, stream.uy, stream.uz}; }
void set_velocity(Stream& stream, const Vector3& u);

inline Vector3 magnetic_field(const UniformPlasma& plasma) {
  return {plasma.Bx, plasma.By, plasma.Bz};
}

/// The part of a vector along x, or on a plane along x and y.
inline Vector3 along_grid(const UniformPlasma& plasma, const Vector3& vector) {
  return {vector.x(), plasma.is_plane() ? vector.y() : 0, 0};
}
inline double speed_along_grid(const UniformPlasma& plasma, const Stream& stream) {
  return plasma.is_plane() ? std::hypot(stream.ux, stream.uy) : std::abs(stream.ux);
}

inline double least_width(const UniformPlasma& plasma) {
  return plasma.is_plane() ? std::min(plasma.h, plasma.width(1)) : plasma.h;
}

/// The largest of these over the streams, or 0.
template <class Measure>
double most_of(const UniformPlasma& plasma, const Measure& of) {
  double value = 0;
  for (const Stream& stream : plasma.streams) {
    value = std::max(value, of(stream));
  }
  return value;
}

/// The largest |u| + sound speed.
double greatest_speed(const UniformPlasma& plasma);

/// The largest |Z B/M|.
double cyclotron_frequency(const UniformPlasma& plasma);

/// Σ Z² n/M: the plasma frequency times λ, squared.
double omega_squared(const UniformPlasma& plasma);

bool both_signs_stream(const UniformPlasma& plasma);

/// The Σ Z q that would drive E: none in an electrostatic plasma, or if it is only rounding.
Vector3 net_current(const UniformPlasma& plasma);

/// The plasma after an impulse of E has taken this current from it.
UniformPlasma less_current(UniformPlasma plasma, const Vector3& current);

/// The E = −u × B that keeps the current steady. An electrostatic plasma has none.
Vector3 motional_field(const UniformPlasma& plasma);

/// E + u × B, or zero if that is only rounding or the stream has no charge.
Vector3 felt_field(const UniformPlasma& plasma, const Stream& stream);

/// The fastest rate at which friction changes a velocity of the uniform state, or 0.
double slowing_rate(const UniformPlasma& plasma);

}  // namespace apem::stability
