#pragma once

#include <memory>
#include <vector>

#include "apem/solver/state.hpp"
#include "apem/solver/unknowns.hpp"
#include "apem/stability/amplification.hpp"

namespace apem::stability {

/// The unknowns of a plasma's streams and fields, and where each sits in a vector of them.
struct Layout {
  explicit Layout(const UniformPlasma& plasma);

  [[nodiscard]] Index n(std::size_t s) const { return static_cast<Index>(unknowns.n(s)); }
  [[nodiscard]] Index qx(std::size_t s) const { return static_cast<Index>(unknowns.q(s, 'x')); }
  [[nodiscard]] Index qy(std::size_t s) const { return static_cast<Index>(unknowns.q(s, 'y')); }
  const Unknown& operator[](Index i) const { return unknowns[static_cast<std::size_t>(i)]; }

  Unknowns unknowns;
  Index Ex = static_cast<Index>(unknowns.E('x'));
  Index Ey = static_cast<Index>(unknowns.E('y'));
  Index Bz = static_cast<Index>(unknowns.B('z'));
  Index size = std::ssize(unknowns);
};

/// The unknowns that the analysis follows.
std::vector<Index> followed_unknowns(const UniformPlasma& plasma);

struct Vector2 {
  double x = 0;
  double y = 0;
};

/// Σ Z q over the streams.
Vector2 net_current(const UniformPlasma& plasma);

/// Σ Z² n/M: the plasma frequency times λ, squared.
double omega_squared(const UniformPlasma& plasma);

/// The E = −u × B that keeps the current steady.
Vector2 motional_field(const UniformPlasma& plasma);

/// A uniform plasma as the solver sees it, and a scheme to step it.
///
/// A net current would drive E, so one more species cancels it, too heavy to be moved. It stays
/// uniform, does not limit the step and is no unknown here.
class PeriodicPlasma {
 public:
  /// Throws an InputError for a plasma that the scheme cannot take.
  PeriodicPlasma(const SchemeInfo& scheme, const UniformPlasma& plasma);
  PeriodicPlasma(const PeriodicPlasma&) = delete;
  PeriodicPlasma& operator=(const PeriodicPlasma&) = delete;
  ~PeriodicPlasma() = default;

  [[nodiscard]] const UniformPlasma& plasma() const { return plasma_; }
  [[nodiscard]] const State& uniform() const { return uniform_; }
  [[nodiscard]] double declared_step() const { return declared_step_; }

  /// The unknowns of a state, as in `Layout`.
  [[nodiscard]] std::vector<Field*> unknowns(State& state) const;

  /// For each unknown, a change that alters the fluids by about themselves within a step.
  [[nodiscard]] std::vector<double> scales(double dt) const;

  /// The most by which rounding moves a root, with changes of 1e-6 of those scales.
  [[nodiscard]] double root_noise() const;

  void advance(State& state, double dt);

 private:
  /// The change of a stream's velocity within which the scheme is taken to be smooth.
  [[nodiscard]] double smooth_range(const Stream& stream) const;

  UniformPlasma plasma_;
  bool has_limiter_;
  Model model_;
  State uniform_;
  State next_;
  double declared_step_ = 0;
  std::unique_ptr<Scheme> scheme_;
};

}  // namespace apem::stability
