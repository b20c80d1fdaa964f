// Included once for each instruction set.
#if defined(APEM_PLASMA_SURVEY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PLASMA_SURVEY_INL
#undef APEM_PLASMA_SURVEY_INL
#else
#define APEM_PLASMA_SURVEY_INL
#endif

#include <array>
#include <limits>
#include <ranges>

#include "apem/solver/scheme.hpp"
#include "charge_signs.hpp"
#include "kernels/bulk-inl.hpp"
#include "kernels/gas-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// From this many Debye lengths a cell, the field stops a species' sound however long the step.
constexpr double tying_width = 4;

/// One species in a block, with the constants that a survey needs of it.
struct Surveyed {
  Surveyed(const Species& of, const Fluid& fluid, const Block& block)
      : species(of),
        n{block.in(fluid.n)},
        qx{block.in(fluid.qx)},
        qy{block.in(fluid.qy)},
        qz{fluid.qz.size() > 0 ? block.in(fluid.qz) : nullptr},
        p{of.has_energy ? block.in(fluid.p) : nullptr},
        per_mass(1 / of.mass) {}

  const Species& species;
  In n, qx, qy, qz, p;
  double per_mass;
};

/// The extremes of several species, or of any that is more than the paper's. With `plain`, all are
/// isothermal and have two components, and none is Boltzmann's.
template <bool plain, std::size_t dimensions = 1>
class PlasmaSurvey {
 public:
  HWY_INLINE PlasmaSurvey(const Model& model, const State& state, const Block& block)
      : model_(model),
        state_(state),
        block_(block),
        // Without B the fast wave is the bulk's sound, which the tied speed covers.
        carries_B_(carries_B(model) && (model.three_components || dimensions == 2 ||
                                        !all_zero({block.in(state.Bz)}, block.cells + 1))) {
    for (std::size_t axis = 0; axis < dimensions; ++axis) {
      h_[axis] = model.grid.width(axis);
      reach_[axis] = tying_width * model.lambda / h_[axis];
    }
  }

  template <class Fluids>
  HWY_INLINE void widen(const Fluids& fluids, Extremes& found) {
    const Index cells = block_.cells;
    Index k = 0;
    for (; k + lanes <= cells; k += lanes) {
      add(fluids, [k](In values) HWY_ATTR { return values[k]; });
    }
    if (k < cells) {
      add(fluids, [cells](In values) HWY_ATTR { return last_vector(values, cells); });
    }
    include(found, {.signal_speed = greatest(signal_),
                    .omega_squared = greatest(omega2_),
                    .min_density = least(thinnest_),
                    .finite = std::isfinite(total(sum_)),
                    .fast_speed = greatest(fast_),
                    .tied_speed = greatest(tied_),
                    .min_pressure = least(coldest_),
                    .plane_speed = dimensions == 2 ? greatest(plane_speed_) : 0});
  }

 private:
  /// Of all species, along one axis.
  struct Motion {
    Real momentum, flow, signal;
  };

  template <class At>
  HWY_INLINE Real sound_of(const Surveyed& fluid, const At& at, Real per_n) {
    const Species& species = fluid.species;
    if (plain || (!species.has_energy && species.gamma == 1)) {
      return std::sqrt(species.temperature * fluid.per_mass);
    }
    if (!species.has_energy) {
      return Polytropic(species)(at(fluid.n)).sound_speed;
    }
    const Real p = at(fluid.p);
    coldest_ = min(coldest_, p);
    sum_ += p;
    return sqrt(species.gamma * fluid.per_mass * max(p, 0.0) * per_n);
  }

  template <class At>
  HWY_INLINE Real B2_in_cell(const At& at) const {
    const auto mean = [&](const double* B, Index step)
                          HWY_ATTR { return 0.5 * (at({B}) + at({B + step})); };
    Real Bz = mean(block_.in(state_.Bz), 1);
    if constexpr (dimensions == 2) {
      Bz = 0.5 * (Bz + mean(block_.in(state_.Bz) + state_.Bz.stride(), 1));
    }
    if (plain || !model_.three_components) {
      return Bz * Bz;
    }
    const Real Bx = mean(block_.in(state_.Bx), state_.Bx.stride());
    const Real By = mean(block_.in(state_.By), 1);
    return Bz * Bz + (By * By + Bx * Bx);
  }

