// Included once for each instruction set.
#if defined(APEM_BULK_PUSH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_BULK_PUSH_INL
#undef APEM_BULK_PUSH_INL
#else
#define APEM_BULK_PUSH_INL
#endif

#include <span>
#include <vector>

#include "schemes/prediction-inl.hpp"
#include "schemes/response-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A stage's force was the new current times the B that was felt, which is no difference of fluxes,
/// and would give a shock the wrong jump. The bulk takes what the new B adds to that force.
template <std::size_t axes, bool planar>
class BulkPush {
 public:
  BulkPush(const Model& model, const Blocks& blocks)
      : model_(model), work_(blocks.workers(), std::vector<Pushed>(model.species.size())) {}

  void add(std::span<const LorentzStage::Known> known, const LorentzStage::KnownFields& fields,
           double tau, const Block& block, State& solved) {
    if (axes == 2 && !planar && all_zero({block.in(solved.Bz)}, block.cells + 1)) {
      return;
    }
    std::vector<Pushed>& pushed = work_[block.worker];
    for (std::size_t s = 0; s < pushed.size(); ++s) {
      pushed[s] = {tau * model_.species[s].charge,
                   model_.species[s].mass,
                   {block.in(known[s].n)},
                   fluxes_in<axes, Out>(block, solved.fluids[s])};
    }
    with_count(std::span(pushed), [&](const auto fluids) HWY_ATTR {
      push(fluids, FeltField<axes>(block, fields), solved, block);
    });
  }

 private:
  struct Pushed {
    double tau_charge = 0;
    double mass = 0;
    In n;
    std::array<Out, axes> q;
  };

  template <class Fluids>
  HWY_INLINE void push(const Fluids fluids, const FeltField<axes> felt, const State& solved,
                       const Block& block) const {
    const double lambda2 = model_.lambda * model_.lambda;
    const Index above = model_.grid.step(1);
    const In Bx{block.in(axes == 3 ? solved.Bx : solved.Bz)};
    const In By{block.in(axes == 3 ? solved.By : solved.Bz)};
    const In Bz{block.in(solved.Bz)};
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      Vector<axes> current;
      current.fill(-0.0);
      Real inertia = tiny;
      APEM_UNROLL
      for (const Pushed& fluid : fluids) {
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          current[axis] += fluid.tau_charge * fluid.q[axis][k];
        }
        inertia += fluid.mass * fluid.n[k];
      }
      const Real z = planar ? corner_mean(Bz, k, above) : cell_mean(Bz, k);
      const Real more_z = z - felt.z[k];
      Vector<axes> impulse;
      impulse[0] = current[1] * more_z;
      impulse[1] = -current[0] * more_z;
      Real B2 = z * z;
      if constexpr (axes == 3) {
        const Real x = planar ? cell_mean(Bx, k, above) : felt.x[k];
        const Real y = cell_mean(By, k);
        impulse[0] -= current[2] * (y - felt.y[k]);
        impulse[2] = current[0] * (y - felt.y[k]);
        if constexpr (planar) {
          impulse[1] += current[2] * (x - felt.x[k]);
          impulse[2] -= current[1] * (x - felt.x[k]);
        }
        B2 += x * x + y * y;
      }
      const Real per_inertia = 1.0 / (inertia + lambda2 * B2);
      APEM_UNROLL
      for (const Pushed& fluid : fluids) {
        const Real part = fluid.n[k] * per_inertia;
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          fluid.q[axis].set(k, fluid.q[axis][k] + part * impulse[axis]);
        }
      }
    }
  }

  const Model& model_;
  /// For each worker, each species.
  std::vector<std::vector<Pushed>> work_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
