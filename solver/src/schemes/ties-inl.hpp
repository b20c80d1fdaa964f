// Included once for each instruction set.
#if defined(APEM_TIES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_TIES_INL
#undef APEM_TIES_INL
#else
#define APEM_TIES_INL
#endif

#include "kernels/bulk-inl.hpp"
#include "schemes/line-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// How far the field ties the species together, on each face, and the speeds that this leaves them.
///
/// Tied species move as one gas. Its sound and fast speeds are above the ions' own, and their
/// viscosity must cover those. The electrons' own sound is gone, and no wave is left whose speed
/// squared passes Σ c² (1 − Z share). The fast wave is implicit, so its viscosity is cut to what a
/// step of any length can bear.
/// Friction weakens the plasma's answer to a field, and with it the projection of the flow.
template <int order, bool rubs, std::size_t axes, class Parts>
HWY_NOINLINE void weigh(const Model& model, Line<axes>& line, const Parts parts,
                        const In boltzmann_n) {
  const double h = line.h;
  const double dt = line.dt;
  // Boltzmann electrons carry off any charge, so no field ties the ions.
  const double lambda = model.boltzmann ? 1e100 : model.lambda;
  const double lambda2 = lambda * lambda / (line.projection_time * line.projection_time) + tiny;
  const bool boltzmann = model.boltzmann.has_value();
  const bool magnetised = line.magnetised;
  const bool several = parts.size() > 1;
  for (Index k = -Field::ghosts, end = line.cells + 3; k < end; k += lanes) {
    Bulk bulk;
    Real flow = 0;
    Real sound = 0;
    Real conductance = tiny;
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      const Real n = face_mean(part.n, k);
      const Real left = part.sound[k - 1];
      const Real right = part.sound[k];
      Real own = max(left, right);
      Real stiffness = n * left * right;
      if (part.species->has_energy) {
        // A thin cell may be very hot, and would drain a dense neighbour at its own sound speed.
        stiffness = 0.5 * (part.n[k - 1] * left * left + part.n[k] * right * right);
        own = min(own, 2.0 * sqrt(stiffness / (n + tiny)));
      }
      part.face_sound.set(k, own);
      bulk.omega2 += part.charge * part.mobility * n;
      if constexpr (rubs) {
        conductance += part.charge * part.mobility * n / (1.0 + dt * part.collisions[k]);
      }
      bulk.inertia += part.mass * n;
      bulk.stiffness += part.mass * stiffness;
      flow = max(flow, max(abs(part.u[0][k - 1]), abs(part.u[0][k])));
      sound = max(sound, own);
    }
    const Real crossing = 2 * lambda / h * (flow + sound);
    const Real tied_lambda2 = boltzmann ? lambda2 : min(lambda2, crossing * crossing + tiny);
    const Real flow_lambda2 = rubs ? lambda2 * ((bulk.omega2 + tiny) / conductance) : lambda2;
    const Real gain = 1.0 / (flow_lambda2 + bulk.omega2);
    const Real tied_gain = 1.0 / (tied_lambda2 + bulk.omega2);
    Real trace = 0;
    APEM_UNROLL
    for (Part<axes>& part : parts) {
      const Real drawn = part.mobility * face_mean(part.n, k);
      const Real own = part.face_sound[k];
      part.share.set(k, drawn * gain);
      part.tied_share.set(k, drawn * tied_gain);
      trace += own * own * (1.0 - part.charge * drawn * tied_gain);
    }
    line.resolved.set(k, flow_lambda2 * gain);
    line.untied.set(k, tied_lambda2 * tied_gain);
    // No root waits for another.
    Real tied = 0;
    Real speed2 = 0;
    if (const auto& electrons = model.boltzmann) {
      tied = 1;
      speed2 = bulk.stiffness / bulk.inertia +
               bulk.boltzmann_squared(*electrons, face_mean(boltzmann_n, k), model.lambda, h);
    } else if (several) {
      tied = bulk.omega2 * tied_gain;
      speed2 = bulk.stiffness / bulk.inertia;
      sound = sqrt(max(speed2, trace));
    }
    line.bulk_sound.set(k, boltzmann || several ? tied * sqrt(speed2) : 0.0);
    line.ceiling.set(k, sound);
    if (magnetised) {
      const Real alfven2 = bulk.alfven_squared(line.B2_on_face(k), lambda, h);
      const Real borne = max(0.5 * h / dt - flow, 0.0);
      line.fast.set(k, min(sqrt(tied * tied * speed2 + alfven2), borne));
      if constexpr (order == 2) {
        line.alfven.set(k, min(sqrt(alfven2), borne));
      }
    }
  }
}

/// The sound speed that a species' viscosity covers on a face, but for friction.
template <std::size_t axes>
HWY_INLINE Real covered_sound(const Line<axes>& line, const Part<axes>& part, Index k) {
  return max(min(part.face_sound[k], line.ceiling[k]), line.bulk_sound[k]);
}

/// The frequency of each species' collisions, on faces.
template <std::size_t axes>
HWY_NOINLINE void count_collisions(const Model& model, Line<axes>& line) {
  for (Index k = -Field::ghosts, end = line.cells + 3; k < end; k += lanes) {
    for (Part<axes>& part : line.parts) {
      part.collisions.set(k, part.species->gas_friction);
    }
    for (const auto& [first, second, coefficient] : model.frictions) {
      for (const auto& [s, t] : {std::pair{first, second}, {second, first}}) {
        Part<axes>& part = line.parts[s];
        part.collisions.set(
            k, part.collisions[k] + coefficient / part.mass * face_mean(line.parts[t].n, k));
      }
    }
  }
}

/// Only the gas slows sound, and tied species share what it does.
template <std::size_t axes>
HWY_NOINLINE void share_drag(Line<axes>& line) {
  for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
    Real inertia = tiny;
    Real drag = 0;
    for (const Part<axes>& part : line.parts) {
      inertia += part.mass * face_mean(part.n, k);
      drag += part.mass * face_mean(part.n, k) * part.species->gas_friction;
    }
    for (Part<axes>& part : line.parts) {
      const Real own = part.species->gas_friction;
      part.drag.set(k,
                    part.charge == 0 ? own : own + (1.0 - line.untied[k]) * (drag / inertia - own));
    }
  }
}

/// How much of a sound wave outlasts its crossing of a cell. The rest is diffusion, which a
/// viscosity at the sound speed would swamp.
HWY_INLINE Real undamped(Real sound, Real drag, double h) {
  const Real part = sound * sound / (sound * sound + h * h * drag * drag + tiny);
  return part * part;
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
