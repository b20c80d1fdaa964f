// A second-order AP scheme: the IMEX Runge-Kutta method ARS(2,2,2) of Ascher, Ruuth and Spiteri,
// with ambipolar transport (transport-inl.hpp) explicit, and the Lorentz force and Maxwell's
// equations (lorentz_stage.hpp) implicit. With X the explicit rate and I the implicit one,
//
//     U₂ = U + γ δ (X(U) + I(U₂))                                      γ = 1 − 1/√2
//     U′ = U + δ (d X(U) + (1 − d) X(U₂) + (1 − γ) I(U₂) + γ I(U′))    d = 1 − 1/(2γ).
//
// The mean of qx in the mass flux is implicit, and the rest of that flux explicit. The density and
// Bz in the force are predicted, so each stage is linear. The new density comes from exactly the
// flux that Ampère's law takes, so Gauss's law holds.
//
// Weakness: d < 0, so a step may nearly empty a cell or overshoot its velocity. Where that happens
// to a cell that is not as good as vacuum, ap-robust's step replaces it there
// (local_fallback.hpp).

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/ap2.cpp"
#include "kernels/each_target.hpp"

#include <atomic>
#include <numbers>

#include "boundaries.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/local_fallback.hpp"
#include "schemes/lorentz_stage.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/prediction-inl.hpp"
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

class Ap2 final : public Scheme {
 public:
  Ap2(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.cells, execution.threads),
        work_(blocks_.workers()),
        transport_(model, blocks_),
        lorentz_(LorentzStage::make(model, blocks_, execution.kernel)),
        fallback_(model, execution),
        known_Ey_(model.grid.cells),
        known_Bz_(model.grid.cells + 1) {
    const Index cells = model.grid.cells;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      known_.emplace_back(cells);
      carried_.push_back({Field(cells + 1), Field(cells)});
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    troubled_ = false;
    blocks_.each([&](const Block& block) HWY_ATTR { predict_stage(now, dt, block); });
    lorentz_->solve(known_, {now.Ex, now.Ey, known_Bz_}, gamma * dt, now.time + gamma * dt, next);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      std::swap(known_[s].n, next.fluids[s].n);
    }
    fill_ghosts(model_.grid, next);

