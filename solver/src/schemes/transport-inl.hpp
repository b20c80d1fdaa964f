// Included once for each instruction set.
#if defined(APEM_TRANSPORT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_TRANSPORT_INL
#undef APEM_TRANSPORT_INL
#else
#define APEM_TRANSPORT_INL
#endif

#include <span>
#include <vector>

#include "apem/solver/model.hpp"
#include "charge_signs.hpp"
#include "kernels/blocks.hpp"
#include "kernels/bulk-inl.hpp"
#include "kernels/gas-inl.hpp"
#include "schemes/face-inl.hpp"
#include "schemes/field_stencils-inl.hpp"
#include "schemes/slopes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The explicit part of ap-robust and ap2: Rusanov transport whose viscosity does no work against
/// the field. On each face, for a time t, with W = t² Σ Z² n/M and w = W/(λ² + W),
///
///     (Π x)_s = x_s − share_s Σ Z x,      share_s = t² (Z n/M)_s/(λ² + W),
///
/// takes the fraction w of the current out of fluxes x, from each species as a field would in that
/// time. The flow is projected with t = δ, so momentum travels only with the mass that really
/// moves.
///
/// Viscosity and pressure are projected with t = max(δ, h/2μ), for the fastest signal μ. That ties
/// the species together on any cell wider than the Debye length, however short the step. The rest
/// of a species' viscous flux, 1 − w, is left out as far as the Lorentz force holds the density's
/// jump up: it would carry charge uphill, and make energy. With no field this is plain Rusanov.
template <int order>
class Transport {
 public:
  /// One species in one block: its state, the work space, and the results.
  struct Part {
    double charge = 0;
    double mass = 0;
    double mobility = 0;  // Z/M
    In n, qx, qy;
    Row per_n, ux, uy, sound, slope_n, slope_ux, slope_uy;
    Row share, tied_share, exchange, pressure, cell_pressure, pressure_jump, left_part;
    /// On faces: the part of the density's jump that the field holds up, and the viscous flux that
    /// this part would drive.
    Row held, uphill;

    /// On faces: the mass flux less the mean of qx, projected.
    Row viscous;
    /// On faces: the mass flux that the field solve is expected to leave, and the momentum fluxes.
    Row f_n, f_qx, f_qy;
    /// On faces: the part of the mean of ∂t qx that carries no current, and so needs no field.
    Row neutral_rate;
    /// On faces: what ∂t qx gains when the pressure difference across the face replaces its cells'
    /// mean.
    Row compact_rate;
    /// On faces: a speed that transport should never pass.
    Row speed_bound;
    /// In cells: what transport adds to qy in a step, and how many cells upstream it feels Bz.
    Row qy_change, upstream;
  };

  Transport(const Model& model, const Blocks& blocks)
      : model_(model),
        carries_Bz_(both_signs_move(model)),
        shared_(blocks.workers()),
        parts_(blocks.workers(), std::vector<Part>(model.species.size())) {}

  /// Evaluates a block of a state that has its ghosts. The implicit stage that follows lasts `tau`.
  std::span<const Part> evaluate(const State& state, const Block& block, double dt, double tau) {
    const std::span<Part> parts = parts_[block.worker];
    Shared& shared = shared_[block.worker];
    for (std::size_t s = 0; s < parts.size(); ++s) {
      const Species& species = model_.species[s];
      Part& part = parts[s];
      part.charge = species.charge;
      part.mass = species.mass;
      part.mobility = species.charge / species.mass;
      part.n = {block.in(state.fluids[s].n)};
      part.qx = {block.in(state.fluids[s].qx)};
      part.qy = {block.in(state.fluids[s].qy)};
      with_gas(species, [&](auto gas) HWY_ATTR { velocities(gas, part, block.cells); });
    }
    const In Bz{block.in(state.Bz)};
    shared.magnetised = carries_Bz_ && largest_magnitude({Bz.at - Field::ghosts},
                                                         block.cells + 2 * Field::ghosts + 1) > 0;
    weigh(parts, shared, block.cells, dt, Bz);
    for (std::size_t s = 0; s < parts.size(); ++s) {
      if constexpr (order == 2) {
        reconstruct(parts[s], shared, block.cells, dt / model_.grid.h());
      }
      with_gas(model_.species[s], [&](auto gas) HWY_ATTR {
        rusanov(gas, parts[s], shared, block.cells, {block.in(state.Ex)}, Bz);
      });
    }
    project_fluxes(parts, shared, block.cells);
    project_rates(parts, shared, block.cells, tau, Bz);
    for (Part& part : parts) {
      follow_Bz(part, Bz, block.cells, dt);
    }
    return parts;
  }

