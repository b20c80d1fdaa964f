// Included once for each instruction set.
#if defined(APEM_CHANGES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_CHANGES_INL
#undef APEM_CHANGES_INL
#else
#define APEM_CHANGES_INL
#endif

#include <array>

#include "sampled_drives.hpp"
#include "schemes/face-inl.hpp"
#include "schemes/field_stencils-inl.hpp"
#include "schemes/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// From 0 to 1 as |u| goes from c/2 to c.
HWY_INLINE Real outruns(Real u, double lambda) { return unit_clamp(2 * lambda * abs(u) - 1.0); }

/// The plasma feels B where it comes from, or a drift would carry the field along by an unstable
/// centred difference. All species must feel one B, or each would forbid E along a direction of its
/// own. So they come from where those that hold the field best do.
template <std::size_t axes, class Parts>
HWY_INLINE Real held_speed(const Parts parts, double lambda, Index k) {
  Real omega2 = tiny;
  Real speed = 0;
  APEM_UNROLL
  for (const Part<axes>& part : parts) {
    const Real weight = part.charge * part.mobility * part.n[k];
    omega2 += weight;
    speed += weight * (1.0 - outruns(part.u[0][k], lambda)) * part.u[0][k];
  }
  return speed / omega2;
}

/// A species that is not magnetised adds the force of the B at its own upstream. One that is
/// `alone` has the plasma's.
///
/// A drift faster than light, which the model allows, resonates with light waves through the
/// viscosity on uy. There, instead, the viscosity acts on the canonical velocity
/// uy + (Z/M) ∫ Bz dx, of which those waves have none; and so for uz.
template <int order, std::size_t axes, class Parts>
HWY_NOINLINE void pull_across(Line<axes>& line, const Parts parts, double lambda, double tau) {
  constexpr bool alone = Parts::extent == 1;
  const double r = line.dt / line.h;
  const double dt = line.dt;
  const auto B = line.B;
  for (Index k = 0, end = line.cells; k < end; k += lanes) {
    const Real speed = alone ? (1.0 - outruns(parts[0].u[0][k], lambda)) * parts[0].u[0][k]
                             : held_speed<axes>(parts, lambda, k);
    const Real turn2 = alone ? 0.0 : tau * tau * line.B2_in_cell(k);
    std::array<Real, axes - 1> jumps;
    APEM_UNROLL
    for (std::size_t t = 0; t + 1 < axes; ++t) {
      jumps[t] = polarisations[t].sign * dt * unresolved_jump<order>(stencil_of(B[t], k));
    }
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      const Real u = part.u[0][k];
      const Real ahead = outruns(u, lambda);
      const Real mobility = part.mobility;
      const Real sound = alone ? part.sound[k] : min(part.sound[k], cell_mean(line.ceiling, k));
      Real pull = 0.5 * ahead * part.n[k] * (abs(u) + sound);
      if constexpr (!alone) {
        pull += part.q[0][k] / (1.0 + mobility * mobility * turn2) * (r * (u - ahead * u - speed));
      }
      APEM_UNROLL
      for (std::size_t t = 0; t + 1 < axes; ++t) {
        part.pulled[t].set(k, pull * mobility * jumps[t]);
      }
    }
    line.upstream.set(k, r * speed);
  }
}

/// What sources and forces add in a step.
template <std::size_t axes>
HWY_NOINLINE void drive(Part<axes>& part, const Drives::Values& drives, const Block& block,
                        double dt) {
  const Species& species = *part.species;
  for (Index k = 0; k < block.cells; k += lanes) {
    const Real born = species.source ? dt * load_from(drives.source, block, k) : 0.0;
    const Real heat = species.has_energy ? species.temperature / (species.gamma - 1) * born : 0.0;
    Real work = 0;
    Real speed = 0;
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const Real impulse =
          species.force.at(axis) ? dt * load_from(drives.force.at(axis), block, k) : 0.0;
      part.forced[axis].set(k, part.n[k] * impulse / part.mass);
      speed += 4 / part.mass * abs(impulse);
      work += part.q[axis][k] * impulse;
    }
    part.born.set(k, born);
    part.forced_speed.set(k, speed);
    if (species.has_energy) {
      part.heat_change.set(k, part.heat_change[k] + heat);
      part.energy_gain.set(k, heat + work);
    }
  }
}

/// What transport and the drives add to a cell in a step, and a speed that they should never pass.
template <std::size_t axes>
struct Change {
  Real n;
  std::array<Real, axes> q;
  Real speed_bound;
};

/// Reads one species' changes from a Line that has been evaluated.
template <std::size_t axes>
class Changes {
 public:
  Changes(const Line<axes>& line, const Part<axes>& part) : Changes(line, part, part.driven) {}
  /// Unless `driven`, only those of transport along the line.
  Changes(const Line<axes>& line, const Part<axes>& part, bool driven)
      : part_(part), r_(line.dt / line.h), driven_(driven) {}

  HWY_INLINE Change<axes> operator[](Index k) const {
    Change<axes> change;
    change.n = -r_ * cell_jump(part_.f_n, k);
    change.q[0] = -r_ * cell_jump(part_.f_q[0], k);
    APEM_UNROLL
    for (std::size_t axis = 1; axis < axes; ++axis) {
      change.q[axis] = part_.pulled[axis - 1][k] - r_ * cell_jump(part_.f_q[axis], k);
    }
    change.speed_bound = max(part_.face_bound[k], part_.face_bound[k + 1]);
    if (driven_) {
      change.n += part_.born[k];
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        change.q[axis] += part_.forced[axis][k];
      }
      change.speed_bound += part_.forced_speed[k];
    }
    return change;
  }

 private:
  const Part<axes>& part_;
  double r_;
  bool driven_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
