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
  Real ux;
  Real uy;
};

/// Half the central slope, but at most 1.5 times either one-sided slope. The monotonised central
/// limiter allows 2, which rings by 1% behind a Mach 5 shock. Differences within `slack` pass
/// unlimited, so that the scheme has a linearisation about a uniform state.
HWY_INLINE Real half_slope(Real behind, Real ahead, Real slack) {
  const Real lowest = 0.75 * min(max(behind, ahead), 0.0) - slack;
  const Real highest = 0.75 * max(min(behind, ahead), 0.0) + slack;
  return min(max(0.25 * (behind + ahead), lowest), highest);
}

/// Limits the Riemann invariants ux ± c ln n: limiting n and ux themselves rings behind every
/// shock. The slopes fade out as the density's ratio from cell to cell goes from 2 to 3.3, since a
/// cell that steep would be left with a velocity that none of its neighbours has. They fade too
/// inside a shock that compresses by over a sixth in two cells, or a slow one would shed waves.
HWY_INLINE Slopes half_slopes(In n, In per_n, In ux, In uy, Index k, Real sound_speed) {
  // A cold fluid's invariants are both ux, and would say nothing of n.
  const Real c = max(sound_speed, 1e-3 * abs(ux[k]) + 1e-100);
  const Real slack = 1e-5 * c;
  const Real per_c = 1.0 / c;
  const Real c_per_n = c * per_n[k];
  const Real n_behind = c_per_n * face_jump(n, k);
  const Real n_ahead = c_per_n * face_jump(n, k + 1);
  const Real u_behind = face_jump(ux, k);
  const Real u_ahead = face_jump(ux, k + 1);
  const Real plus = half_slope(u_behind + n_behind, u_ahead + n_ahead, slack);
  const Real minus = half_slope(u_behind - n_behind, u_ahead - n_ahead, slack);

  const Real steepness = (abs(n_behind) + abs(n_ahead)) * per_c;
  const Real shock = min(-(u_behind + u_ahead) * per_c, steepness);
  const Real fade = min(max(2.0 - max(steepness * (1 / 1.5), 6.0 * shock), 0.0), 1.0);
  const Real relative = min(max(0.5 * (plus - minus) * per_c, -0.5), 0.5);
  return {fade * relative * n[k], fade * 0.5 * (plus + minus),
          fade * half_slope(face_jump(uy, k), face_jump(uy, k + 1), slack)};
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
