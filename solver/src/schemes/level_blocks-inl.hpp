// Included once for each instruction set.
#if defined(APEM_LEVEL_BLOCKS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_LEVEL_BLOCKS_INL
#undef APEM_LEVEL_BLOCKS_INL
#else
#define APEM_LEVEL_BLOCKS_INL
#endif

#include <algorithm>
#include <cstring>

#include "apem/solver/state.hpp"
#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

// Where no wave has come, all the cells of a block are alike, and an explicit step gives each the
// same bits. So one vector of them is stepped, and copied. These know only n, qx and Ex.

inline bool all_alike(const double* values, Index count) {
  return std::memcmp(values, values + 1, static_cast<std::size_t>(count - 1) * sizeof(double)) == 0;
}

/// With the cell beyond each end.
inline bool is_level(const State& state, const Block& block) {
  return all_alike(block.in(state.Ex), block.cells + 1) &&
         std::ranges::all_of(state.fluids, [&](const Fluid& fluid) {
           return all_alike(block.in(fluid.qx) - 1, block.cells + 2) &&
                  all_alike(block.in(fluid.n) - 1, block.cells + 2);
         });
}

inline Block first_vector_of(Block block) {
  block.cells = std::min(block.cells, lanes);
  block.ends_share = false;
  return block;
}

inline void copy_first_cell(const Block& block, State& state) {
  const auto copy = [](double* values, Index count) HWY_ATTR {
    const Real first = values[0];
    HWY_UNROLL(4)
    for (Index k = 0; k < count; k += lanes) {
      store(first, values + k);
    }
  };
  copy(block.in(state.Ex), block.faces());
  for (Fluid& fluid : state.fluids) {
    copy(block.in(fluid.n), block.cells);
    copy(block.in(fluid.qx), block.cells);
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
