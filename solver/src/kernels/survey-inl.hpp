// Included once for each instruction set.
#if defined(APEM_SURVEY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SURVEY_INL
#undef APEM_SURVEY_INL
#else
#define APEM_SURVEY_INL
#endif

#include <algorithm>
#include <span>

#include "apem/solver/scheme.hpp"
#include "kernels/blocks.hpp"
#include "kernels/gas-inl.hpp"
#include "kernels/plasma_survey-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Gathers one species' extremes in a block, from vectors that a kernel has at hand anyway.
template <class Gas>
class FluidSurvey {
 public:
  FluidSurvey(Gas gas, Index cells) : gas_(gas), cells_(cells) {}

  /// The vectors that start at cell k. One that runs past the block's end is left to `finish`.
  HWY_INLINE void add(Index k, Real n, Real qx, Real qy) {
    if (k + lanes <= cells_) {
      fastest_ = max(fastest_, abs(qx) / max(n, tiny) + gas_(n).sound_speed);
      thinnest_ = min(thinnest_, n);
      densest_ = max(densest_, n);
      sum_ += n + qx + qy;
    }
  }

  /// Widens `found`; its ω² is this species' alone.
  HWY_INLINE void finish(const Species& species, In n, In qx, In qy, Extremes& found) {
    if (cells_ % lanes != 0) {
      add(-lanes, last_vector(n, cells_), last_vector(qx, cells_), last_vector(qy, cells_));
    }
    include(found,
            {.signal_speed = greatest(fastest_),
             .omega_squared = species.charge * species.charge / species.mass * greatest(densest_),
             .min_density = least(thinnest_),
             .finite = std::isfinite(total(sum_))});
  }

 private:
  Gas gas_;
  Index cells_;
  Real fastest_ = 0;
  Real thinnest_ = std::numeric_limits<double>::infinity();
  Real densest_ = 0;
  Real sum_ = 0;
};

HWY_INLINE void survey_finite(In values, Index count, Extremes& found) {
  found.finite = found.finite && std::isfinite(sum_of(values, count));
}

/// With several species, ω² is the largest sum and not the largest of one.
inline void survey_omega(const Model& model, const State& state, const Block& block,
                         Extremes& found) {
  if (model.species.size() < 2) {
    return;
  }
  with_count(std::span(model.species), [&](auto species) HWY_ATTR {
    const std::size_t count = species.size();
    const auto sum = [&](const auto& at) HWY_ATTR {
      Real omega_squared = -0.0;
      APEM_UNROLL
      for (std::size_t s = 0; s < count; ++s) {
        const double weight = species[s].charge * species[s].charge / species[s].mass;
        omega_squared += weight * at({block.in(state.fluids[s].n)});
      }
      return omega_squared;
    };
    Real highest = sum([&](In n) HWY_ATTR { return last_vector(n, block.cells); });
    for (Index k = 0; k + lanes <= block.cells; k += lanes) {
      highest = max(highest, sum([k](In n) HWY_ATTR { return n[k]; }));
    }
    found.omega_squared = std::max(found.omega_squared, greatest(highest));
  });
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
      FluidSurvey survey(gas, block.cells);
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        survey.add(k, n[k], qx[k], qy[k]);
      }
      survey.finish(model.species[0], n, qx, qy, found);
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
