// Included once for each instruction set.
#if defined(APEM_TRANSPORT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef APEM_TRANSPORT_INL
#undef APEM_TRANSPORT_INL
#else
#define APEM_TRANSPORT_INL
#endif

#include <span>
#include <type_traits>
#include <vector>

#include "apem/solver/model.hpp"
#include "charge_signs.hpp"
#include "kernels/blocks.hpp"
#include "kernels/gas-inl.hpp"
#include "sampled_drives.hpp"
#include "schemes/energy_flux-inl.hpp"
#include "schemes/face-inl.hpp"
#include "schemes/field_stencils-inl.hpp"
#include "schemes/line_ends-inl.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/slopes-inl.hpp"
#include "schemes/ties-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {

/// The explicit part of ap-robust and ap2: Rusanov transport whose viscosity does no work against
/// the field. On each face, for a time t, with W = t² Σ Z² n/M and w = W/(λ² + W),
///
///     (Π x)_s = x_s − share_s Σ Z x,      share_s = t² (Z n/M)_s/(λ² + W),
///
/// takes the fraction w of the current out of fluxes x, from each species as a field would in that
/// time. The flow is projected with t = δ, so momentum travels only with the mass that really
/// moves. It keeps the current that an outer circuit sustains.
///
/// Viscosity and pressure are projected with t = max(δ, h/2μ), for the fastest signal μ. That ties
/// the species together on any cell wider than the Debye length, however short the step. The rest
/// of a species' viscous flux, 1 − w, is left out as far as the Lorentz force holds the density's
/// jump up: it would carry charge uphill, and make energy. With no field this is plain Rusanov.
template <int order, std::size_t axes>
class Transport {
 public:
  Transport(const Model& model, const Blocks& blocks)
      : model_(model),
        carries_B_(carries_B(model)),
        rubs_(has(model, Feature::friction)),
        forced_(has(model, Feature::forces)),
        drives_(model),
        lines_(blocks.workers()) {
    for (Line<axes>& line : lines_) {
      line.h = model.grid.h();
      for (const Species& species : model.species) {
        Part<axes>& part = line.parts.emplace_back();
        part.species = &species;
        part.charge = species.charge;
        part.mass = species.mass;
        part.mobility = species.charge / species.mass;
      }
    }
  }

  /// Call it once a step, and `look_at` before the blocks of each state. The drives are taken at
  /// mid-step, which is of second order and keeps a source positive.
  void begin_step(double time, double dt) { drives_.move_to(model_, time + dt / 2); }
  void look_at(const State& state, double dt) { sustained_ = sustained_current(model_, state, dt); }

  [[nodiscard]] const Drives& drives() const { return drives_; }

