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
// cannot pay back, or whose solve fails.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/ap2.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <atomic>
#include <numbers>

#include "boundaries.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/induction-inl.hpp"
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
constexpr StageWeights first_stage{.weight = gamma};
/// U₂ felt the old B, so U′ feels B extrapolated until the weighted mean is that of mid-step.
constexpr StageWeights last_stage{d / gamma, 1 - d, reuse, 1 / (2 * gamma * gamma)};

/// Trouble that involves less than this many vacuum densities is mended where it is.
constexpr double negligible = 1000;
/// The part of the total energy that rounding may seem to make in a step.
constexpr double rounding = 1e-14;

template <std::size_t axes>
class Ap2 final : public Scheme {
 public:
  Ap2(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.shape(), execution.threads),
        work_(blocks_.workers()),
        transport_(model, blocks_),
        lorentz_(LorentzStage::make(model, blocks_, execution)),
        heating_(Heating::make(model, blocks_, execution.kernel)),
        induction_(model, blocks_, heating_.get()),
        fallback_(model, execution),
        known_(model.species.size(), LorentzStage::Known(model)),
        carried_(model.species.size(), {face_fields(model.grid), Field(model.grid.shape())}),
        displacement_(cell_fields(model.grid)),
        carried_displacement_(displacement_) {}

  StepReport advance(const State& now, double dt, State& next) override {
    return advance_tapered(now, dt, dt, next);
  }

  /// How a solenoidal current is shared between the field and the plasma depends on the step. A
  /// taper must not change that, or E would have to make up the difference. A line has none.
  StepReport advance_tapered(const State& now, double dt, double usual_dt, State& next) override {
    StepReport report = step(now, dt, model_.grid.is_plane() ? usual_dt / dt : 1, next);
    lorentz_->account(report);
    if (!report.failure.empty()) {
      const int spent = report.iterations;
      report = fallback_.replace(now, dt, next);
      report.iterations += spent;
    }
    return report;
  }

 private:
  using Trouble = LocalFallback::Trouble;

  /// What the last stage needs of X(U).
  struct Carried {
    std::array<Field, 2> flux;
    Field speed_bound;
  };

  struct Work {
    Row margin;
    std::array<Row, axes> u;
  };

  StepReport step(const State& now, double dt, double stretch, State& next) {
    const double tau = gamma * dt;
    const auto solve = [&](double time) {
      LorentzStage::KnownFields fields =
          induction_.finish(transport_, dt, {&displacement_.front(), &displacement_.back()});
      fields.stretch = stretch;
      const double outer_current = lorentz_->solve(known_, fields, tau, time, next);
      if (heating_) {
        heating_->add_stage(known_, fields, next, tau);
      }
      return outer_current;
    };
    troubled_ = false;
    transport_.begin_step(now.time, dt, stretch);
    transport_.look_at(now, dt, tau, *lorentz_);
    induction_.begin(now, now, first_stage);
    blocks_.each([&](const Block& block) HWY_ATTR { predict_stage(dt, block); });
    const double first_current = solve(now.time + tau);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      std::swap(known_[s].n, next.fluids[s].n);
    }
    if (heating_) {
      heating_->predict(now, next);
    }
    next.time = now.time + tau;
    fill_ghosts(model_, next);

