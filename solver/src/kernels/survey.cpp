#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/survey.cpp"
#include "kernels/each_target.hpp"

#include "kernels/survey-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

void survey_block(const Model& model, const State& state, const Block& block, Extremes& found) {
  survey_cells(model, state, block, found);
  survey_finite({block.in(state.Ex)}, block.faces(), found);
  survey_finite({block.in(state.Bz)}, block.faces(), found);
  double strongest = largest_magnitude({block.in(state.Bz)}, block.faces());
  if (model.three_components) {
    survey_finite({block.in(state.By)}, block.faces(), found);
    strongest = 0;
    const Index last_cell = block.start + block.cells - 1;
    for (Index k = block.start; k < block.start + block.faces(); ++k) {
      strongest = std::max(strongest,
                           std::hypot(state.Bx[std::min(k, last_cell)], state.By[k], state.Bz[k]));
    }
  }
  for (const Species& species : model.species) {
    include(found, {.cyclotron_frequency = strongest * std::fabs(species.charge) / species.mass});
  }
}

const char* target_name() {
  if constexpr (lanes == 8) {
    return HWY_TARGET == HWY_AVX3 ? "AVX-512" : "eight emulated lanes";
  }
  return lanes == 1 ? "scalar" : hwy::TargetName(HWY_TARGET);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

Extremes survey(const Model& model, const State& state, Execution execution) {
  const auto kernel = APEM_KERNEL(execution.kernel, survey_block);
  return Blocks(model.grid.shape(), execution.threads)
      .survey([&](const Block& block, Extremes& found) { kernel(model, state, block, found); });
}

std::string kernel_name(Kernel kernel) { return APEM_KERNEL(kernel, target_name)(); }

}  // namespace apem
#endif