  /// Evaluates a block of a state that has its ghosts. The implicit stage that follows lasts `tau`.
  const Line<axes>& evaluate(const State& state, const Block& block, double dt, double tau) {
    const Grid& grid = model_.grid;
    Line<axes>& line = load(state, block, dt);
    for (Part<axes>& part : line.parts) {
      with_closure(part, [&](auto gas) HWY_ATTR { velocities(gas, part, line.cells); });
    }
    const std::span parts(line.parts);
    const In boltzmann_n{model_.boltzmann ? block.in(state.boltzmann_n) : nullptr};
    if (rubs_) {
      count_collisions(model_, line);
      weigh<true>(model_, line, parts, boltzmann_n);
      share_drag(line);
    } else {
      with_count(parts, [&](auto few) HWY_ATTR { weigh<false>(model_, line, few, boltzmann_n); });
    }
    for (Part<axes>& part : line.parts) {
      if constexpr (order == 2) {
        part.species->has_energy ? reconstruct<true>(part, line) : reconstruct<false>(part, line);
        if (forced_) {
          for_sides(grid, block, Boundary::wall,
                    [&](Side side, Index k) { slope_to_wall(part, side, k); });
        }
      }
      with_closure(part, [&](auto gas) HWY_ATTR { rusanov(gas, part, line); });
    }
    for_sides(grid, block, Boundary::electrode, [&](Side side, Index k) { absorb(line, side, k); });
    if (forced_) {
      for_sides(grid, block, Boundary::wall, [&](Side side, Index k) {
        lean_on_wall(line, drives_, grid.end_cell(side), side, k);
      });
    }
    with_count(parts, [&](auto few) HWY_ATTR {
      project_fluxes(line, few);
      rubs_ ? project_rates<true>(line, parts, tau) : project_rates<false>(line, few, tau);
      change_cells(line, few, tau);
    });
    for_sides(grid, block, Boundary::electrode, [&](Side, Index k) { leave_to_circuit(line, k); });
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      Part<axes>& part = line.parts[s];
      if (part.species->has_energy) {
        carry_energy<order>(part, line.cells, dt / line.h);
      }
      if (drives_.any()) {
        drive(part, drives_[s], block, dt);
      }
    }
    for_sides(grid, block, Boundary::inflow,
              [&](Side side, Index k) { admit_inflow(line, side, k); });
    return line;
  }

 private:
  static constexpr std::size_t tangents = axes - 1;

  /// In place of a pressure law.
  struct OwnPressure {};

  template <class Body>
  static HWY_INLINE void with_closure(const Part<axes>& part, const Body& body) {
    if (part.species->has_energy) {
      body(OwnPressure{});
    } else {
      with_gas(*part.species, body);
    }
  }

  static HWY_INLINE Real left_u(const Part<axes>& part, std::size_t axis, Index k) {
    return left_of<order>(part.u[axis], part.slope_u[axis], k);
  }
  static HWY_INLINE Real right_u(const Part<axes>& part, std::size_t axis, Index k) {
    return right_of<order>(part.u[axis], part.slope_u[axis], k);
  }

  Line<axes>& load(const State& state, const Block& block, double dt) {
    Line<axes>& line = lines_[block.worker];
    line.cells = block.cells;
    line.dt = dt;
    line.E_felt = line.E_along = {block.in(state.Ex)};
    for (std::size_t t = 0; t < tangents; ++t) {
      line.B[t] = {block.in(state.B(polarisations[t].B))};
    }
    if constexpr (axes == 3) {
      line.B_along = {block.in(state.Bx)};
    }
    line.magnetised =
        carries_B_ && (axes == 3 || largest_magnitude({line.B[0].at - Field::ghosts},
                                                      block.cells + 2 * Field::ghosts + 1) > 0);
    for (std::size_t s = 0; s < line.parts.size(); ++s) {
      const Fluid& fluid = state.fluids[s];
      Part<axes>& part = line.parts[s];
      part.n = {block.in(fluid.n)};
      part.p = {part.species->has_energy ? block.in(fluid.p) : nullptr};
      for (std::size_t axis = 0; axis < axes; ++axis) {
        part.q[axis] = {block.in(fluid.q(axis))};
      }
    }
    return line;
  }

  /// 1. Velocities and sound speeds. The weights, in ties-inl.hpp, come next.
  template <class Gas>
  HWY_NOINLINE static void velocities(const Gas gas, Part<axes>& part, Index cells) {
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
      } else {
        const Thermal thermal = gas(part.n[k]);
        part.specific.set(k, thermal.specific_pressure);
        part.sound.set(k, thermal.sound_speed);
      }
    }
  }

  /// 2. At second order, the slopes. Where a step spans about a plasma period, the Runge-Kutta
  /// method lets drifting plasma waves grow slightly, and a little first-order viscosity stops
  /// that. So it is near a cyclotron period, for ions of two kinds that gyrate about each other.
  template <bool thermal>
  HWY_NOINLINE static void reconstruct(Part<axes>& part, const Line<axes>& line) {
    const In n = part.n;
    const double r = line.dt / line.h;
    const double kappa2 = line.dt * part.mobility * line.dt * part.mobility;
    const bool gyrates = line.parts.size() > 2;
    for (Index k = -Field::ghosts, end = line.cells + 2; k < end; k += lanes) {
      const Real resolved = cell_mean(line.resolved, k);
      const Real sound = min(part.sound[k], cell_mean(line.ceiling, k));
      const Real courant = r * ((thermal ? 4.0 : 2.0) * abs(part.u[0][k]) + sound);
      Real kept_across = 1;
      if (gyrates) {
        const Real slow = 1.0 / (1.0 + kappa2 * line.B2_in_cell(k));
        kept_across =
            max(1.0 - 16 * r * r * slow * (1.0 - slow) * part.u[0][k] * part.u[0][k], 0.0);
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
        part.slope_u[axis].set(k,
                               kept_across * slopes.fade *
                                   half_slope(face_jump(u, k), face_jump(u, k + 1), slopes.slack));
      }
    }
  }

  /// p* of the reconstructed states.
  template <class Gas>
  static HWY_INLINE Real edge_pressure(const Gas gas, Part<axes>& part, Real n_left, Real n_right,
                                       Index k) {
    const Real on_left = left_part(n_left, n_right);
    if constexpr (std::is_same_v<Gas, OwnPressure>) {
      const Real left = left_of<order>(part.p, part.slope_p, k) / (part.mass * max(n_left, tiny));
      const Real right =
          right_of<order>(part.p, part.slope_p, k) / (part.mass * max(n_right, tiny));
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

  /// 3. Rusanov's mass flux is the difference of a stream each way. What the two have in common
  /// exchanges momentum and no mass. The fast speed adds to that alone, as mass does not cross B.
  /// The pressure of a species whose sound is not covered may give it a speed far above any signal,
  /// which the implicit stage takes back.
  template <class Gas>
  HWY_NOINLINE void rusanov(const Gas gas, Part<axes>& part, const Line<axes>& line) const {
    const double reach = part.mobility * line.h;
    const double r = line.dt / line.h;
    const In n = part.n;
    const In E = line.E_along;
    const std::array<In, axes> q = part.q;
    const std::array<In, tangents> B = line.B;
    const bool rubs = rubs_;
    const bool magnetised = line.magnetised;
    for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
      const Real on_left = left_part(n[k - 1], n[k]);
      Real n_left = left_of<order>(n, part.slope_n, k);
      Real n_right = right_of<order>(n, part.slope_n, k);
      if constexpr (order == 2) {
        // Reconstructions that cross would let the viscosity pile mass up. They meet instead.
        const Real rises = rise(on_left);
        const Real crossed = 0.5 * rises * max(rises * (n_left - n_right), 0.0);
        n_left -= crossed;
        n_right += crossed;
      }
      const Real u_left = left_u(part, 0, k);
      const Real u_right = right_u(part, 0, k);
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
      Real force = face_mean(n, k) * E[k];
      APEM_UNROLL
      for (std::size_t t = 0; t < tangents; ++t) {
        across = max(across, max(abs(part.u[t + 1][k - 1]), abs(part.u[t + 1][k])));
        force += polarisations[t].sign * face_mean(q[t + 1], k) * B[t][k];
      }
      part.f_n.set(k, flux);
      part.exchange.set(k, exchange);
      part.face_bound.set(k, 2.0 * (mu + across + r * max(own * own - sound * sound, 0.0)));

      const Real jump = n[k] * part.specific[k] - n[k - 1] * part.specific[k - 1];
      part.cell_pressure.set(k,
                             face_pressure(on_left, n[k], part.specific[k - 1], part.specific[k]));
      part.pressure.set(k, edge_pressure(gas, part, n_left, n_right, k));
      part.pressure_jump.set(k, jump);
      part.left_part.set(k, on_left);

      const Real held = held_part(on_left, reach * force, jump, face_mean(n, k), flow);
      // Without its viscous part, the flux must still draw no more from a side than that has.
      const Real without = flux - held * (flux - face_mean(q[0], k));
      part.held.set(k, held);
      part.uphill.set(k, flux - min(max(without, -n_right * mu), n_left * mu));
    }
  }

  /// 4. The viscous flux is Π(f − q̄) less its uphill part, and the expected flux Π(q̄ + that).
  /// Momentum is upwinded on the latter. What reconstruction adds to p* is projected too, to keep
  /// the balance with the field.
  template <class Parts>
  HWY_NOINLINE void project_fluxes(Line<axes>& line, const Parts parts) const {
    const double sustained = sustained_;
    for (Index k = -lanes, end = line.cells + 2; k < end; k += lanes) {
      const Real untied = line.untied[k];
      Real flow_current = -sustained;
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
              rightward * left_u(part, axis, k) - leftward * right_u(part, axis, k);
          part.f_q[axis].set(
              k, axis == 0 ? carried + part.pressure[k] - tied_share * added_pressure : carried);
        }
      }
    }
  }

  /// 5. The rates with which a scheme corrects the mean of q on a face. The mass flux feels the
  /// pressure that the field answers, which is its tied current and what is held up, and feels it
  /// across the face alone. So it does the pressure that drives diffusion. Like every force along
  /// the line, these move a species by only the part α of their due that B and friction leave.
  template <bool rubs, class Parts>
  HWY_NOINLINE static void project_rates(Line<axes>& line, const Parts parts, double tau) {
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

  /// 6. The changes. The plasma feels B where it comes from, or a drift would carry the field along
  /// by an unstable centred difference. All species must feel one B, or each would forbid E along a
  /// direction of its own. So they come from where those that hold the field best do, and one that
  /// is not magnetised adds the force of the B at its own upstream.
  ///
  /// A drift faster than light, which the model allows, resonates with light waves through the
  /// viscosity on uy. There, instead, the viscosity acts on the canonical velocity
  /// uy + (Z/M) ∫ Bz dx, of which those waves have none; and so for uz.
  template <class Parts>
  HWY_NOINLINE void change_cells(Line<axes>& line, const Parts parts, double tau) const {
    const double r = line.dt / line.h;
    const double reach = model_.electrostatic ? 0 : r;
    const double dt = model_.electrostatic ? 0 : line.dt;
    const double lambda = model_.lambda;
    const bool alone = parts.size() == 1;
    const std::array<In, tangents> B = line.B;
    for (Index k = 0, end = line.cells; k < end; k += lanes) {
      Real omega2 = tiny;
      Real upstream = 0;
      APEM_UNROLL
      for (Part<axes>& part : parts) {
        const Real weight = alone ? 1.0 : part.charge * part.mobility * part.n[k];
        part.outruns.set(k, unit_clamp(2 * lambda * abs(part.u[0][k]) - 1.0));
        omega2 += weight;
        upstream += weight * (1.0 - part.outruns[k]) * part.u[0][k];
      }
      upstream = reach * (alone ? upstream : upstream / omega2);
      line.upstream.set(k, upstream);
      const Real turned2 = tau * tau * line.B2_in_cell(k);
      const Real ceiling = cell_mean(line.ceiling, k);
      std::array<Real, tangents> jumps;
      APEM_UNROLL
      for (std::size_t t = 0; t < tangents; ++t) {
        jumps[t] = polarisations[t].sign * dt * unresolved_jump<order>(B[t], k);
      }
      APEM_UNROLL
      for (Part<axes>& part : parts) {
        const Real u = part.u[0][k];
        const Real outruns = part.outruns[k];
        Real pull = 0.5 * outruns * part.n[k] *
                    (abs(u) + (alone ? part.sound[k] : min(part.sound[k], ceiling)));
        if (!alone) {
          pull += part.q[0][k] * ((1.0 - outruns) * r * u - upstream) /
                  (1.0 + part.mobility * part.mobility * turned2);
        }
        pull = part.mobility * pull;
        part.n_change.set(k, -r * cell_jump(part.f_n, k));
        part.q_change[0].set(k, -r * cell_jump(part.f_q[0], k));
        APEM_UNROLL
        for (std::size_t t = 0; t < tangents; ++t) {
          part.q_change[t + 1].set(k, pull * jumps[t] - r * cell_jump(part.f_q[t + 1], k));
        }
        part.speed_bound.set(k, max(part.face_bound[k], part.face_bound[k + 1]));
      }
    }
  }

  /// 7. Sources and forces.
  HWY_NOINLINE static void drive(Part<axes>& part, const Drives::Values& drives, const Block& block,
                                 double dt) {
    const Species& species = *part.species;
    const auto add = [](Row& row, Index k, Real more) HWY_ATTR { row.set(k, row[k] + more); };
    for (Index k = 0; species.source && k < block.cells; k += lanes) {
      const Real born = dt * load_from(drives.source, block, k);
      add(part.n_change, k, born);
      if (species.has_energy) {
        add(part.heat_change, k, species.temperature / (species.gamma - 1) * born);
        add(part.energy_gain, k, species.temperature / (species.gamma - 1) * born);
      }
    }
    for (std::size_t axis = 0; axis < axes; ++axis) {
      for (Index k = 0; species.force.at(axis) && k < block.cells; k += lanes) {
        const Real impulse = dt * load_from(drives.force.at(axis), block, k);
        add(part.q_change[axis], k, part.n[k] * impulse / part.mass);
        add(part.speed_bound, k, 4 / part.mass * abs(impulse));
        if (species.has_energy) {
          add(part.energy_gain, k, part.q[axis][k] * impulse);
        }
      }
    }
  }

  const Model& model_;
  bool carries_B_;
  bool rubs_;
  bool forced_;
  Drives drives_;
  double sustained_ = 0;
  std::vector<Line<axes>> lines_;
};

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
