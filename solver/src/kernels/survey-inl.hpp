// Included once for each instruction set.
#if defined(APEM_SURVEY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SURVEY_INL
#undef APEM_SURVEY_INL
#else
#define APEM_SURVEY_INL
#endif

#include <algorithm>

#include "apem/solver/scheme.hpp"
#include "kernels/blocks.hpp"
#include "kernels/gas-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The last vector of `count` values, with the last value repeated in any lane past the end.
HWY_INLINE Real last_vector(In values, Index count) {
  std::array<double, lanes> padded{};
  for (Index lane = 0; lane < lanes; ++lane) {
    padded[static_cast<std::size_t>(lane)] = values.at[std::max<Index>(count - 1 - lane, 0)];
  }
  return load(padded.data());
}

/// Adds a block's densities and signal speeds to what has been found.
template <class Gas>
HWY_INLINE void survey_fluid(Gas gas, In n, In qx, Index cells, Extremes& found) {
  Real fastest = 0;
  Real thinnest = found.min_density;
  Real zero_if_finite = 0;
  const auto add = [&](Real density, Real flux) HWY_ATTR {
    fastest = max(fastest, abs(flux) / max(density, tiny) + gas(density).sound_speed);
    thinnest = min(thinnest, density);
    zero_if_finite += 0.0 * (density + flux);
  };
  for (Index k = 0; k + lanes <= cells; k += lanes) {
    add(n[k], qx[k]);
  }
  if (cells % lanes != 0) {
    add(last_vector(n, cells), last_vector(qx, cells));
  }
  found.signal_speed = std::max(found.signal_speed, greatest(fastest));
  found.min_density = least(thinnest);
  found.finite = found.finite && total(zero_if_finite) == 0;
}

HWY_INLINE void survey_finite(In values, Index count, Extremes& found) {
  // Two sums, so that neither waits for the other.
  Real even = 0;
  Real odd = 0;
  Index k = 0;
  for (; k + 2 * lanes <= count; k += 2 * lanes) {
    even += values[k];
    odd += values[k + lanes];
  }
  double sum = total(even + odd);
  for (; k < count; ++k) {
    sum += values.at[k];
  }
  found.finite = found.finite && std::isfinite(sum);
}

/// Adds a block's n and qx, which decide the step, to what has been found.
inline void survey_longitudinal(const Model& model, const State& state, const Block& block,
                                Extremes& found) {
  std::array<Real, Block::capacity / lanes> omega_squared;
  Real highest = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const In n{block.in(state.fluids[s].n)};
    const In qx{block.in(state.fluids[s].qx)};
    const Index cells = block.cells;
    with_gas(species, [&](auto gas) HWY_ATTR { survey_fluid(gas, n, qx, cells, found); });

    const double weight = species.charge * species.charge / species.mass;
    for (Index k = 0; k < cells; k += lanes) {
      Real& sum = omega_squared[static_cast<std::size_t>(k / lanes)];
      const Real part = weight * (k + lanes <= cells ? n[k] : last_vector(n, cells));
      sum = s == 0 ? part : sum + part;
      highest = max(highest, sum);
    }
  }
  found.omega_squared = std::max(found.omega_squared, greatest(highest));
}

/// Checks a block's qy and Ey. Ex and Bz cannot fail alone: a step passes their faults on to these
/// or to qx.
inline void survey_transverse(const State& state, const Block& block, Extremes& found) {
  for (const Fluid& fluid : state.fluids) {
    survey_finite({block.in(fluid.qy)}, block.cells, found);
  }
  survey_finite({block.in(state.Ey)}, block.cells, found);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
