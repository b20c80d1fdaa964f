// Included once for each instruction set.
#if defined(APEM_SMOOTH_TRANSPORT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SMOOTH_TRANSPORT_INL
#undef APEM_SMOOTH_TRANSPORT_INL
#else
#define APEM_SMOOTH_TRANSPORT_INL
#endif

#include "apem/solver/state.hpp"
#include "kernels/gas-inl.hpp"
#include "schemes/smooth/stencils-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The explicit rates of one fluid in a block, from point values that have their ghosts:
///
///     ∂t n = −∂x qx        ∂t q = −∂x (q ux) − ∇p/M        ∂t p = −ux ∂x p − γ p ∂x ux.
template <std::size_t axes>
void carry_smoothly(const Species& species, const Fluid& fluid, double h, const Block& block,
                    Fluid& rates) {
  struct {
    Row u;
    std::array<Row, axes> flux;
  } work;
  const In n{block.in(fluid.n)};
  const In qx{block.in(fluid.qx)};
  const In p{species.has_energy ? block.in(fluid.p) : nullptr};
  const auto find_fluxes = [&](const auto& pressure_over_mass) HWY_ATTR {
    for (Index k = -2; k < block.cells + 2; k += lanes) {
      const Real u = qx[k] / n[k];
      work.u.set(k, u);
      work.flux[0].set(k, u * qx[k] + pressure_over_mass(k));
      APEM_UNROLL
      for (std::size_t axis = 1; axis < axes; ++axis) {
        work.flux[axis].set(k, u * load_from(fluid.q(axis), block, k));
      }
    }
  };
  if (species.has_energy) {
    find_fluxes([&, per_mass = 1 / species.mass](Index k) HWY_ATTR { return per_mass * p[k]; });
  } else {
    with_gas(species, [&](auto gas) HWY_ATTR {
      find_fluxes([&](Index k) HWY_ATTR { return n[k] * gas(n[k]).specific_pressure; });
    });
  }

  const double scale = -1 / h;
  for (Index k = 0; k < block.cells; k += lanes) {
    put(rates.n, block.start + k, scale * central_slope(qx, k));
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      put(rates.q(axis), block.start + k, scale * central_slope(work.flux[axis], k));
    }
    if (species.has_energy) {
      put(rates.p, block.start + k,
          scale *
              (work.u[k] * central_slope(p, k) + species.gamma * p[k] * central_slope(work.u, k)));
    }
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
