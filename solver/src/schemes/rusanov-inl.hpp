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

/// The Rusanov flux, ½ (f(left) + f(right) + μ (left − right)), as in the paper. Its viscosity is
///
///     μ = max(|ν⁺|, |ν⁻|),
///
/// where ν⁺ is the greater of u + c in the right cell and in the mean of the two states, and ν⁻ the
/// lesser of u − c in the left cell and in the mean. Both densities must be positive.
template <class Gas>
HWY_INLINE Conserved rusanov(const Gas& gas, const Conserved& left, const Conserved& right) {
  const Real n_sum = left.n + right.n;
  const Real qx_sum = left.qx + right.qx;
  const Real u_left = left.qx / left.n;
  const Real u_right = right.qx / right.n;
  const Real u_mean = qx_sum / n_sum;
  const Thermal gas_left = gas(left.n);
  const Thermal gas_right = gas(right.n);
  const Real c_mean = gas(0.5 * n_sum).sound_speed;

  const Real fastest = max(u_mean + c_mean, u_right + gas_right.sound_speed);
  const Real minus_slowest = max(c_mean - u_mean, gas_left.sound_speed - u_left);
  const Real mu = max(fastest, minus_slowest);

  const Real pressures =
      left.n * gas_left.specific_pressure + right.n * gas_right.specific_pressure;
  return {0.5 * (qx_sum + mu * (left.n - right.n)),
          0.5 * (pressures + left.qx * (u_left + mu) + right.qx * (u_right - mu)),
          0.5 * (left.qy * (u_left + mu) + right.qy * (u_right - mu))};
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
