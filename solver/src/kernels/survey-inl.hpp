// Included once for each instruction set.
#if defined(APEM_SURVEY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SURVEY_INL
#undef APEM_SURVEY_INL
#else
#define APEM_SURVEY_INL
#endif

#include <algorithm>

#include "apem/solver/scheme.hpp"
#include "charge_signs.hpp"
#include "kernels/blocks.hpp"
#include "kernels/bulk-inl.hpp"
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

HWY_INLINE double least_of(In values, Index count) {
  Real lowest = last_vector(values, count);
  for (Index k = 0; k + lanes <= count; k += lanes) {
    lowest = min(lowest, values[k]);
  }
  return least(lowest);
}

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
  std::array<Real, Block::capacity / lanes> omega_squared;
  Real highest = 0;
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const Species& species = model.species[s];
    const double weight = species.charge * species.charge / species.mass;
    const In n{block.in(state.fluids[s].n)};
    for (Index k = 0, cells = block.cells; k < cells; k += lanes) {
      Real& sum = omega_squared[static_cast<std::size_t>(k / lanes)];
      const Real part = weight * (k + lanes <= cells ? n[k] : last_vector(n, cells));
      sum = s == 0 ? part : sum + part;
      highest = max(highest, sum);
    }
  }
  found.omega_squared = std::max(found.omega_squared, greatest(highest));
}

/// From this many Debye lengths a cell, the field stops a species' sound however long the step.
constexpr double tying_width = 4;

/// The extremes of several species, or of any that is more than the paper's.
class PlasmaSurvey {
 public:
  PlasmaSurvey(const Model& model, const State& state, const Block& block)
      : model_(model), state_(state), block_(block), carries_B_(carries_B(model)) {
    // Without B the fast wave is the bulk's sound, which the tied speed covers.
    carries_B_ = carries_B_ && (model.three_components ||
                                largest_magnitude({block.in(state.Bz)}, block.cells + 1) > 0);
  }

  void widen(Extremes& found) {
    const Index cells = block_.cells;
    Index k = 0;
    for (; k + lanes <= cells; k += lanes) {
      add([this, k](const Field& field, Index shift = 0)
              HWY_ATTR { return load(block_.in(field) + k + shift); });
    }
    if (k < cells) {
      add([this, cells](const Field& field, Index shift = 0)
              HWY_ATTR { return last_vector({block_.in(field) + shift}, cells); });
    }
    include(found, {.signal_speed = greatest(signal_),
                    .omega_squared = greatest(omega2_),
                    .min_density = least(thinnest_),
                    .finite = std::isfinite(total(sum_)),
                    .fast_speed = greatest(fast_),
                    .tied_speed = greatest(tied_),
                    .min_pressure = least(coldest_)});
  }

 private:
  /// The waves that the field leaves have squared speeds that sum to Σ c² (1 − w Z² n/(M ω²)). For
  /// electrons and ions with w = 1, that is the bulk's.
  template <class At>
  HWY_INLINE void add(const At& at) {
    Bulk bulk;
    Real momentum = 0;
    Real flow = 0;
    Real signal = 0;
    Real sound2 = 0;
    Real all_sound2 = 0;
    Real stopped = 0;
    for (std::size_t s = 0; s < model_.species.size(); ++s) {
      const Species& species = model_.species[s];
      const Fluid& fluid = state_.fluids[s];
      const Real n = at(fluid.n);
      const Real qx = at(fluid.qx);
      const Real per_n = 1.0 / max(n, tiny);
      Real sound = 0;
      if (species.has_energy) {
        coldest_ = min(coldest_, at(fluid.p));
        sum_ += at(fluid.p);
        sound = sqrt(species.gamma / species.mass * max(at(fluid.p), 0.0) * per_n);
      } else {
        with_gas(species, [&](auto gas) HWY_ATTR { sound = gas(n).sound_speed; });
      }
      const Real omega2 = species.charge * species.charge / species.mass * n;
      bulk.inertia += species.mass * n;
      bulk.stiffness += species.mass * n * sound * sound;
      bulk.omega2 += omega2;
      momentum += species.mass * qx;
      flow = max(flow, abs(qx) * per_n);
      signal = max(signal, abs(qx) * per_n + sound);
      sound2 = max(sound2, sound * sound);
      all_sound2 += sound * sound;
      stopped += sound * sound * omega2;
      thinnest_ = min(thinnest_, n);
      sum_ += n + qx + at(fluid.qy);
      if (model_.three_components) {
        sum_ += at(fluid.qz);
      }
    }
    const double h = model_.grid.h();
    const Real per_inertia = 1.0 / bulk.inertia;
    const Real bulk_sound2 = bulk.stiffness * per_inertia;
    if (const auto& electrons = model_.boltzmann) {
      const Real long_waves =
          electrons->temperature / std::fabs(electrons->charge) * sqrt(bulk.omega2 * per_inertia);
      const Real short_waves = bulk.boltzmann_squared(model_, *electrons, at(state_.boltzmann_n));
      sum_ += short_waves;
      signal = flow + sqrt(sound2 + max(long_waves, short_waves));
      tied_ = max(tied_, signal);
    } else {
      const double reach = tying_width * model_.lambda / h;
      const Real trace = all_sound2 - stopped / (max(bulk.omega2, reach * reach * sound2) + tiny);
      tied_ = max(tied_, min(signal, flow + sqrt(max(bulk_sound2, trace))));
    }
    if (carries_B_) {
      const auto in_cell = [&](const Field& B) HWY_ATTR { return 0.5 * (at(B) + at(B, 1)); };
      Real B2 = in_cell(state_.Bz) * in_cell(state_.Bz);
      if (model_.three_components) {
        B2 += in_cell(state_.By) * in_cell(state_.By) + at(state_.Bx) * at(state_.Bx);
      }
      fast_ = max(fast_, abs(momentum) * per_inertia +
                             sqrt(bulk_sound2 + bulk.alfven_squared(B2, model_.lambda, h)));
    }
    signal_ = max(signal_, signal);
    omega2_ = max(omega2_, bulk.omega2);
  }

  const Model& model_;
  const State& state_;
  const Block& block_;
  bool carries_B_;
  Real signal_ = 0;
  Real tied_ = 0;
  Real fast_ = 0;
  Real omega2_ = 0;
  Real thinnest_ = std::numeric_limits<double>::infinity();
  Real coldest_ = std::numeric_limits<double>::infinity();
  Real sum_ = 0;
};

/// Everything but Ex and B, which cannot fail alone: a step passes their faults on to q or E.
inline void survey_cells(const Model& model, const State& state, const Block& block,
                         Extremes& found) {
  if (model.species.size() == 1 && !model.species[0].has_energy && !model.three_components &&
      !model.boltzmann) {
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
    PlasmaSurvey(model, state, block).widen(found);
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
