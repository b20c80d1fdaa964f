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

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