  /// In the cells of the block just evaluated, and one more each side: the Ey, in Faraday's law
  /// alone, that is Bz's own viscosity. Nothing else limits Bz, and it would ring behind a shock.
  In resistive_Ey(const State& state, const Block& block) {
    Shared& shared = shared_[block.worker];
    const In Bz{block.in(state.Bz)};
    for (Index k = -1, end = block.cells + 1; k < end; k += lanes) {
      shared.resistive.set(
          k, shared.magnetised ? -0.5 * cell_mean(shared.alfven, k) * limited_jump(Bz, k) : 0.0);
    }
    return shared.resistive;
  }

 private:
  /// On faces, for all species together.
  struct Shared {
    /// 1 − w, for the flow and for the viscosity.
    Row resolved, untied;
    Row bulk_sound, fast, alfven, resistive;
    /// Otherwise `fast` and `alfven` are not set.
    bool magnetised = false;
  };

  static HWY_INLINE Real left_of(In values, In slopes, Index k) {
    return order == 1 ? values[k - 1] : values[k - 1] + slopes[k - 1];
  }
  static HWY_INLINE Real right_of(In values, In slopes, Index k) {
    return order == 1 ? values[k] : values[k] - slopes[k];
  }

  /// 1. Velocities and sound speeds.
  template <class Gas>
  HWY_NOINLINE static void velocities(const Gas gas, Part& part, Index cells) {
    for (Index k = -Field::ghosts; k < cells + 3; k += lanes) {
      const Real inverse = 1.0 / max(part.n[k], tiny);
      if constexpr (order == 2) {
        part.per_n.set(k, min(inverse, 1e150));
      }
      part.ux.set(k, part.qx[k] * inverse);
      part.uy.set(k, part.qy[k] * inverse);
      part.sound.set(k, gas(part.n[k]).sound_speed);
    }
  }

  /// 2. The weights. Tied species move as one gas, whose sound and fast speeds are above the ions'
  /// own, and their viscosity must cover those. The fast wave itself is implicit, so its viscosity
  /// is cut to what a step of any length can bear.
  HWY_NOINLINE void weigh(const std::span<Part> parts, Shared& shared, Index cells, double dt,
                          const In Bz) const {
    const double lambda = model_.lambda;
    const double h = model_.grid.h();
    const double lambda2 = lambda * lambda / (dt * dt) + tiny;
    for (Index k = -Field::ghosts; k < cells + 3; k += lanes) {
      Bulk bulk;
      Real flow = 0;
      Real sound = 0;
      for (const Part& part : parts) {
        const Real n = face_mean(part.n, k);
        bulk.omega2 += part.charge * part.mobility * n;
        bulk.inertia += part.mass * n;
        bulk.stiffness += part.mass * n * part.sound[k - 1] * part.sound[k];
        flow = max(flow, max(abs(part.ux[k - 1]), abs(part.ux[k])));
        sound = max(sound, max(part.sound[k - 1], part.sound[k]));
      }
      const Real crossing = 2 * lambda / h * (flow + sound);
      const Real tied_lambda2 = min(lambda2, crossing * crossing + tiny);
      const Real gain = 1.0 / (lambda2 + bulk.omega2);
      const Real tied_gain = 1.0 / (tied_lambda2 + bulk.omega2);
      for (Part& part : parts) {
        const Real drawn = part.mobility * face_mean(part.n, k);
        part.share.set(k, drawn * gain);
        part.tied_share.set(k, drawn * tied_gain);
      }
      shared.resolved.set(k, lambda2 * gain);
      shared.untied.set(k, tied_lambda2 * tied_gain);
      const Real bulk_sound =
          parts.size() > 1 ? bulk.omega2 * tied_gain * sqrt(bulk.stiffness / bulk.inertia) : 0.0;
      shared.bulk_sound.set(k, bulk_sound);
      if (shared.magnetised) {
        const Real alfven2 = bulk.alfven_squared(Bz[k], lambda, h);
        const Real borne = max(0.5 * h / dt - flow, 0.0);
        shared.fast.set(k, min(sqrt(bulk_sound * bulk_sound + alfven2), borne));
        shared.alfven.set(k, min(sqrt(alfven2), borne));
      }
    }
  }