    transport_.look_at(next, dt, tau, *lorentz_);
    induction_.begin(now, next, last_stage);
    blocks_.each([&](const Block& block) HWY_ATTR { predict_end(now, first_current, dt, block); });
    const double outer_current = solve(now.time + dt);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      if (model_.species[s].has_energy) {
        hand_back_momentum<axes>(model_.grid, next.fluids[s], known_[s]);
      }
    }
    Extremes found = finish(now, dt, next);
    if (found.finite && found.min_density < 0) {
      limit_outflow(model_, now, tau, known_, next);
      found = finish(now, dt, next);
    }
    if (!found.finite || (troubled_ && !fallback_.can_mend())) {
      return fallback_.replace(now, dt, next);
    }
    StepReport report =
        troubled_ ? fallback_.mend(now, dt, tau, known_, heating_.get(), next) : StepReport{};
    count_inflow(model_.grid, now, tau, known_, transport_.drives(), dt, next);
    const double made =
        heating_
            ? heating_->close(now, known_, tau, {outer_current, lorentz_->sustained_charge()}, next)
            : 0;
    if (made > 0 && made > rounding * total_energy(model_, now)) {
      return fallback_.replace(now, dt, next);
    }
    report.extremes = troubled_ || heating_ ? survey_all(model_, next, blocks_) : found;
    return report;
  }

  /// 1. All of U₂ but its own implicit rate.
  void predict_stage(double dt, const Block& block) {
    const double tau = gamma * dt;
    const Line<axes>& line = transport_.evaluate(block);
    const double lambda2 = model_.lambda * model_.lambda;
    transport_.for_axes(line, block,
                        [&](std::size_t axis, const auto E, const auto current) HWY_ATTR {
                          const Out displacement{block.in(displacement_[axis])};
                          const Out carried{block.in(carried_displacement_[axis])};
                          for (Index k = 0, end = block.cells; k < end; k += lanes) {
                            const Real old = lambda2 * E(k);
                            const Real viscous = current(k);
                            displacement.set(k, old - tau * viscous);
                            carried.set(k, (1 - reuse) * old - (d - reuse * gamma) * dt * viscous);
                          }
                        });
    induction_.follow(line, block);
    const auto predict_face = [dt, tau](const auto& rates, Index k, Out flux,
                                        Out carried) HWY_ATTR {
      flux.set(k, rates.viscous[k] + tau * (rates.compact_rate[k] - rates.neutral_rate[k]));
      carried.set(
          k, (d / gamma - reuse) * rates.viscous[k] + (1 - 2 * d) * dt * rates.neutral_rate[k]);
    };
    for (std::size_t s = 0; s < known_.size(); ++s) {
      const Part<axes>& part = line.parts[s];
      const KnownOut<axes> known(block, known_[s]);
      const Out carried_flux{block.in(carried_[s].flux[0])};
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
        predict_face(part, k, known.flux, carried_flux);
        speed_bound.set(k, speed);
        margin.set(k, raw_n - n);
      }
      transport_.for_y_rates(s, block, [&](const Block& faces, const FaceRates rates) HWY_ATTR {
        for (Index k = 0; k < faces.cells; k += lanes) {
          predict_face(rates, k, {faces.in(known_[s].flux[1])}, {faces.in(carried_[s].flux[1])});
        }
      });
      // Such a cell's velocity in U₂ means nothing, and the next fluxes would pass it on.
      check(s, margin, block, Trouble::with_neighbours);
    }
    pass_approaches(line, block, known_);
    if (heating_) {
      add_transport(transport_, line, block, 0, gamma, heating_->accounts);
    }
  }

  /// 2. All of U′ but its own implicit rate. The last solve finds the outer current of the whole
  /// step, so U₂'s is taken out.
  void predict_end(const State& now, double outer_current, double dt, const Block& block) {
    const Line<axes>& line = transport_.evaluate(block);
    const double lambda2 = model_.lambda * model_.lambda;
    transport_.for_axes(
        line, block, [&](std::size_t axis, const auto E, const auto current) HWY_ATTR {
          const In carried{block.in(carried_displacement_[axis])};
          const Out displacement{block.in(displacement_[axis])};
          for (Index k = 0, end = block.cells; k < end; k += lanes) {
            displacement.set(k, carried[k] + reuse * (lambda2 * E(k) - outer_current) -
                                    (1 - d) * dt * current(k));
          }
        });
    induction_.follow(line, block);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      predict_fluid(s, now.fluids[s], line, block);
    }
    pass_approaches(line, block, known_);
    if (heating_) {
      add_transport(transport_, line, block, d / gamma, 1 - d, heating_->accounts);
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
    const In carried_flux{block.in(carried_[s].flux[0])};
    const auto predict_face = [dt](const auto& rates, Index k, Out flux, In carried) HWY_ATTR {
      flux.set(k, carried[k] + reuse * flux[k] +
                      (1 - d) * (1 / gamma * rates.viscous[k] - dt * rates.neutral_rate[k]) +
                      gamma * dt * rates.compact_rate[k]);
    };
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
      predict_face(part, k, known.flux, carried_flux);
    }
    transport_.for_y_rates(s, block, [&](const Block& faces, const FaceRates rates) HWY_ATTR {
      for (Index k = 0; k < faces.cells; k += lanes) {
        predict_face(rates, k, {faces.in(known_[s].flux[1])}, {faces.in(carried_[s].flux[1])});
      }
    });
    check(s, margin, block);
  }

  /// 3. The density. If it is below half of that which took the force, the velocity is suspect.
  /// With an energy equation momentum must follow the true flux, or a fast flow would make heat of
  /// the difference.
  Extremes finish(const State& now, double dt, State& next) {
    return blocks_.survey([&](const Block& block, Extremes& found) HWY_ATTR {
      const Grid& grid = model_.grid;
      Row& margin = work_[block.worker].margin;
      for (std::size_t s = 0; s < known_.size(); ++s) {
        const KnownOut<axes> known(block, known_[s]);
        const Out new_n{block.in(next.fluids[s].n)};
        const In old_n =
            with_births(now.fluids[s].n, transport_.drives()[s].source, dt, block, new_n);
        with_dimension(grid, [&](auto planar) HWY_ATTR {
          const Outflow<planar> moved(grid, block, known_[s].flux, gamma * dt);
          if (model_.species[s].has_energy) {
            remap<axes, planar>(model_.species[s], known, old_n,
                                {moved, {grid, block, heating_->accounts.species[s].expected}},
                                block, work_[block.worker].u, next.fluids[s]);
          } else {
            move_mass(s, old_n, moved, block, next.fluids[s]);
          }
        });
        for (Index k = 0, end = block.cells; k < end; k += lanes) {
          margin.set(k, 2.0 * new_n[k] - known.n[k]);
        }
        check(s, margin, block);
      }
      heating_ ? survey_densities(next, block, found) : survey_cells(model_, next, block, found);
    });
  }

  /// Momentum stays, but for a cell that keeps under half its mass.
  template <bool planar>
  void move_mass(std::size_t s, In old_n, const Outflow<planar> moved, const Block& block,
                 Fluid& next) {
    const KnownOut<axes> known(block, known_[s]);
    const Out new_n{block.in(next.n)};
    const auto q = fluxes_in<axes, Out>(block, next);
    const VacuumDamping damping(model_.species[s]);
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real n = old_n[k] - moved[k];
      const Real held = max(n, 0.0);
      const Real kept = damping(held) * min(2.0 * held / max(known.n[k], tiny), 1.0);
      new_n.set(k, n);
      APEM_UNROLL
      for (std::size_t axis = 0; axis < axes; ++axis) {
        q[axis].set(k, kept * q[axis][k]);
      }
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
  Induction<2, axes> induction_;
  LocalFallback fallback_;
  std::vector<LorentzStage::Known> known_;
  std::vector<Carried> carried_;
  std::array<Field, 2> displacement_, carried_displacement_;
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
