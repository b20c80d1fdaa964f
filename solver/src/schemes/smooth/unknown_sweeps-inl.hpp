// Included once for each instruction set.
#if defined(APEM_UNKNOWN_SWEEPS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_UNKNOWN_SWEEPS_INL
#undef APEM_UNKNOWN_SWEEPS_INL
#else
#define APEM_UNKNOWN_SWEEPS_INL
#endif

#include "schemes/smooth/stencils-inl.hpp"
#include "unknown_kinds.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Calls `body(of, kind)` for each unknown of a whole state that changes, where `of(state)` is its
/// field.
template <class Body>
HWY_INLINE void for_changing(const State& state, const Body& body) {
  for (std::size_t s = 0; s < state.fluids.size(); ++s) {
    for (const auto& kind : fluid_kinds) {
      if ((state.fluids[s].*kind.field).size() > 0) {
        body([&](auto& any) -> auto& { return any.fluids[s].*kind.field; }, kind);
      }
    }
  }
  for (const auto& kind : field_kinds) {
    if ((state.*kind.field).size() > 0 && kind.field != &State::Bx) {
      body([&](auto& any) -> auto& { return any.*kind.field; }, kind);
    }
  }
}

/// Block by block, calls `body(of, kind, set)` for each of those. `set(field, value)` writes a
/// function of the index into the block's part of a field.
template <class Body>
HWY_INLINE void sweep_changing(const Blocks& blocks, const State& state, const Body& body) {
  blocks.each([&](const Block& block) HWY_ATTR {
    for_changing(state, [&](const auto& of, const auto& kind) HWY_ATTR {
      body(of, kind, [&](Field& field, const auto& value) HWY_ATTR {
        const Out to{field.data()};
        for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
          to.set(k, value(k));
        }
      });
    });
  });
}

inline void wrap_all(Index cells, State& state) {
  for_changing(state, [&](const auto& of, const auto& /*kind*/) { wrap(cells, of(state)); });
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