  /// 3. At second order, the slopes. Where a step spans about a plasma period, the Runge-Kutta
  /// method lets drifting plasma waves grow slightly, and a little first-order viscosity stops
  /// that.
  HWY_NOINLINE static void reconstruct(Part& part, const Shared& shared, Index cells, double r) {
    const In n = part.n;
    for (Index k = -Field::ghosts; k < cells + 2; k += lanes) {
      const Real resolved = cell_mean(shared.resolved, k);
      const Real courant = r * (2.0 * abs(part.ux[k]) + part.sound[k]);
      const Real kept = max(1.0 - resolved * (1.0 - resolved) * courant * courant, 0.0);
      const Slopes slopes = half_slopes(n, part.per_n, part.ux, part.uy, k,
                                        max(part.sound[k], cell_mean(shared.bulk_sound, k)));
      part.slope_n.set(k, kept * slopes.n);
      part.slope_ux.set(k, kept * slopes.ux);
      part.slope_uy.set(k, slopes.uy);
    }
  }

  /// 4. Rusanov's mass flux is the difference of a stream each way. What the two have in common
  /// exchanges momentum and no mass. The fast speed adds to that alone, as mass does not cross Bz.
  template <class Gas>
  HWY_NOINLINE void rusanov(const Gas gas, Part& part, const Shared& shared, Index cells,
                            const In Ex, const In Bz) const {
    const double reach = part.mobility * model_.grid.h();
    for (Index k = -lanes; k < cells + 2; k += lanes) {
      const Real on_left = left_part(part.n[k - 1], part.n[k]);
      Real n_left = left_of(part.n, part.slope_n, k);
      Real n_right = right_of(part.n, part.slope_n, k);
      if constexpr (order == 2) {
        // Reconstructions that cross would let the viscosity pile mass up. They meet instead.
        const Real rises = rise(on_left);
        const Real crossed = 0.5 * rises * max(rises * (n_left - n_right), 0.0);
        n_left -= crossed;
        n_right += crossed;
      }
      const Real u_left = left_of(part.ux, part.slope_ux, k);
      const Real u_right = right_of(part.ux, part.slope_ux, k);
      const Real sound = max(max(part.sound[k - 1], part.sound[k]), shared.bulk_sound[k]);
      const Real flow = max(abs(u_left), abs(u_right));
      const Real mu = flow + sound;
      const Real rightward = stream(n_left, u_left, sound, mu, n_right);
      const Real leftward = stream(n_right, -u_right, sound, mu, n_left);
      const Real flux = rightward - leftward;
      Real exchange = min(rightward, leftward);
      if (shared.magnetised) {
        exchange += 0.5 * min(n_left, n_right) * max(shared.fast[k] - sound, 0.0);
      }
      part.f_n.set(k, flux);
      part.exchange.set(k, exchange);
      part.speed_bound.set(k, 2.0 * (mu + max(abs(part.uy[k - 1]), abs(part.uy[k]))));

      const Real of_cells = face_pressure(gas, on_left, part.n[k - 1], part.n[k]);
      const Real jump = part.n[k] * gas(part.n[k]).specific_pressure -
                        part.n[k - 1] * gas(part.n[k - 1]).specific_pressure;
      part.pressure.set(k, order == 1
                               ? of_cells
                               : face_pressure(gas, left_part(n_left, n_right), n_left, n_right));
      part.cell_pressure.set(k, of_cells);
      part.pressure_jump.set(k, jump);
      part.left_part.set(k, on_left);

      const Real n = face_mean(part.n, k);
      const Real work = reach * (n * Ex[k] + face_mean(part.qy, k) * Bz[k]);
      const Real held = held_part(on_left, work, jump, n, flow);
      // Without its viscous part, the flux must still draw no more from a side than that has.
      const Real without = flux - held * (flux - face_mean(part.qx, k));
      part.held.set(k, held);
      part.uphill.set(k, flux - min(max(without, -n_right * mu), n_left * mu));
    }
  }

