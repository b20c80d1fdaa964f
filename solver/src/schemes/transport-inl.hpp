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
#include "kernels/blocks.hpp"
#include "kernels/gas-inl.hpp"
#include "schemes/slopes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The jump in a face field at a cell's centre, between its reconstructions from the two faces.
template <int order>
HWY_INLINE Real unresolved_jump(In faces, Index k) {
  return order == 1 ? cell_jump(faces, k)
                    : 0.75 * cell_jump(faces, k) - 0.25 * (faces[k + 2] - faces[k - 1]);
}

/// Bz in a cell, by the stencil with which transport carries uy, and so many cells upstream.
template <int order>
HWY_INLINE Real felt_Bz(In Bz, Index k, Real upstream) {
  const Real centred =
      order == 1 ? cell_mean(Bz, k) : 1.25 * cell_mean(Bz, k) - 0.125 * (Bz[k - 1] + Bz[k + 2]);
  return centred - upstream * unresolved_jump<order>(Bz, k);
}

/// The explicit part of ap-robust and ap2: Rusanov transport that is ambipolar wherever the step
/// does not resolve the plasma period. On each face, with W = δ² Σ Z² n/M and w = W/(λ² + W),
///
///     (Π x)_s = x_s − share_s Σ Z x,      share_s = δ² (Z n/M)_s/(λ² + W),
///
/// takes the fraction w of the current out of fluxes x, from each species as a field would. Where
/// the period is resolved w = O(δ²), and this is plain Rusanov but for the pressure. Where it is
/// not, the viscosity moves no charge, and momentum travels only with the mass that really moves.
///
/// The pressure on a face is p* = (n_R p_L + n_L p_R)/(n_L + n_R). That shares the face's pressure
/// difference between its cells by mass, as the electric force is shared, so the two can balance
/// exactly across any jump in density.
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
    Row exchange, pressure, share;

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
    weigh(parts, shared, block.cells, dt);
    for (std::size_t s = 0; s < parts.size(); ++s) {
      if constexpr (order == 2) {
        reconstruct(parts[s], shared, block.cells, dt / model_.grid.h());
      }
      with_gas(model_.species[s],
               [&](auto gas) HWY_ATTR { rusanov(gas, parts[s], shared, block.cells); });
    }
    project_fluxes(parts, shared, block.cells);
    project_rates(parts, shared, block.cells, tau, {block.in(state.Bz)});
    for (Part& part : parts) {
      follow_Bz(part, {block.in(state.Bz)}, block.cells, dt);
    }
    return parts;
  }

 private:
  /// On faces, for all species together.
  struct Shared {
    Row resolved;  // 1 − w
    Row bulk_sound;
    // Σ Z/M times p_R − p_L, p* of the cells' values, and p* of the reconstructed ones.
    Row pressure_jump, cell_pressure, face_pressure;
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

  /// 2. The weights. Where w is near 1 the species move as one gas, whose sound speed is above the
  /// ions' own, and their viscosity must cover it.
  HWY_NOINLINE void weigh(const std::span<Part> parts, Shared& shared, Index cells,
                          double dt) const {
    const double lambda2 = model_.lambda * model_.lambda / (dt * dt) + tiny;
    for (Index k = -Field::ghosts; k < cells + 3; k += lanes) {
      Real omega2 = 0;
      Real inertia = tiny;
      Real stiffness = 0;
      for (const Part& part : parts) {
        const Real n = face_mean(part.n, k);
        const Real mass = part.mass * n;
        omega2 += part.charge * part.mobility * n;
        inertia += mass;
        stiffness += mass * part.sound[k - 1] * part.sound[k];
      }
      const Real gain = 1.0 / (lambda2 + omega2);
      for (Part& part : parts) {
        part.share.set(k, part.mobility * face_mean(part.n, k) * gain);
      }
      shared.resolved.set(k, lambda2 * gain);
      shared.bulk_sound.set(k, parts.size() > 1 ? omega2 * gain * sqrt(stiffness / inertia) : 0.0);
      shared.pressure_jump.set(k, 0.0);
      shared.cell_pressure.set(k, 0.0);
      shared.face_pressure.set(k, 0.0);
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

  template <class Gas>
  static HWY_INLINE Real face_pressure(const Gas& gas, Real n_left, Real n_right) {
    return n_left / (n_left + n_right + tiny) * n_right *
           (gas(n_left).specific_pressure + gas(n_right).specific_pressure);
  }

  /// 4. Rusanov's mass flux is the difference of a stream each way. What the two have in common
  /// exchanges momentum and no mass.
  template <class Gas>
  HWY_NOINLINE static void rusanov(const Gas gas, Part& part, Shared& shared, Index cells) {
    for (Index k = -lanes; k < cells + 2; k += lanes) {
      const Real n_left = left_of(part.n, part.slope_n, k);
      const Real n_right = right_of(part.n, part.slope_n, k);
      const Real u_left = left_of(part.ux, part.slope_ux, k);
      const Real u_right = right_of(part.ux, part.slope_ux, k);
      const Real sound = max(max(part.sound[k - 1], part.sound[k]), shared.bulk_sound[k]);
      const Real mu = max(abs(u_left), abs(u_right)) + sound;
      const Real rightward = 0.5 * n_left * (mu + u_left);
      const Real leftward = 0.5 * n_right * (mu - u_right);
      part.f_n.set(k, rightward - leftward);
      part.exchange.set(k, min(rightward, leftward));
      part.speed_bound.set(k, 2.0 * (mu + max(abs(part.uy[k - 1]), abs(part.uy[k]))));

      const Real pressure = face_pressure(gas, n_left, n_right);
      const Real of_cells = order == 1 ? pressure : face_pressure(gas, part.n[k - 1], part.n[k]);
      const Real jump = part.n[k] * gas(part.n[k]).specific_pressure -
                        part.n[k - 1] * gas(part.n[k - 1]).specific_pressure;
      part.pressure.set(k, pressure);
      shared.pressure_jump.set(k, shared.pressure_jump[k] + part.charge * jump);
      shared.cell_pressure.set(k, shared.cell_pressure[k] + part.charge * of_cells);
      shared.face_pressure.set(k, shared.face_pressure[k] + part.charge * pressure);
    }
  }

  /// 5. The viscous flux is Π(f − q̄), and the expected flux Π(q̄ + that). Momentum is upwinded on
  /// the latter. What reconstruction adds to p* is projected too, to keep the balance with the
  /// field.
  HWY_NOINLINE static void project_fluxes(const std::span<Part> parts, Shared& shared,
                                          Index cells) {
    for (Index k = -lanes; k < cells + 2; k += lanes) {
      Real current = 0;
      Real viscous_current = 0;
      for (Part& part : parts) {
        const Real q = face_mean(part.qx, k);
        current += part.charge * q;
        viscous_current += part.charge * (part.f_n[k] - q);
      }
      current += shared.resolved[k] * viscous_current;
      const Real added_pressure = shared.face_pressure[k] - shared.cell_pressure[k];
      for (Part& part : parts) {
        const Real share = part.share[k];
        const Real ambipolar = part.f_n[k] - share * viscous_current;
        const Real flux = ambipolar - share * current;
        const Real rightward = max(flux, 0.0) + part.exchange[k];
        const Real leftward = max(-flux, 0.0) + part.exchange[k];
        part.viscous.set(k, ambipolar - face_mean(part.qx, k));
        part.f_n.set(k, flux);
        part.f_qx.set(k, rightward * left_of(part.ux, part.slope_ux, k) -
                             leftward * right_of(part.ux, part.slope_ux, k) + part.pressure[k] -
                             share * added_pressure);
        part.f_qy.set(k, rightward * left_of(part.uy, part.slope_uy, k) -
                             leftward * right_of(part.uy, part.slope_uy, k));
      }
    }
  }

  /// 6. The rates with which a scheme corrects the mean of qx on a face. Like every force along x,
  /// they move a magnetised species by only 1/(1 + θ²) of their due, with θ = τ Z Bz/M.
  HWY_NOINLINE void project_rates(const std::span<Part> parts, Shared& shared, Index cells,
                                  double tau, const In Bz) const {
    const double per_h = 1 / model_.grid.h();
    const auto mean_rate = [per_h](In flux, Index k)
                               HWY_ATTR { return 0.5 * per_h * (flux[k - 1] - flux[k + 1]); };
    for (Index k = 0; k < cells + 1; k += lanes) {
      Real current_rate = 0;
      for (Part& part : parts) {
        current_rate += part.charge * mean_rate(part.f_qx, k);
      }
      const Real compact = -per_h * shared.pressure_jump[k] - mean_rate(shared.cell_pressure, k);
      for (Part& part : parts) {
        const Real theta = tau * part.mobility * Bz[k];
        const Real alpha = 1.0 / (1.0 + theta * theta);
        part.neutral_rate.set(k, alpha * (mean_rate(part.f_qx, k) - part.share[k] * current_rate));
        part.compact_rate.set(k, alpha * part.share[k] * compact);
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
  std::vector<Shared> shared_;
  std::vector<std::vector<Part>> parts_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
