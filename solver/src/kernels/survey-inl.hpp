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
#include "kernels/plasma_survey-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Gathers the extremes of barotropic fluids, from vectors that a kernel has at hand anyway.
class FluidSurvey {
 public:
  HWY_INLINE FluidSurvey() {}  // NOLINT(*-equals-default): as for Bulk.

  template <class Gas>
  HWY_INLINE void add(const Gas& gas, Real n, Real qx, Real qy) {
    fastest_ = max(fastest_, abs(qx) / max(n, tiny) + gas(n).sound_speed);
    thinnest_ = min(thinnest_, n);
    sum_ += n + qx + qy;
  }
  /// Of all species together.
  HWY_INLINE void add_omega_squared(Real value) { omega_squared_ = max(omega_squared_, value); }

  HWY_INLINE void widen(Extremes& found) const {
    found.signal_speed = std::max(found.signal_speed, greatest(fastest_));
    found.omega_squared = std::max(found.omega_squared, greatest(omega_squared_));
    found.min_density = std::min(found.min_density, least(thinnest_));
    found.finite = found.finite && std::isfinite(total(sum_));
  }

 private:
  Real fastest_ = 0;
  Real omega_squared_ = 0;
  Real thinnest_ = std::numeric_limits<double>::infinity();
  Real sum_ = 0;
};

/// What a species adds to ω², over its density.
inline double omega_squared_each(const Species& species) {
  return species.charge * species.charge / species.mass;
}

HWY_INLINE void survey_finite(In values, Index count, Extremes& found) {
  found.finite = found.finite && std::isfinite(sum_of(values, count));
}

/// Everything but Ex and B, which cannot fail alone: a step passes their faults on to q or E.
inline void survey_cells(const Model& model, const State& state, const Block& block,
                         Extremes& found) {
  if (model.species.size() == 1 && !model.species[0].has_energy && !model.three_components &&
      !model.boltzmann && !model.grid.is_plane()) {
    const In n{block.in(state.fluids[0].n)};
    const In qx{block.in(state.fluids[0].qx)};
    const In qy{block.in(state.fluids[0].qy)};
    with_gas(model.species[0], [&](auto gas) HWY_ATTR {
      FluidSurvey survey;
      const double weight = omega_squared_each(model.species[0]);
      const auto add = [&](Real density, Real along, Real across) APEM_INLINED {
        survey.add(gas, density, along, across);
        survey.add_omega_squared(weight * density);
      };
      const Index cells = block.cells;
      for (Index k = 0; k + lanes <= cells; k += lanes) {
        add(n[k], qx[k], qy[k]);
      }
      if (cells % lanes != 0) {
        add(last_vector(n, cells), last_vector(qx, cells), last_vector(qy, cells));
      }
      survey.widen(found);
    });
    found.tied_speed = found.signal_speed;
  } else {
    survey_plasma(model, state, block, found);
  }
  survey_finite({block.in(state.Ey)}, block.cells, found);
  if (model.three_components) {
    survey_finite({block.in(state.Ez)}, block.cells, found);
  }
}

inline Extremes survey_all(const Model& model, const State& state, const Blocks& blocks) {
  return blocks.survey([&](const Block& block, Extremes& found)
                           HWY_ATTR { survey_cells(model, state, block, found); });
}

/// The least density, and whether n and qx are finite.
inline void survey_densities(const State& state, const Block& block, Extremes& found) {
  for (const Fluid& fluid : state.fluids) {
    found.min_density = std::min(found.min_density, least_of({block.in(fluid.n)}, block.cells));
    survey_finite({block.in(fluid.n)}, block.cells, found);
    survey_finite({block.in(fluid.qx)}, block.cells, found);
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
