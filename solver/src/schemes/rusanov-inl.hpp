// Included once for each instruction set.
#if defined(APEM_RUSANOV_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_RUSANOV_INL
#undef APEM_RUSANOV_INL
#else
#define APEM_RUSANOV_INL
#endif

#include "kernels/gas-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The flux on a face, of each quantity that a fluid carries.
struct RusanovFlux {
  Real rightward;
  Real leftward;
  Real pressure;

  /// Of n, qy or qz, from its values in the two cells.
  [[nodiscard]] HWY_INLINE Real of(Real left, Real right) const {
    return rightward * left - leftward * right;
  }
  [[nodiscard]] HWY_INLINE Real of_qx(Real left, Real right) const {
    return pressure + rightward * left - leftward * right;
  }
};

/// The velocities that the flux on a face needs.
struct FaceVelocities {
  Real left;
  Real mean;
  Real right;
};

/// The Rusanov flux, ½ (f(left) + f(right) + μ (left − right)), as in the paper. Its viscosity is
///
///     μ = max(|ν⁺|, |ν⁻|),
///
/// where ν⁺ is the greater of u + c in the right cell and in the mean of the two states, and ν⁻ the
/// lesser of u − c in the left cell and in the mean.
template <class Gas>
HWY_INLINE RusanovFlux rusanov(const Gas& gas, Real n_left, Real n_right, const FaceVelocities& u,
                               const Thermal& gas_left, const Thermal& gas_right) {
  const Real c_mean = gas(0.5 * (n_left + n_right)).sound_speed;
  const Real mu = max(abs(u.mean) + c_mean,
                      max(u.right + gas_right.sound_speed, gas_left.sound_speed - u.left));
  return {.rightward = 0.5 * u.left + 0.5 * mu,
          .leftward = 0.5 * mu - 0.5 * u.right,
          .pressure = n_left * (0.5 * gas_left.specific_pressure) +
                      n_right * (0.5 * gas_right.specific_pressure)};
}

template <class Gas>
HWY_INLINE RusanovFlux rusanov(const Gas& gas, Real n_left, Real n_right, const FaceVelocities& u) {
  return rusanov(gas, n_left, n_right, u, gas(n_left), gas(n_right));
}

/// The same, with the one sound speed taken out of the maxima.
HWY_INLINE RusanovFlux rusanov(const Isothermal& gas, Real n_left, Real n_right,
                               const FaceVelocities& u) {
  const auto [c2, c] = gas(n_left);
  const Real half_mu = 0.5 * max(abs(u.mean), max(u.right, -u.left)) + 0.5 * c;
  return {.rightward = half_mu + 0.5 * u.left,
          .leftward = half_mu - 0.5 * u.right,
          .pressure = (0.5 * c2) * (n_left + n_right)};
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
