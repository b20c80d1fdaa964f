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

/// Everything but Ex and Bz, which cannot fail alone: a step passes their faults on to qx or Ey.
inline void survey_cells(const Model& model, const State& state, const Block& block,
                         Extremes& found) {
  for (std::size_t s = 0; s < model.species.size(); ++s) {
    const In n{block.in(state.fluids[s].n)};
    const In qx{block.in(state.fluids[s].qx)};
    const In qy{block.in(state.fluids[s].qy)};
    with_gas(model.species[s], [&](auto gas) HWY_ATTR {
      FluidSurvey survey(gas, block.cells);
      for (Index k = 0, end = block.cells; k < end; k += lanes) {
        survey.add(k, n[k], qx[k], qy[k]);
      }
      survey.finish(model.species[s], n, qx, qy, found);
    });
  }
  survey_omega(model, state, block, found);
  survey_finite({block.in(state.Ey)}, block.cells, found);
}

/// Without Bz the fast wave is the bulk's sound, and the fastest species covers that.
inline void survey_fast_wave(const Model& model, const State& state, const Block& block,
                             Extremes& found) {
  if (!both_signs_move(model) || largest_magnitude({block.in(state.Bz)}, block.cells + 1) == 0) {
    return;
  }
  const In Bz{block.in(state.Bz)};
  Real fastest = 0;
  for (Index k = 0, cells = block.cells; k < cells; k += lanes) {
    const auto at = [&](const double* values) HWY_ATTR {
      return k + lanes <= cells ? load(values + k) : last_vector({values}, cells);
    };
    Bulk bulk;
    Real momentum = 0;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Real n = at(block.in(state.fluids[s].n));
      with_gas(species, [&](auto gas) HWY_ATTR {
        bulk.stiffness += species.mass * species.gamma * n * gas(n).specific_pressure;
      });
      bulk.inertia += species.mass * n;
      bulk.omega2 += species.charge * species.charge / species.mass * n;
      momentum += species.mass * at(block.in(state.fluids[s].qx));
    }
    const Real alfven2 =
        bulk.alfven_squared(0.5 * (at(Bz.at) + at(Bz.at + 1)), model.lambda, model.grid.h());
    const Real per_inertia = 1.0 / bulk.inertia;
    fastest =
        max(fastest, abs(momentum) * per_inertia + sqrt(bulk.stiffness * per_inertia + alfven2));
  }
  found.fast_speed = std::max(found.fast_speed, greatest(fastest));
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
