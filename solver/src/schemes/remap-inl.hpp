// Included once for each instruction set.
#if defined(APEM_REMAP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_REMAP_INL
#undef APEM_REMAP_INL
#else
#define APEM_REMAP_INL
#endif

#include "boundaries.hpp"
#include "schemes/prediction-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Puts the momentum that a stage solved for beside the density that took the force, for `remap`.
template <std::size_t axes>
void hand_back_momentum(const Grid& grid, Fluid& solved, LorentzStage::Known& known) {
  for (std::size_t axis = 0; axis < axes; ++axis) {
    std::swap(known.q[axis], solved.q(axis));
    fill_halo(grid, known.q[axis], flux_layout(axis), 1);
  }
}

/// The stage's mass flux, and the one expected.
template <bool planar>
struct RemapFluxes {
  Outflow<planar> moved;
  Outflow<planar> expected;
};

/// Moves the mass by its true flux. Momentum has gone with the expected one, and now goes with the
/// difference: upwind, written as a cell's own velocity drawn towards those that flow in. That
/// conserves momentum unless more flows in than the cell ends with, and is a mean even then.
template <std::size_t axes, bool planar>
void remap(const Species& species, const KnownOut<axes> solved, const In old_n,
           const RemapFluxes<planar> fluxes, const Block& block, std::array<Row, axes>& u,
           Fluid& next) {
  for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
    const Real inverse = 1.0 / max(solved.n[k], tiny);
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      u[axis].set(k, solved.q[axis][k] * inverse);
    }
  }
  const auto& [moved, expected] = fluxes;
  const auto extra = [&fluxes](Index k) HWY_ATTR {
    return fluxes.moved.r[0] * fluxes.moved.x[k] - fluxes.expected.r[0] * fluxes.expected.x[k];
  };
  const Out new_n{block.in(next.n)};
  const auto new_q = fluxes_in<axes, Out>(block, next);
  const VacuumDamping damping(species);
  for (Index k = 0, end = block.cells; k < end; k += lanes) {
    const Real n = old_n[k] - moved[k];
    const Real from_left = max(extra(k), 0.0);
    const Real from_right = max(-extra(k + 1), 0.0);
    Real inflow = from_left + from_right;
    std::array<Real, axes> drawn;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const Row& v = u[axis];
      drawn[axis] = from_left * (v[k - 1] - v[k]) + from_right * (v[k + 1] - v[k]);
    }
    if constexpr (planar) {
      APEM_UNROLL
      for (const Index side : {-1, 1}) {
        const Index cell = k + side * moved.above;
        const Index face = std::max(k, cell);
        const Real from = max(static_cast<double>(side) *
                                  (expected.r[1] * expected.y[face] - moved.r[1] * moved.y[face]),
                              0.0);
        const Real per_n = 1.0 / max(solved.n[cell], tiny);
        inflow += from;
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          drawn[axis] += from * (solved.q[axis][cell] * per_n - u[axis][k]);
        }
      }
    }
    const Real inverse = 1.0 / max(max(n, inflow), tiny);
    new_n.set(k, n);
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      new_q[axis].set(k, damping(n) * n * (u[axis][k] + inverse * drawn[axis]));
    }
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
