// Included once for each instruction set.
#if defined(APEM_FIELD_STENCILS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_FIELD_STENCILS_INL
#undef APEM_FIELD_STENCILS_INL
#else
#define APEM_FIELD_STENCILS_INL
#endif

#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A field on a cell's two faces along an axis, and on the next ones out.
struct Stencil {
  Real before, left, right, after;

  [[nodiscard]] HWY_INLINE Real mean() const { return 0.5 * (left + right); }
};

HWY_INLINE Stencil stencil_of(In faces, Index k, Index step = 1) {
  return {faces[k - step], faces[k], faces[k + step], faces[k + 2 * step]};
}

/// The jump in a face field at a cell's centre, between its reconstructions from the two faces.
template <int order>
HWY_INLINE Real unresolved_jump(const Stencil& B) {
  return order == 1 ? B.right - B.left : 0.75 * (B.right - B.left) - 0.25 * (B.after - B.before);
}

/// B in a cell, by the stencil with which transport carries uy, and so many cells upstream.
template <int order>
HWY_INLINE Real felt_B(const Stencil& B, Real upstream) {
  const Real centred = order == 1 ? B.mean() : 1.25 * B.mean() - 0.125 * (B.before + B.after);
  return centred - upstream * unresolved_jump<order>(B);
}

/// Differences below this part of B are not limited.
constexpr double B_slack = 1e-5;

/// B's own viscosity, as its flux between two faces that have these half slopes. Nothing else
/// limits B, and it would ring behind a shock.
HWY_INLINE Real resistive_flux(Real speed, Real jump, Real left_slope, Real right_slope) {
  return -0.5 * speed * (jump - left_slope - right_slope);
}

/// How a stage's known B comes from the old one, the last stage's known one, and the one that stage
/// solved for.
struct StageWeights {
  /// Of what the last stage knew, of this stage's explicit rate, and of what the last one solved.
  double keep = 0;
  double weight = 1;
  double reuse = 0;
  /// The force takes B this far along the way from the old one to the last stage's.
  double ahead = 0;

  [[nodiscard]] bool first() const { return reuse == 0; }
  /// `change` is the explicit one over a whole step.
  [[nodiscard]] HWY_INLINE Real known(Real old, Real known, Real solved, Real change) const {
    return old + keep * (known - old) + weight * change + reuse * (solved - known);
  }
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
