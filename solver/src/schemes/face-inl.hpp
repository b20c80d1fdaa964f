// Included once for each instruction set.
#if defined(APEM_FACE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_FACE_INL
#undef APEM_FACE_INL
#else
#define APEM_FACE_INL
#endif

#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

HWY_INLINE Real unit_clamp(Real a) { return min(max(a, 0.0), 1.0); }

/// The left side's part of the density on both sides of a face.
HWY_INLINE Real left_part(Real n_left, Real n_right) { return n_left / (n_left + n_right + tiny); }

/// 1 where the density rises to the right, and −1 where it falls. It is 0 for a change below 2e-5,
/// so that the scheme has a linearisation about a uniform state.
HWY_INLINE Real rise(Real left_part) {
  const Real change = 2e5 * (0.5 - left_part);
  return min(max(change, -2.0), 2.0) - min(max(change, -1.0), 1.0);
}

/// p* = (n_R p_L + n_L p_R)/(n_L + n_R), over M. It shares the face's pressure difference between
/// its cells by mass, as the electric force is shared, so the two can balance exactly across any
/// jump.
HWY_INLINE Real face_pressure(Real left_part, Real n_right, Real specific_left,
                              Real specific_right) {
  return left_part * n_right * (specific_left + specific_right);
}

/// Rusanov's stream n (u + μ)/2 from one side of a face, with u towards the other. A far thinner
/// neighbour may be very fast, and lends this side no more of μ than its mass is worth.
HWY_INLINE Real stream(Real n, Real u, Real sound, Real mu, Real n_other) {
  return 0.5 * (n * u + min(n * mu, n * (abs(u) + sound) + 4.0 * n_other * mu));
}

/// How much of a jump in density the Lorentz force holds up, from 0 to 1: the force's work towards
/// the denser side, over the pressure difference and half the flow's kinetic energy density. It
/// fades below a jump of a tenth, so that it costs a smooth flow no accuracy.
HWY_INLINE Real held_part(Real left_part, Real work, Real pressure_jump, Real n, Real flow) {
  return min(40.0 * abs(0.5 - left_part), 1.0) *
         unit_clamp(rise(left_part) *
                    (work / (abs(pressure_jump) + 0.25 * n * flow * flow + tiny)));
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
