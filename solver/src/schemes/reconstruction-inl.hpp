// Included once for each instruction set.
#if defined(APEM_RECONSTRUCTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_RECONSTRUCTION_INL
#undef APEM_RECONSTRUCTION_INL
#else
#define APEM_RECONSTRUCTION_INL
#endif

#include <type_traits>

#include "kernels/gas-inl.hpp"
#include "schemes/line-inl.hpp"
#include "schemes/slopes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// Velocities, and sound speeds. An isothermal gas's never change, and Transport sets them once.
template <int order, class Gas, std::size_t axes>
HWY_NOINLINE void velocities(const Gas gas, Part<axes>& part, Index cells) {
  const double gamma = part.species->gamma;
  const double per_mass = 1 / part.mass;
  for (Index k = -Field::ghosts; k < cells + 3; k += lanes) {
    const Real inverse = 1.0 / max(part.n[k], tiny);
    if constexpr (order == 2) {
      part.per_n.set(k, min(inverse, 1e150));
    }
    APEM_UNROLL
    for (std::size_t axis = 0; axis < axes; ++axis) {
      part.u[axis].set(k, part.q[axis][k] * inverse);
    }
    if constexpr (std::is_same_v<Gas, OwnPressure>) {
      const Real specific = per_mass * part.p[k] * inverse;
      part.specific.set(k, specific);
      part.sound.set(k, sqrt(gamma * specific));
    } else if constexpr (!std::is_same_v<Gas, Isothermal>) {
      const Thermal thermal = gas(part.n[k]);
      part.specific.set(k, thermal.specific_pressure);
      part.sound.set(k, thermal.sound_speed);
    }
  }
}

/// At second order, the slopes. Where a step spans about a plasma period, the Runge-Kutta
/// method lets drifting plasma waves grow slightly, and a little first-order viscosity stops that.
/// An energy equation needs more, and more again past Mach 1. So it is near a cyclotron period, for
/// ions of two kinds that gyrate about each other.
template <bool thermal, std::size_t axes>
HWY_NOINLINE void reconstruct(Part<axes>& part, const Line<axes>& line) {
  const In n = part.n;
  const double r = line.dt / line.h;
  const double kappa2 = line.dt * part.mobility * line.dt * part.mobility;
  const bool gyrates = line.parts.size() > 2;
  for (Index k = -Field::ghosts, end = line.cells + 2; k < end; k += lanes) {
    const Real resolved = cell_mean(line.resolved, k);
    const Real sound = min(part.sound[k], cell_mean(line.ceiling, k));
    const Real flow = abs(part.u[0][k]);
    const Real courant =
        r * (thermal ? 4.0 * flow + max(sound, 3.0 * flow - 2.0 * sound) : 2.0 * flow + sound);
    Real kept_across = 1;
    if (gyrates) {
      const Real slow = 1.0 / (1.0 + kappa2 * line.B2_in_cell(k));
      kept_across = max(1.0 - 16 * r * r * slow * (1.0 - slow) * part.u[0][k] * part.u[0][k], 0.0);
    }
    const Real kept = max(kept_across - resolved * (1.0 - resolved) * courant * courant, 0.0);
    const Real c = wave_speed(max(sound, cell_mean(line.bulk_sound, k)), part.u[0][k]);
    const Real stiffest = max(c, part.sound[k]);
    const Slopes slopes =
        thermal ? thermal_slopes(n, part.per_n[k], part.u[0], part.p,
                                 part.mass * n[k] * stiffest * stiffest + 1e-200, k, c)
                : barotropic_slopes(n, part.per_n[k], part.u[0], k, c);
    part.slope_n.set(k, kept * slopes.n);
    part.slope_u[0].set(k, kept * slopes.u);
    if constexpr (thermal) {
      part.slope_p.set(k, kept * slopes.p);
    }
    APEM_UNROLL
    for (std::size_t axis = 1; axis < axes; ++axis) {
      const In u = part.u[axis];
      part.slope_u[axis].set(k, kept_across * slopes.fade *
                                    half_slope(face_jump(u, k), face_jump(u, k + 1), slopes.slack));
    }
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
