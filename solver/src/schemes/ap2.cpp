// A second-order AP scheme: the IMEX Runge-Kutta method ARS(2,2,2) of Ascher, Ruuth and Spiteri,
// with ambipolar transport (transport-inl.hpp) explicit, and the Lorentz force and Maxwell's
// equations (lorentz_stage.hpp) implicit. With X the explicit rate and I the implicit one,
//
//     U₂ = U + γ δ (X(U) + I(U₂))                                      γ = 1 − 1/√2
//     U′ = U + δ (d X(U) + (1 − d) X(U₂) + (1 − γ) I(U₂) + γ I(U′))    d = 1 − 1/(2γ).
//
// The mean of qx in the mass flux is implicit, and the rest of that flux explicit. The density and
// B in the force are predicted, so each stage is linear. The new density comes from exactly the
// flux that Ampère's law takes, so Gauss's law holds. Energy is summed with the same weights
// (heating.hpp).
//
// Weakness: d < 0, so a step may nearly empty a cell or overshoot its velocity. Where that happens
// to a cell that is not as good as vacuum, ap-robust's step replaces it there
// (local_fallback.hpp). It replaces the whole of a step that makes energy which heat and flow
// cannot pay back.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/ap2.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <atomic>
#include <numbers>

#include "boundaries.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/local_fallback.hpp"
#include "schemes/lorentz_stage.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/remap-inl.hpp"
#include "schemes/shipped.hpp"
#include "schemes/transport-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

constexpr double gamma = 1 - 1 / std::numbers::sqrt2;
constexpr double d = 1 - 1 / (2 * gamma);
/// The weight in U′ of what the first implicit solve changed.
constexpr double reuse = (1 - gamma) / gamma;

/// Trouble that involves less than this many vacuum densities is mended where it is.
constexpr double negligible = 1000;
/// The part of the total energy that rounding may seem to make in a step.
constexpr double rounding = 1e-14;

template <std::size_t axes>
class Ap2 final : public Scheme {
 public:
  Ap2(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.cells, execution.threads),
        work_(blocks_.workers()),
        transport_(model, blocks_),
        lorentz_(LorentzStage::make(model, blocks_, execution.kernel)),
        heating_(Heating::make(model, blocks_, execution.kernel)),
        fallback_(model, execution),
        known_(model.species.size(), LorentzStage::Known(model)),
        carried_(model.species.size(), {Field(model.grid.cells + 1), Field(model.grid.cells)}),
        displacement_(model.grid.cells),
        carried_displacement_(model.grid.cells),
        known_E_(tangent_fields(model, model.grid.cells)),
        known_B_(tangent_fields(model, model.grid.cells + 1)),
        felt_(known_E_) {}

  StepReport advance(const State& now, double dt, State& next) override {
    const double tau = gamma * dt;
    const auto solve = [&](const Field& Ey, const Field& Ez, double time, double keep) {
      const double outer_current = lorentz_->solve(known_,
                                                   {now,
                                                    transport_.drives(),
                                                    displacement_,
                                                    {&Ey, &Ez},
                                                    {&known_B_.front(), &known_B_.back()},
                                                    felt_},
                                                   tau, time, next);
      if (heating_) {
        heating_->add_stage(known_, next, displacement_, tau, keep);
      }
      return outer_current;
    };
    troubled_ = false;
    transport_.begin_step(now.time, dt);
    transport_.look_at(now, dt);
    blocks_.each([&](const Block& block) HWY_ATTR { predict_stage(now, dt, block); });
    const double first_current = solve(now.Ey, now.Ez, now.time + tau, 0);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      std::swap(known_[s].n, next.fluids[s].n);
    }
    if (heating_) {
      heating_->predict(now, next);
    }
    next.time = now.time + tau;
    fill_ghosts(model_, next);