  /// 5. The viscous flux is Π(f − q̄) less its uphill part, and the expected flux Π(q̄ + that).
  /// Momentum is upwinded on the latter. What reconstruction adds to p* is projected too, to keep
  /// the balance with the field.
  HWY_NOINLINE static void project_fluxes(const std::span<Part> parts, Shared& shared,
                                          Index cells) {
    for (Index k = -lanes; k < cells + 2; k += lanes) {
      const Real untied = shared.untied[k];
      Real current = 0;
      Real viscous_current = 0;
      Real added_pressure = 0;
      for (Part& part : parts) {
        const Real q = face_mean(part.qx, k);
        const Real viscous = part.f_n[k] - q;
        current += part.charge * (q + untied * (viscous - part.uphill[k]));
        viscous_current += part.charge * viscous;
        if constexpr (order == 2) {
          added_pressure += part.charge * (part.pressure[k] - part.cell_pressure[k]);
        }
      }
      for (Part& part : parts) {
        const Real tied_share = part.tied_share[k];
        const Real ambipolar = part.f_n[k] - tied_share * viscous_current - untied * part.uphill[k];
        const Real flux = ambipolar - part.share[k] * current;
        const Real rightward = max(flux, 0.0) + part.exchange[k];
        const Real leftward = max(-flux, 0.0) + part.exchange[k];
        part.viscous.set(k, ambipolar - face_mean(part.qx, k));
        part.f_n.set(k, flux);
        part.f_qx.set(k, rightward * left_of(part.ux, part.slope_ux, k) -
                             leftward * right_of(part.ux, part.slope_ux, k) + part.pressure[k] -
                             tied_share * added_pressure);
        part.f_qy.set(k, rightward * left_of(part.uy, part.slope_uy, k) -
                             leftward * right_of(part.uy, part.slope_uy, k));
      }
    }
  }

  /// 6. The rates with which a scheme corrects the mean of qx on a face. The mass flux feels the
  /// pressure that the field answers, which is its tied current and what is held up, and feels it
  /// across the face alone. Like every force along x, these move a magnetised species by only
  /// 1/(1 + θ²) of their due, with θ = τ Z Bz/M in each cell.
  HWY_NOINLINE void project_rates(const std::span<Part> parts, Shared& shared, Index cells,
                                  double tau, const In Bz) const {
    const double per_h = 1 / model_.grid.h();
    const auto mean_rate = [per_h](In flux, Index k)
                               HWY_ATTR { return 0.5 * per_h * (flux[k - 1] - flux[k + 1]); };
    for (Index k = 0; k < cells + 1; k += lanes) {
      Real current_rate = 0;
      Real current_push = 0;
      Real current_jump = 0;
      for (Part& part : parts) {
        current_rate += part.charge * mean_rate(part.f_qx, k);
        current_push += part.charge * mean_rate(part.cell_pressure, k);
        current_jump += part.charge * part.pressure_jump[k];
      }
      const Real left_Bz = cell_mean(Bz, k - 1);
      const Real right_Bz = cell_mean(Bz, k);
      for (Part& part : parts) {
        const double kappa2 = tau * part.mobility * tau * part.mobility;
        const Real left = 1.0 + kappa2 * left_Bz * left_Bz;
        const Real right = 1.0 + kappa2 * right_Bz * right_Bz;
        const Real alpha = (left + part.left_part[k] * (right - left)) / (left * right);
        const Real held = shared.untied[k] * part.held[k];
        const Real push =
            part.tied_share[k] * current_push + held * mean_rate(part.cell_pressure, k);
        const Real jump = part.tied_share[k] * current_jump + held * part.pressure_jump[k];
        part.neutral_rate.set(k, alpha * (mean_rate(part.f_qx, k) -
                                          part.share[k] * (current_rate - current_push) - push));
        part.compact_rate.set(k, -alpha * (per_h * jump + push));
      }
    }
  }

  /// 7. A species feels Bz where it comes from, or a drift would carry the field along by an
  /// unstable centred difference. A drift faster than light, which the model allows, resonates with
  /// light waves through the viscosity on uy. There, instead, the viscosity acts on the canonical
  /// velocity uy + (Z/M) ∫ Bz dx, of which those waves have none.
  HWY_NOINLINE void follow_Bz(Part& part, const In Bz, Index cells, double dt) const {
    const In n = part.n;
    const double r = dt / model_.grid.h();
    const double lambda = model_.lambda;
    const double kappa = dt * part.mobility;
    for (Index k = 0; k < cells; k += lanes) {
      const Real superluminal = min(max(2 * lambda * abs(part.ux[k]) - 1.0, 0.0), 1.0);
      const Real viscosity = 0.5 * superluminal * n[k] * (abs(part.ux[k]) + part.sound[k]);
      part.qy_change.set(
          k, kappa * viscosity * unresolved_jump<order>(Bz, k) - r * cell_jump(part.f_qy, k));
      part.upstream.set(k, (1.0 - superluminal) * r * part.ux[k]);
    }
  }

  const Model& model_;
  bool carries_Bz_;
  std::vector<Shared> shared_;
  std::vector<std::vector<Part>> parts_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
