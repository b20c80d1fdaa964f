// Included once for each instruction set.
#if defined(APEM_SMOOTHNESS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SMOOTHNESS_INL
#undef APEM_SMOOTHNESS_INL
#else
#define APEM_SMOOTHNESS_INL
#endif

#include <atomic>

#include "apem/solver/state.hpp"
#include "schemes/smooth/stencils-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The most that a fourth difference may be of its quantity's scale. A jump of 1% has as much, and
/// so has a wave of full size on 15 cells.
constexpr double roughest = 0.03;

/// Whether every fourth difference in a block is within that part of `scale(k)`.
template <class Scale>
HWY_INLINE bool is_resolved(const Field& field, const Block& block, const Scale& scale) {
  Row margin;
  for (Index k = 0; k < block.cells; k += lanes) {
    margin.set(
        k, roughest * scale(block.start + k) - abs(fourth_difference(in(field), block.start + k)));
  }
  return least_of(margin, block.cells) >= 0;
}

/// n and p are their own scales. That of q is n times the speed that the step follows, and that of
/// B the most it is anywhere, with the B that would hold the plasma's flow back.
inline bool is_smooth(const Model& model, const State& state, double speed, const Blocks& blocks) {
  double strongest = 0;
  for (std::size_t axis = model.three_components ? 0 : 2; axis < 3; ++axis) {
    strongest = std::max(strongest, largest_magnitude(in(state.B(axis)), model.grid.cells));
  }
  std::atomic<bool> smooth = true;
  blocks.each([&](const Block& block) HWY_ATTR {
    bool here = true;
    for (const Fluid& fluid : state.fluids) {
      const auto n = [&](Index k) HWY_ATTR { return at(fluid.n, k) - tiny; };
      const auto p = [&](Index k) HWY_ATTR { return at(fluid.p, k); };
      here = here && is_resolved(fluid.n, block, n) &&
             (fluid.p.size() == 0 || is_resolved(fluid.p, block, p));
      for (std::size_t axis = 0; axis < model.components(); ++axis) {
        here = here && is_resolved(fluid.q(axis), block, [&](Index k) HWY_ATTR {
                 return speed * n(k) + abs(at(fluid.q(axis), k));
               });
      }
    }
    for (std::size_t axis = model.three_components ? 1 : 2; axis < 3; ++axis) {
      here = here && is_resolved(state.B(axis), block, [&](Index k) HWY_ATTR {
               Real inertia = 0;
               for (std::size_t s = 0; s < state.fluids.size(); ++s) {
                 inertia += model.species[s].mass * at(state.fluids[s].n, k);
               }
               return strongest + speed * sqrt(inertia);
             });
    }
    if (!here) {
      smooth.store(false, std::memory_order_relaxed);
    }
  });
  return smooth;
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