    transport_.look_at(next, dt);
    blocks_.each([&](const Block& block)
                     HWY_ATTR { predict_end(now, next, first_current, dt, block); });
    const double outer_current = solve(known_E_.front(), known_E_.back(), now.time + dt, reuse);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      if (model_.species[s].has_energy) {
        hand_back_momentum<axes>(model_.grid, next.fluids[s], known_[s]);
      }
    }
    Extremes found = finish(now, dt, next);
    if (found.finite && found.min_density < 0) {
      limit_outflow(model_, now, tau, known_, next.Ex);
      found = finish(now, dt, next);
    }
    if (!found.finite || (troubled_ && !fallback_.can_mend())) {
      return fallback_.replace(now, dt, next);
    }
    if (troubled_) {
      fallback_.mend(now, dt, tau, known_, heating_.get(), next);
    }
    count_inflow(now, tau, known_, transport_.drives(), dt, next);
    const double made = heating_ ? heating_->close(now, known_, tau, outer_current, next) : 0;
    if (made > 0 && made > rounding * total_energy(model_, now)) {
      return fallback_.replace(now, dt, next);
    }
    return {.extremes = troubled_ || heating_ ? survey_all(model_, next, blocks_) : found,
            .fell_back = troubled_};
  }

 private:
  using Trouble = LocalFallback::Trouble;
  static constexpr std::size_t tangents = axes - 1;

  /// What the last stage needs of X(U).
  struct Carried {
    Field flux;
    Field speed_bound;
  };

  struct Work {
    Row B, B_slope, resistive, margin;
    std::array<Row, axes> u;
  };

  /// 1. All of U₂ but its own implicit rate.
  void predict_stage(const State& now, double dt, const Block& block) {
    const double tau = gamma * dt;
    const Line<axes>& line = transport_.evaluate(now, block, dt, tau);
    const double lambda2 = model_.lambda * model_.lambda;
    const Out displacement{block.in(displacement_)};
    const Out carried_displacement{block.in(carried_displacement_)};
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real old = lambda2 * cell_mean(line.E_felt, k);
      const Real viscous = cell_mean(line.viscous_current, k);
      displacement.set(k, old - tau * viscous);
      carried_displacement.set(k, (1 - reuse) * old - (d - reuse * gamma) * dt * viscous);
    }
    for (std::size_t t = 0; t < tangents; ++t) {
      const In B = line.B[t];
      const In resistive = resist(line, t, block, 0, gamma);
      const Out known_B{block.in(known_B_[t])};
      const Out felt{block.in(felt_[t])};
      const double r = tau / line.h;
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        known_B.set(k, B[k] - r * face_jump(resistive, k));
        felt.set(k, felt_B<2>(B, k, line.upstream[k]));
      }
    }
    for (std::size_t s = 0; s < known_.size(); ++s) {
      const Part<axes>& part = line.parts[s];
      const KnownOut<axes> known(block, known_[s]);
      const Out carried_flux{block.in(carried_[s].flux)};
      const Out speed_bound{block.in(carried_[s].speed_bound)};
      const Changes changes(line, part);
      const auto q = part.q;
      Row& margin = work_[block.worker].margin;
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        const Change<axes> change = changes[k];
        const Real raw_n = part.n[k] + gamma * change.n;
        const Real n = max(raw_n, least_kept * part.n[k]);
        const Real speed = change.speed_bound;
        known.n.set(k, n);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          known.q[axis].set(k, bounded(q[axis][k] + gamma * change.q[axis], n, speed));
        }
        known.flux.set(k, part.viscous[k] + tau * (part.compact_rate[k] - part.neutral_rate[k]));
        carried_flux.set(
            k, (d / gamma - reuse) * part.viscous[k] + (1 - 2 * d) * dt * part.neutral_rate[k]);
        speed_bound.set(k, speed);
        margin.set(k, raw_n - n);
      }
      // Such a cell's velocity in U₂ means nothing, and the next fluxes would pass it on.
      check(s, margin, block, Trouble::with_neighbours);
    }
    pass_approaches(line, block, known_);
    if (heating_) {
      add_transport(line, block, 0, gamma, heating_->accounts);
    }
  }

  /// 2. All of U′ but its own implicit rate. U₂ felt the old B, so U′ feels B extrapolated until
  /// the weighted mean is that of mid-step. The last solve finds the outer current of the whole
  /// step, so U₂'s is taken out.
  void predict_end(const State& now, const State& stage, double outer_current, double dt,
                   const Block& block) {
    const Line<axes>& line = transport_.evaluate(stage, block, dt, gamma * dt);
    const double lambda2 = model_.lambda * model_.lambda;
    const In carried_displacement{block.in(carried_displacement_)};
    const Out displacement{block.in(displacement_)};
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      displacement.set(k, carried_displacement[k] +
                              reuse * (lambda2 * cell_mean(line.E_felt, k) - outer_current) -
                              (1 - d) * dt * cell_mean(line.viscous_current, k));
    }
    for (std::size_t t = 0; t < tangents; ++t) {
      const In old_B{block.in(now.B(polarisations[t].B))};
      const Out B{work_[block.worker].B.data()};
      extrapolate(old_B, line.B[t], 1 / (2 * gamma * gamma), -lanes, block.cells + 3, B);
      extrapolate({block.in(now.E(t + 1))}, {block.in(stage.E(t + 1))}, reuse, 0, block.cells,
                  {block.in(known_E_[t])});
      const In resistive = resist(line, t, block, d / gamma, 1 - d);
      const Out known_B{block.in(known_B_[t])};
      const Out felt{block.in(felt_[t])};
      const double r = dt / line.h;
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        known_B.set(k, old_B[k] + d / gamma * (known_B[k] - old_B[k]) -
                           (1 - d) * r * face_jump(resistive, k) +
                           reuse * (line.B[t][k] - known_B[k]));
        felt.set(k, felt_B<2>(B, k, line.upstream[k]));
      }
    }
    for (std::size_t s = 0; s < known_.size(); ++s) {
      predict_fluid(s, now.fluids[s], line, block);
    }
    pass_approaches(line, block, known_);
    if (heating_) {
      add_transport(line, block, d / gamma, 1 - d, heating_->accounts);
    }
  }

  /// The flux is kept divided by γ, as the solve lasts γ δ.
  void predict_fluid(std::size_t s, const Fluid& now, const Line<axes>& line, const Block& block) {
    const Part<axes>& part = line.parts[s];
    const Changes changes(line, part);
    const double dt = line.dt;
    const KnownOut<axes> known(block, known_[s]);
    const In old_n{block.in(now.n)};
    const auto old_q = fluxes_in<axes, In>(block, now);
    const In carried_flux{block.in(carried_[s].flux)};
    const In speed_bound{block.in(carried_[s].speed_bound)};
    Row& margin = work_[block.worker].margin;
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      const Change<axes> change = changes[k];
      const auto transported = [&](In old, In first, Real second) HWY_ATTR {
        return old[k] + d / gamma * (first[k] - old[k]) + (1 - d) * second;
      };
      const Real raw_n = transported(old_n, part.n, change.n);
      const Real n = max(raw_n, least_kept * max(old_n[k], part.n[k]));
      const Real speed = max(speed_bound[k], change.speed_bound);
      Real largest = 0;
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        const Real q = transported(old_q[axis], known.q[axis], change.q[axis]);
        largest = max(largest, abs(q));
        known.q[axis].set(k, bounded(q, n, speed) + reuse * (part.q[axis][k] - known.q[axis][k]));
      }
      margin.set(k, min(raw_n - n, n - largest / (speed + tiny)));
      known.n.set(k, n);
      known.flux.set(k, carried_flux[k] + reuse * known.flux[k] +
                            (1 - d) * (1 / gamma * part.viscous[k] - dt * part.neutral_rate[k]) +
                            gamma * dt * part.compact_rate[k]);
    }
    check(s, margin, block);
  }

  /// B's own viscosity, as a flux in Faraday's law, in the block's cells and one more each side.
  /// Nothing else limits B, and it would ring behind a shock.
  In resist(const Line<axes>& line, std::size_t t, const Block& block, double keep, double weight) {
    Row& flux = work_[block.worker].resistive;
    if (!line.magnetised) {
      std::fill_n(flux.data() - 1, block.cells + 2, 0.0);
    } else {
      const In B = line.B[t];
      Row& slope = work_[block.worker].B_slope;
      for (Index k = -1, end = block.cells + 2; k < end; k += lanes) {
        slope.set(k, half_slope(cell_jump(B, k - 1), cell_jump(B, k), 1e-5 * line.B_size(k)));
      }
      for (Index k = -1, end = block.cells + 1; k < end; k += lanes) {
        flux.set(k, -0.5 * cell_mean(line.alfven, k) * (cell_jump(B, k) - slope[k] - slope[k + 1]));
      }
    }
    for (Index k = 0; heating_ && k < block.cells; k += lanes) {
      accumulate(heating_->accounts.resistive[t], block, k, keep,
                 polarisations[t].sign * weight * line.dt * flux[k]);
    }
    return flux;
  }

  /// 3. The density. If it is below half of that which took the force, the velocity is suspect.
  /// With an energy equation momentum must follow the true flux, or a fast flow would make heat of
  /// the difference.
  Extremes finish(const State& now, double dt, State& next) {
    return blocks_.survey([&](const Block& block, Extremes& found) HWY_ATTR {
      const double r = gamma * dt / model_.grid.h();
      Row& margin = work_[block.worker].margin;
      for (std::size_t s = 0; s < known_.size(); ++s) {
        const KnownOut<axes> known(block, known_[s]);
        const Out new_n{block.in(next.fluids[s].n)};
        const In old_n =
            with_births(now.fluids[s].n, transport_.drives()[s].source, dt, block, new_n);
        if (model_.species[s].has_energy) {
          remap(model_.species[s], known, old_n,
                {r, {block.in(heating_->accounts.species[s].expected)}, 1}, block,
                work_[block.worker].u, next.fluids[s]);
        } else {
          move_mass(s, old_n, r, block, next.fluids[s]);
        }
        for (Index k = 0, end = block.cells; k < end; k += lanes) {
          margin.set(k, 2.0 * new_n[k] - known.n[k]);
        }
        check(s, margin, block);
      }
      heating_ ? survey_densities(next, block, found) : survey_cells(model_, next, block, found);
    });
  }

  /// Momentum stays, but for a cell that keeps under half its mass.
  void move_mass(std::size_t s, In old_n, double r, const Block& block, Fluid& next) {
    const KnownOut<axes> known(block, known_[s]);
    const Out new_n{block.in(next.n)};
    const auto q = fluxes_in<axes, Out>(block, next);
    const VacuumDamping damping(model_.species[s]);
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real n = old_n[k] - r * cell_jump(known.flux, k);
      const Real held = max(n, 0.0);
      const Real kept = damping(held) * min(2.0 * held / max(known.n[k], tiny), 1.0);
      new_n.set(k, n);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        q[axis].set(k, kept * q[axis][k]);
      }
    }
  }

  static void extrapolate(In old, In stage, double weight, Index begin, Index end, Out result) {
    for (Index k = begin; k < end; k += lanes) {
      result.set(k, old[k] + weight * (stage[k] - old[k]));
    }
  }

  /// A negative margin is the density that a cell lacks.
  void check(std::size_t s, In margin, const Block& block, Trouble trouble = Trouble::alone) {
    const double tolerated = -negligible * model_.species[s].vacuum_density;
    if (least_of(margin, block.cells) < tolerated) {
      troubled_.store(true, std::memory_order_relaxed);
      for (Index k = 0; k < block.cells; ++k) {
        if (margin.at[k] < tolerated) {
          fallback_.mark(block.start + k, trouble);
        }
      }
    }
  }

  const Model& model_;
  Blocks blocks_;
  std::vector<Work> work_;
  Transport<2, axes> transport_;
  std::unique_ptr<LorentzStage> lorentz_;
  std::unique_ptr<Heating> heating_;
  LocalFallback fallback_;
  std::vector<LorentzStage::Known> known_;
  std::vector<Carried> carried_;
  Field displacement_;
  Field carried_displacement_;
  std::array<Field, 2> known_E_, known_B_, felt_;
  std::atomic<bool> troubled_ = false;
};

}  // namespace

std::unique_ptr<Scheme> make_ap2(const Model& model, Execution execution) {
  if (model.three_components) {
    return std::make_unique<Ap2<3>>(model, execution);
  }
  return std::make_unique<Ap2<2>>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

SchemeInfo ap2_scheme() {
  return {.name = "ap2",
          .summary = "second-order AP, which falls back on ap-robust where it must (the default)",
          .order = 2,
          .asymptotic_preserving = true,
          .takes_vacuum = true,
          .retakes_steps = true,
          .default_cfl = 0.45,
          .step_limit = bulk_step_limit,
          .make =
              [](const Model& model, Execution execution) {
                return APEM_KERNEL(execution.kernel, make_ap2)(model, execution);
              },
          .takes = all_features(),
          .tapers_steps = true};
}

}  // namespace apem
#endif
