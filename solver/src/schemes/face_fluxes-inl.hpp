// Included once for each instruction set.
#if defined(APEM_FACE_FLUXES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_FACE_FLUXES_INL
#undef APEM_FACE_FLUXES_INL
#else
#define APEM_FACE_FLUXES_INL
#endif

#include <type_traits>

#include "kernels/gas-inl.hpp"
#include "schemes/face-inl.hpp"
#include "schemes/ties-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The cells' pressures on each face, and how much of their jump the field holds up.
template <int order, std::size_t axes>
HWY_NOINLINE void balance_pressure(Part<axes>& part, const Line<axes>& line) {
  const double reach = part.mobility * line.h;
  const In n = part.n;
  const In E = line.E_along;
  const std::array<In, axes> q = part.q;
  const auto B = line.B;
  for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
    const Real on_left = left_part(n[k - 1], n[k]);
    const Real jump = n[k] * part.specific[k] - n[k - 1] * part.specific[k - 1];
    const Real flow = max(abs(left_u<order>(part, 0, k)), abs(right_u<order>(part, 0, k)));
    Real force = face_mean(n, k) * E[k];
    APEM_UNROLL
    for (std::size_t t = 0; t + 1 < axes; ++t) {
      force += polarisations[t].sign * face_mean(q[t + 1], k) * B[t][k];
    }
    const Real held = held_part(on_left, reach * force, jump, face_mean(n, k), flow);
    part.cell_pressure.set(k, face_pressure(on_left, n[k], part.specific[k - 1], part.specific[k]));
    part.pressure_jump.set(k, jump);
    part.left_part.set(k, on_left);
    part.held.set(k, held);
  }
}

/// p* of the reconstructed states.
template <int order, class Gas, std::size_t axes>
HWY_INLINE Real edge_pressure(const Gas gas, Part<axes>& part, Real n_left, Real n_right, Index k) {
  const Real on_left = left_part(n_left, n_right);
  if constexpr (std::is_same_v<Gas, OwnPressure>) {
    const Real left = left_of<order>(part.p, part.slope_p, k) / (part.mass * max(n_left, tiny));
    const Real right = right_of<order>(part.p, part.slope_p, k) / (part.mass * max(n_right, tiny));
    part.left_specific.set(k, left);
    part.right_specific.set(k, right);
    return face_pressure(on_left, n_right, left, right);
  } else if constexpr (order == 1) {
    return part.cell_pressure[k];
  } else {
    return face_pressure(on_left, n_right, gas(n_left).specific_pressure,
                         gas(n_right).specific_pressure);
  }
}

/// Rusanov's mass flux is the difference of a stream each way. What the two have in common
/// exchanges momentum and no mass. The fast speed adds to that alone, as mass does not cross B.
/// The pressure of a species whose sound is not covered may give it a speed far above any signal,
/// which the implicit stage takes back.
template <int order, class Gas, std::size_t axes>
HWY_NOINLINE void rusanov(const Gas gas, Part<axes>& part, const Line<axes>& line, bool rubs) {
  const double r = line.dt / line.h;
  const In n = part.n;
  const In q = part.q[0];
  const bool magnetised = line.magnetised;
  for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
    Real n_left = left_of<order>(n, part.slope_n, k);
    Real n_right = right_of<order>(n, part.slope_n, k);
    if constexpr (order == 2) {
      // Reconstructions that cross would let the viscosity pile mass up. They meet instead.
      const Real rises = rise(part.left_part[k]);
      const Real crossed = 0.5 * rises * max(rises * (n_left - n_right), 0.0);
      n_left -= crossed;
      n_right += crossed;
    }
    const Real u_left = left_u<order>(part, 0, k);
    const Real u_right = right_u<order>(part, 0, k);
    const Real own = max(part.sound[k - 1], part.sound[k]);
    Real sound = covered_sound(line, part, k);
    if (rubs) {
      sound = sound * undamped(sound, part.drag[k], line.h);
    }
    const Real flow = max(abs(u_left), abs(u_right));
    const Real mu = flow + sound;
    const Real rightward = stream(n_left, u_left, sound, mu, n_right);
    const Real leftward = stream(n_right, -u_right, sound, mu, n_left);
    const Real flux = rightward - leftward;
    Real exchange = min(rightward, leftward);
    if (magnetised) {
      exchange +=
          0.5 * min(n_left, n_right) * max(line.fast[k] - covered_sound(line, part, k), 0.0);
    }
    Real across = 0;
    APEM_UNROLL
    for (std::size_t t = 0; t + 1 < axes; ++t) {
      across = max(across, max(abs(part.u[t + 1][k - 1]), abs(part.u[t + 1][k])));
    }
    part.f_n.set(k, flux);
    part.exchange.set(k, exchange);
    part.face_bound.set(k, 2.0 * (mu + across + r * max(own * own - sound * sound, 0.0)));
    part.pressure.set(k, edge_pressure<order>(gas, part, n_left, n_right, k));

    // Without its viscous part, the flux must still draw no more from a side than that has.
    const Real without = flux - part.held[k] * (flux - face_mean(q, k));
    part.uphill.set(k, flux - min(max(without, -n_right * mu), n_left * mu));
  }
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
