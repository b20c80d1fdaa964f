// Included once for each instruction set.
#if defined(APEM_ENERGY_FLUX_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_ENERGY_FLUX_INL
#undef APEM_ENERGY_FLUX_INL
#else
#define APEM_ENERGY_FLUX_INL
#endif

#include "schemes/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A species' energy travels in the same two streams as its momentum. The pressure works on the
/// flow alone, and not on the viscous flux, so a contact keeps its pressure.
template <int order, std::size_t axes>
HWY_NOINLINE void carry_energy(Part<axes>& part, Index cells, double r) {
  const double per_degree = part.mass / (part.species->gamma - 1);
  const double mass = part.mass;
  for (Index k = 0; k < cells + 1; k += lanes) {
    const Real rightward = max(part.f_n[k], 0.0) + part.exchange[k];
    const Real leftward = max(-part.f_n[k], 0.0) + part.exchange[k];
    Real squares = 0;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const Real left = left_u<order>(part, axis, k);
      const Real right = right_u<order>(part, axis, k);
      squares += rightward * left * left - leftward * right * right;
    }
    const Real heat =
        per_degree * (rightward * part.left_specific[k] - leftward * part.right_specific[k]);
    const Real u = (part.f_n[k] - part.viscous[k]) / (face_mean(part.n, k) + tiny);
    part.f_heat.set(k, heat);
    part.flow.set(k, u);
    part.f_energy.set(k, heat + mass * (0.5 * squares + part.pressure[k] * u));
  }
  for (Index k = 0; k < cells; k += lanes) {
    part.heat_change.set(k, -r * (cell_jump(part.f_heat, k) + part.p[k] * cell_jump(part.flow, k)));
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
