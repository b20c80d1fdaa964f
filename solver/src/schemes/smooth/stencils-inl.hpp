// Included once for each instruction set.
#if defined(APEM_STENCILS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_STENCILS_INL
#undef APEM_STENCILS_INL
#else
#define APEM_STENCILS_INL
#endif

#include "halo.hpp"
#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

// Central stencils of fourth order on a periodic line. Δ² is the second difference.

/// Sets the ghosts. The last face is a ghost of the first.
inline void wrap(Index cells, Field& field) {
  fill_line(cells, {Boundary::periodic, Boundary::periodic}, field, Place::cells, Parity::even);
}

HWY_INLINE Real at(const Field& field, Index k) { return load(field.data() + k); }
HWY_INLINE void put(Field& field, Index k, Real value) { store(value, field.data() + k); }

HWY_INLINE Real second_difference(In f, Index k) { return (f[k + 1] - f[k]) - (f[k] - f[k - 1]); }
HWY_INLINE Real fourth_difference(In f, Index k) {
  return (f[k - 2] + f[k + 2]) - 4.0 * (f[k - 1] + f[k + 1]) + 6.0 * f[k];
}
/// On the face between cells k − 1 and k.
HWY_INLINE Real fifth_difference(In f, Index k) {
  return (f[k + 2] - f[k - 3]) - 5.0 * (f[k + 1] - f[k - 2]) + 10.0 * (f[k] - f[k - 1]);
}

/// The value at a cell's centre from the averages, and the reverse.
HWY_INLINE Real point_value(In f, Index k) { return f[k] - (1.0 / 24) * second_difference(f, k); }
HWY_INLINE Real cell_average(In f, Index k) { return f[k] + (1.0 / 24) * second_difference(f, k); }

/// Halfway between the places k − 1 and k, from the values there: the value, and the average over
/// a cell's width.
HWY_INLINE Real between_points(In f, Index k) {
  return face_mean(f, k) + (1.0 / 16) * (face_jump(f, k - 1) - face_jump(f, k + 1));
}
HWY_INLINE Real average_between(In f, Index k) {
  return face_mean(f, k) + (1.0 / 24) * (face_jump(f, k - 1) - face_jump(f, k + 1));
}

/// h ∂x f
HWY_INLINE Real central_slope(In f, Index k) {
  return (2.0 / 3) * (f[k + 1] - f[k - 1]) - (1.0 / 12) * (f[k + 2] - f[k - 2]);
}

/// The value on face k whose differences are exactly the cell averages of `central_slope`. With any
/// other, mass and momentum would travel at slightly different speeds, and a cold flow would grow.
HWY_INLINE Real matching_flux(In f, Index k) {
  return (160.0 / 288) * (f[k - 1] + f[k]) - (15.0 / 288) * (f[k - 2] + f[k + 1]) -
         (1.0 / 288) * (f[k - 3] + f[k + 2]);
}

/// Through face k, of a filter that takes this part of a wave two cells long.
HWY_INLINE Real filter_flux(double strength, In f, Index k) {
  return (-strength / 64) * fifth_difference(f, k);
}
HWY_INLINE Real filtered(double strength, In f, Index k) {
  return f[k] - (filter_flux(strength, f, k + 1) - filter_flux(strength, f, k));
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
