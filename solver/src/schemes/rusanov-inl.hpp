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

/// n, qx and qy, or their fluxes.
struct Conserved {
  Real n;
  Real qx;
  Real qy;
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
HWY_INLINE Conserved rusanov(const Gas& gas, const Conserved& left, const Conserved& right,
                             const FaceVelocities& u) {
  const Thermal gas_left = gas(left.n);
  const Thermal gas_right = gas(right.n);
  const Real c_mean = gas(0.5 * (left.n + right.n)).sound_speed;
  const Real mu = max(abs(u.mean) + c_mean,
                      max(u.right + gas_right.sound_speed, gas_left.sound_speed - u.left));

  const Real rightward = 0.5 * u.left + 0.5 * mu;
  const Real leftward = 0.5 * mu - 0.5 * u.right;
  const Real pressure =
      left.n * (0.5 * gas_left.specific_pressure) + right.n * (0.5 * gas_right.specific_pressure);
  return {rightward * left.n - leftward * right.n,
          pressure + rightward * left.qx - leftward * right.qx,
          rightward * left.qy - leftward * right.qy};
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
