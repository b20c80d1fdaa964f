// Included once for each instruction set.
#if defined(APEM_FIELD_STENCILS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_FIELD_STENCILS_INL
#undef APEM_FIELD_STENCILS_INL
#else
#define APEM_FIELD_STENCILS_INL
#endif

#include "schemes/slopes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The jump in a face field at a cell's centre, between its reconstructions from the two faces.
template <int order>
HWY_INLINE Real unresolved_jump(In faces, Index k) {
  return order == 1 ? cell_jump(faces, k)
                    : 0.75 * cell_jump(faces, k) - 0.25 * (faces[k + 2] - faces[k - 1]);
}

/// B in a cell, by the stencil with which transport carries uy, and so many cells upstream.
template <int order>
HWY_INLINE Real felt_B(In B, Index k, Real upstream) {
  const Real centred =
      order == 1 ? cell_mean(B, k) : 1.25 * cell_mean(B, k) - 0.125 * (B[k - 1] + B[k + 2]);
  return centred - upstream * unresolved_jump<order>(B, k);
}

/// As `unresolved_jump<2>`, with limited slopes. It is the whole jump at a shock.
HWY_INLINE Real limited_jump(In faces, Index k, Real s0, Real s1) {
  const auto slope = [faces](Index face, Real slack) HWY_ATTR {
    return half_slope(cell_jump(faces, face - 1), cell_jump(faces, face), slack);
  };
  return cell_jump(faces, k) - slope(k, s0) - slope(k + 1, s1);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