  /// The waves that the field leaves have squared speeds that sum to Σ c² (1 − w Z² n/(M ω²)). For
  /// electrons and ions with w = 1, that is the bulk's.
  template <class Fluids, class At>
  HWY_INLINE void add(const Fluids& fluids, const At& at) {
    Bulk bulk;
    std::array<Motion, dimensions> motions;
    motions.fill({0.0, 0.0, 0.0});
    Real sound2 = 0;
    Real all_sound2 = 0;
    Real stopped = 0;
    APEM_UNROLL
    for (const Surveyed& fluid : fluids) {
      const Species& species = fluid.species;
      const Real n = at(fluid.n);
      const std::array q{at(fluid.qx), at(fluid.qy)};
      const Real per_n = 1.0 / max(n, tiny);
      const Real sound = sound_of(fluid, at, per_n);
      const Real omega2 = species.charge * species.charge * fluid.per_mass * n;
      bulk.inertia += species.mass * n;
      bulk.stiffness += species.mass * sound * sound * n;
      bulk.omega2 += omega2;
      APEM_UNROLL
      for (std::size_t axis = 0; axis < dimensions; ++axis) {
        Motion& motion = motions[axis];
        motion.momentum += species.mass * q[axis];
        motion.flow = max(motion.flow, abs(q[axis]) * per_n);
        motion.signal = max(motion.signal, abs(q[axis]) * per_n + sound);
      }
      if constexpr (dimensions == 2) {
        const Real ux = q[0] * per_n;
        const Real uy = q[1] * per_n;
        plane_speed_ = max(plane_speed_, sqrt(ux * ux + uy * uy) + sound);
      }
      sound2 = max(sound2, sound * sound);
      all_sound2 += sound * sound;
      stopped += sound * sound * omega2;
      thinnest_ = min(thinnest_, n);
      sum_ += n + q[0] + q[1];
      if (!plain && fluid.qz.at != nullptr) {
        sum_ += at(fluid.qz);
      }
    }
    const Real per_inertia = 1.0 / bulk.inertia;
    const Real bulk_sound2 = bulk.stiffness * per_inertia;
    Real signals = -0.0;
    Real tied = -0.0;
    Real fast = -0.0;
    APEM_UNROLL
    for (std::size_t axis = 0; axis < dimensions; ++axis) {
      const double aspect = axis == 0 ? 1 : h_[0] / h_[axis];
      const Motion& motion = motions[axis];
      Real signal = motion.signal;
      if (const auto& electrons = model_.boltzmann; !plain && electrons) {
        const Real long_waves =
            electrons->temperature / std::fabs(electrons->charge) * sqrt(bulk.omega2 * per_inertia);
        const Real short_waves = bulk.boltzmann_squared(
            *electrons, at({block_.in(state_.boltzmann_n)}), model_.lambda, h_[axis]);
        sum_ += short_waves;
        signal = motion.flow + sqrt(sound2 + max(long_waves, short_waves));
        tied += aspect * signal;
      } else {
        const Real trace =
            all_sound2 - stopped / (max(bulk.omega2, reach_[axis] * reach_[axis] * sound2) + tiny);
        tied += aspect * min(signal, motion.flow + sqrt(max(bulk_sound2, trace)));
      }
      if (carries_B_) {
        const Real alfven2 = bulk.alfven_squared(B2_in_cell(at), model_.lambda, h_[axis]);
        fast += aspect * (abs(motion.momentum) * per_inertia + sqrt(bulk_sound2 + alfven2));
      }
      signals += aspect * signal;
    }
    signal_ = max(signal_, signals);
    tied_ = max(tied_, tied);
    if (carries_B_) {
      fast_ = max(fast_, fast);
    }
    omega2_ = max(omega2_, bulk.omega2);
  }

  const Model& model_;
  const State& state_;
  const Block& block_;
  bool carries_B_;
  std::array<double, dimensions> h_{};
  std::array<double, dimensions> reach_{};
  Real plane_speed_ = 0;
  Real signal_ = 0;
  Real tied_ = 0;
  Real fast_ = 0;
  Real omega2_ = 0;
  Real thinnest_ = std::numeric_limits<double>::infinity();
  Real coldest_ = std::numeric_limits<double>::infinity();
  Real sum_ = 0;
};

/// Two species, the commonest case, have their constants found once.
HWY_NOINLINE inline void survey_plasma(const Model& model, const State& state, const Block& block,
                                       Extremes& found) {
  const auto fluid = [&](std::size_t s) {
    return Surveyed(model.species[s], state.fluids[s], block);
  };
  const auto all = std::views::iota(std::size_t{0}, model.species.size());
  if (model.grid.is_plane()) {
    PlasmaSurvey<false, 2>(model, state, block).widen(all | std::views::transform(fluid), found);
    return;
  }
  if (model.species.size() != 2) {
    PlasmaSurvey<false>(model, state, block).widen(all | std::views::transform(fluid), found);
    return;
  }
  const std::array pair{fluid(0), fluid(1)};
  const auto is_isothermal = [](const Species& s) { return s.gamma == 1 && !s.has_energy; };
  if (!model.three_components && !model.boltzmann &&
      std::ranges::all_of(model.species, is_isothermal)) {
    PlasmaSurvey<true>(model, state, block).widen(pair, found);
  } else {
    PlasmaSurvey<false>(model, state, block).widen(pair, found);
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
