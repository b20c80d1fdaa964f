// Included once for each instruction set.
#if defined(APEM_SLOPES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_SLOPES_INL
#undef APEM_SLOPES_INL
#else
#define APEM_SLOPES_INL
#endif

#include "kernels/real-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// What a cell's right edge has more than its centre.
struct Slopes {
  Real n;
  Real u;
  Real p;
  /// For the velocities across: what is kept of a slope, and the difference that is not limited.
  Real fade;
  Real slack;
};

/// Half the central slope, but at most 1.5 times either one-sided slope. The monotonised central
/// limiter allows 2, which rings by 1% behind a Mach 5 shock. Differences within `slack` pass
/// unlimited, so that the scheme has a linearisation about a uniform state.
HWY_INLINE Real half_slope(Real behind, Real ahead, Real slack) {
  const Real lowest = 0.75 * min(max(behind, ahead), 0.0) - slack;
  const Real highest = 0.75 * max(min(behind, ahead), 0.0) + slack;
  return min(max(0.25 * (behind + ahead), lowest), highest);
}

/// A cold fluid's invariants would both be u, and say nothing of n.
HWY_INLINE Real wave_speed(Real sound, Real u) { return max(sound, 1e-3 * abs(u) + 1e-100); }

/// A quantity's jumps behind and ahead of a cell, as velocities.
struct Jumps {
  Real behind;
  Real ahead;

  [[nodiscard]] HWY_INLINE Real size() const { return abs(behind) + abs(ahead); }
};

HWY_INLINE Jumps jumps_of(In values, Index k, Real scale) {
  return {scale * face_jump(values, k), scale * face_jump(values, k + 1)};
}

HWY_INLINE Real within_half(Real relative) { return min(max(relative, -0.5), 0.5); }

/// Limits the Riemann invariants u ± `compression`: limiting n and u themselves rings behind every
/// shock. The slopes fade out as the ratio from cell to cell, which `steep` measures, goes from 2
/// to 3.3, since a cell that steep would be left with a velocity that none of its neighbours has.
/// They fade too inside a shock that compresses by over a sixth in two cells, or a slow one would
/// shed waves. The result's n is relative, and not yet faded.
HWY_INLINE Slopes sound_slopes(const Jumps& compression, Real steep, In u, Index k, Real c) {
  const Real slack = 1e-5 * c;
  const Real per_c = 1.0 / c;
  const Real u_behind = face_jump(u, k);
  const Real u_ahead = face_jump(u, k + 1);
  const Real plus = half_slope(u_behind + compression.behind, u_ahead + compression.ahead, slack);
  const Real minus = half_slope(u_behind - compression.behind, u_ahead - compression.ahead, slack);
  const Real steepness = steep * per_c;
  const Real shock = min(-(u_behind + u_ahead) * per_c, steepness);
  const Real fade = min(max(2.0 - max(steepness * (1 / 1.5), 6.0 * shock), 0.0), 1.0);
  return {0.5 * (plus - minus) * per_c, fade * 0.5 * (plus + minus), 0.0, fade, slack};
}

HWY_INLINE Slopes barotropic_slopes(In n, Real per_n, In u, Index k, Real c) {
  const Jumps compression = jumps_of(n, k, c * per_n);
  Slopes slopes = sound_slopes(compression, compression.size(), u, k, c);
  slopes.n = slopes.fade * within_half(slopes.n) * n[k];
  return slopes;
}

/// With an energy equation, the pressure measures compression, as Δp/stiffness. The rest of the
/// density's jump is a third wave, of entropy.
HWY_INLINE Slopes thermal_slopes(In n, Real per_n, In u, In p, Real stiffness, Index k, Real c) {
  const Jumps compression = jumps_of(p, k, c / stiffness);
  const Jumps density = jumps_of(n, k, c * per_n);
  Slopes slopes = sound_slopes(compression, max(compression.size(), density.size()), u, k, c);
  const Real entropy = half_slope(density.behind - compression.behind,
                                  density.ahead - compression.ahead, slopes.slack);
  slopes.p = slopes.fade * min(max(slopes.n * stiffness, -0.75 * p[k]), 0.75 * p[k]);
  slopes.n = slopes.fade * within_half(slopes.n + entropy / c) * n[k];
  return slopes;
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