    blocks_.each([&](const Block& block) HWY_ATTR { predict_end(now, next, dt, block); });
    lorentz_->solve(known_, {now.Ex, known_Ey_, known_Bz_}, gamma * dt, now.time + dt, next);
    Extremes found = finish(now, dt, next);
    if (found.finite && found.min_density < 0) {
      limit_outflow(model_, now, gamma * dt, known_, next.Ex);
      found = finish(now, dt, next);
    }
    if (!found.finite) {
      return fallback_.replace(now, dt, next);
    }
    if (troubled_) {
      fallback_.mend(now, dt, gamma * dt, known_, next);
    }
    count_inflow(now, gamma * dt, known_, next);
    return {.extremes = troubled_ ? std::nullopt : std::optional(found), .fell_back = troubled_};
  }

 private:
  /// What the last stage needs of X(U).
  struct Carried {
    Field flux;
    Field speed_bound;
  };

  struct Work {
    Row Bz, margin;
  };

  /// 1. All of U₂ but its own implicit rate.
  void predict_stage(const State& now, double dt, const Block& block) {
    const auto parts = transport_.evaluate(now, block, dt, gamma * dt);
    const In Bz{block.in(now.Bz)};
    const double tau = gamma * dt;
    const double r = dt / model_.grid.h();
    const In resistive = transport_.resistive_Ey(now, block);
    const Out known_Bz{block.in(known_Bz_)};
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      known_Bz.set(k, Bz[k] - gamma * r * face_jump(resistive, k));
    }
    for (std::size_t s = 0; s < known_.size(); ++s) {
      const auto& part = parts[s];
      const KnownOut known(block, known_[s]);
      const Out carried_flux{block.in(carried_[s].flux)};
      const Out speed_bound{block.in(carried_[s].speed_bound)};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        const Real n = max(part.n[k] - gamma * r * cell_jump(part.f_n, k), least_kept * part.n[k]);
        const Real speed = max(part.speed_bound[k], part.speed_bound[k + 1]);
        known.n.set(k, n);
        known.qx.set(k, bounded(part.qx[k] - gamma * r * cell_jump(part.f_qx, k), n, speed));
        known.qy.set(k, bounded(part.qy[k] + gamma * part.qy_change[k], n, speed));
        known.theta.set(k, tau * part.mobility * felt_Bz<2>(Bz, k, part.upstream[k]));
        known.flux.set(k, part.viscous[k] + tau * (part.compact_rate[k] - part.neutral_rate[k]));
        carried_flux.set(
            k, (d / gamma - reuse) * part.viscous[k] + (1 - 2 * d) * dt * part.neutral_rate[k]);
        speed_bound.set(k, speed);
      }
    }
  }

  /// 2. All of U′ but its own implicit rate. The flux is kept divided by γ, as the solve lasts γ δ.
  /// U₂ felt the old Bz, so U′ feels Bz extrapolated until the weighted mean is that of mid-step.
  void predict_end(const State& now, const State& stage, double dt, const Block& block) {
    const Out Bz{work_[block.worker].Bz.data()};
    extrapolate({block.in(now.Bz)}, {block.in(stage.Bz)}, 1 / (2 * gamma * gamma), -lanes,
                block.cells + 3, Bz);
    extrapolate({block.in(now.Ey)}, {block.in(stage.Ey)}, reuse, 0, block.cells,
                {block.in(known_Ey_)});

    const auto parts = transport_.evaluate(stage, block, dt, gamma * dt);
    const double tau = gamma * dt;
    const double r = dt / model_.grid.h();
    const In resistive = transport_.resistive_Ey(stage, block);
    const In old_Bz{block.in(now.Bz)};
    const In stage_Bz{block.in(stage.Bz)};
    const Out known_Bz{block.in(known_Bz_)};
    for (Index k = 0, end = block.faces(); k < end; k += lanes) {
      known_Bz.set(k, old_Bz[k] + d / gamma * (known_Bz[k] - old_Bz[k]) -
                          (1 - d) * r * face_jump(resistive, k) +
                          reuse * (stage_Bz[k] - known_Bz[k]));
    }
    Row& margin = work_[block.worker].margin;
    for (std::size_t s = 0; s < known_.size(); ++s) {
      const auto& part = parts[s];
      const KnownOut known(block, known_[s]);
      const In old_n{block.in(now.fluids[s].n)};
      const In old_qx{block.in(now.fluids[s].qx)};
      const In old_qy{block.in(now.fluids[s].qy)};
      const In carried_flux{block.in(carried_[s].flux)};
      const In speed_bound{block.in(carried_[s].speed_bound)};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        const auto transported = [&](In old, In first, Real change) HWY_ATTR {
          return old[k] + d / gamma * (first[k] - old[k]) + (1 - d) * change;
        };
        const Real raw_n = transported(old_n, part.n, -r * cell_jump(part.f_n, k));
        const Real qx = transported(old_qx, known.qx, -r * cell_jump(part.f_qx, k));
        const Real qy = transported(old_qy, known.qy, part.qy_change[k]);
        const Real n = max(raw_n, least_kept * max(old_n[k], part.n[k]));
        const Real speed = max(speed_bound[k], max(part.speed_bound[k], part.speed_bound[k + 1]));
        margin.set(k, min(raw_n - n, n - max(abs(qx), abs(qy)) / (speed + tiny)));
        known.n.set(k, n);
        known.qx.set(k, bounded(qx, n, speed) + reuse * (part.qx[k] - known.qx[k]));
        known.qy.set(k, bounded(qy, n, speed) + reuse * (part.qy[k] - known.qy[k]));
        known.theta.set(k, tau * part.mobility * felt_Bz<2>(Bz, k, part.upstream[k]));
        known.flux.set(k, carried_flux[k] + reuse * known.flux[k] +
                              (1 - d) * (1 / gamma * part.viscous[k] - dt * part.neutral_rate[k]) +
                              tau * part.compact_rate[k]);
      }
      check(s, margin, block);
    }
  }

  /// 3. The density. If it is below half of that which took the force, the velocity is suspect.
  Extremes finish(const State& now, double dt, State& next) {
    return blocks_.survey([&](const Block& block, Extremes& found) HWY_ATTR {
      const double r = gamma * dt / model_.grid.h();
      Row& margin = work_[block.worker].margin;
      for (std::size_t s = 0; s < known_.size(); ++s) {
        const KnownOut known(block, known_[s]);
        const In old_n{block.in(now.fluids[s].n)};
        const Out new_n{block.in(next.fluids[s].n)};
        const Out qx{block.in(next.fluids[s].qx)};
        const Out qy{block.in(next.fluids[s].qy)};
        const VacuumDamping damping(model_.species[s]);
        for (Index k = 0, end = block.cells; k < end; k += lanes) {
          const Real n = old_n[k] - r * cell_jump(known.flux, k);
          const Real held = max(n, 0.0);
          const Real kept = damping(held) * min(2.0 * held / max(known.n[k], tiny), 1.0);
          margin.set(k, 2.0 * n - known.n[k]);
          new_n.set(k, n);
          qx.set(k, kept * qx[k]);
          qy.set(k, kept * qy[k]);
        }
        check(s, margin, block);
      }
      survey_cells(model_, next, block, found);
      survey_fast_wave(model_, next, block, found);
    });
  }

  static void extrapolate(In old, In stage, double weight, Index begin, Index end, Out result) {
    for (Index k = begin; k < end; k += lanes) {
      result.set(k, old[k] + weight * (stage[k] - old[k]));
    }
  }

  /// A negative margin is the density that a cell lacks.
  void check(std::size_t s, In margin, const Block& block) {
    Real worst = last_vector(margin, block.cells);
    for (Index k = 0; k + lanes <= block.cells; k += lanes) {
      worst = min(worst, margin[k]);
    }
    const double tolerated = -negligible * model_.species[s].vacuum_density;
    if (least(worst) < tolerated) {
      troubled_.store(true, std::memory_order_relaxed);
      for (Index k = 0; k < block.cells; ++k) {
        if (margin.at[k] < tolerated) {
          fallback_.mark(block.start + k);
        }
      }
    }
  }

  const Model& model_;
  Blocks blocks_;
  std::vector<Work> work_;
  Transport<2> transport_;
  std::unique_ptr<LorentzStage> lorentz_;
  LocalFallback fallback_;
  std::vector<LorentzStage::Known> known_;
  std::vector<Carried> carried_;
  Field known_Ey_;
  Field known_Bz_;
  std::atomic<bool> troubled_ = false;
};

}  // namespace

std::unique_ptr<Scheme> make_ap2(const Model& model, Execution execution) {
  return std::make_unique<Ap2>(model, execution);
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
          .make = [](const Model& model, Execution execution) {
            return APEM_KERNEL(execution.kernel, make_ap2)(model, execution);
          }};
}

}  // namespace apem
#endif
