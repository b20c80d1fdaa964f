// Included once for each instruction set.
#if defined(APEM_PROJECTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_PROJECTION_INL
#undef APEM_PROJECTION_INL
#else
#define APEM_PROJECTION_INL
#endif

#include "schemes/ties-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// A thin plasma cannot be expected to carry any ∇×B, be that only the rounding of B.
template <std::size_t axes, class Parts>
HWY_NOINLINE void bound_sustained(Line<axes>& line, const Parts parts) {
  for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
    Real most = 0;
    APEM_UNROLL
    for (const Part<axes>& part : parts) {
      most += std::fabs(part.charge) * face_mean(part.n, k) * part.face_bound[k];
    }
    line.own_sustained.set(k, min(max(line.sustained[k], -most), most));
  }
  line.sustained = line.own_sustained;
}

/// The viscous flux is Π(f − q̄) less its uphill part, and the expected flux Π(q̄ + that).
/// Momentum is upwinded on the latter. What reconstruction adds to p* is projected too, to keep
/// the balance with the field.
template <int order, std::size_t axes, class Parts>
HWY_NOINLINE void project_fluxes(Line<axes>& line, const Parts parts) {
  const In sustained = line.sustained;
  for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
    const Real untied = line.untied[k];
    Real flow_current = -sustained[k];
    Real viscous_current = 0;
    Real uphill_current = 0;
    Real added_pressure = 0;
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      const Real q = face_mean(part.q[0], k);
      flow_current += part.charge * q;
      viscous_current += part.charge * (part.f_n[k] - q);
      uphill_current += part.charge * part.uphill[k];
      if constexpr (order == 2) {
        added_pressure += part.charge * (part.pressure[k] - part.cell_pressure[k]);
      }
    }
    const Real left_over = untied * (viscous_current - uphill_current);
    const Real current = flow_current + left_over;
    line.viscous_current.set(k, left_over);
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      const Real tied_share = part.tied_share[k];
      const Real ambipolar = part.f_n[k] - tied_share * viscous_current - untied * part.uphill[k];
      const Real flux = ambipolar - part.share[k] * current;
      const Real rightward = max(flux, 0.0) + part.exchange[k];
      const Real leftward = max(-flux, 0.0) + part.exchange[k];
      part.viscous.set(k, ambipolar - face_mean(part.q[0], k));
      part.f_n.set(k, flux);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        const Real carried =
            rightward * left_u<order>(part, axis, k) - leftward * right_u<order>(part, axis, k);
        part.f_q[axis].set(
            k, axis == 0 ? carried + part.pressure[k] - tied_share * added_pressure : carried);
      }
    }
  }
}

/// The rates with which a scheme corrects the mean of q on a face. The mass flux feels the
/// pressure that the field answers, which is its tied current and what is held up, and feels it
/// across the face alone. So it does the pressure that drives diffusion. Like every force along
/// the line, these move a species by only the part α of their due that B and friction leave.
template <bool rubs, std::size_t axes, class Parts>
HWY_NOINLINE void project_rates(Line<axes>& line, const Parts parts, double tau) {
  const double per_h = 1 / line.h;
  const auto mean_rate = [per_h](In flux, Index k)
                             HWY_ATTR { return 0.5 * per_h * (flux[k - 1] - flux[k + 1]); };
  for (Index k = 0, end = line.cells + 1; k < end; k += lanes) {
    Real current_rate = 0;
    Real current_push = 0;
    Real current_jump = 0;
    const Real left_B2 = line.B2_in_cell(k - 1);
    const Real right_B2 = line.B2_in_cell(k);
    // α = (g² + θ_along²)/(g (g² + θ²)) in each cell, with θ = τ Z B/M and g = 1 + τ ν.
    const auto response = [&](const Part<axes>& part, Real g) HWY_ATTR {
      const double kappa2 = tau * part.mobility * tau * part.mobility;
      const Real left = g * g + kappa2 * left_B2;
      const Real right = g * g + kappa2 * right_B2;
      const Real across = (left + part.left_part[k] * (right - left)) / (g * left * right);
      return axes == 2 && !rubs ? across : across * (g * g + kappa2 * line.B2_along(k));
    };
    // Friction answers a rate within the stage, and leaves none to take back.
    const auto taken_back = [&](const Part<axes>& part) HWY_ATTR {
      return rubs ? part.alpha[k] * max(1.0 - tau * part.collisions[k], 0.0) : part.alpha[k];
    };
    Real by_all = 1;
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      current_rate += part.charge * mean_rate(part.f_q[0], k);
      current_push += part.charge * mean_rate(part.cell_pressure, k);
      current_jump += part.charge * part.pressure_jump[k];
      part.alpha.set(k, response(part, rubs ? 1.0 + tau * part.collisions[k] : 1.0));
      by_all = min(by_all, taken_back(part));
    }
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      const Real held = line.untied[k] * part.held[k];
      const Real own_push = mean_rate(part.cell_pressure, k);
      const Real push = part.tied_share[k] * current_push + held * own_push;
      const Real jump = part.tied_share[k] * current_jump + held * part.pressure_jump[k];
      // Tied species take back one fraction, or the neutral rate would carry a current.
      const Real neutral =
          (by_all + line.resolved[k] * (taken_back(part) - by_all)) *
          (mean_rate(part.f_q[0], k) - part.share[k] * (current_rate - current_push) - push);
      Real compact = -part.alpha[k] * (per_h * jump + push);
      if constexpr (rubs) {
        compact -= (1.0 - undamped(covered_sound(line, part, k), part.drag[k], line.h)) *
                   response(part, 1.0 + tau * part.drag[k]) *
                   (per_h * (part.pressure_jump[k] - jump) + own_push - push);
      }
      part.neutral_rate.set(k, neutral);
      part.compact_rate.set(k, compact);
    }
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
