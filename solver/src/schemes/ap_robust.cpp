// A first-order AP scheme that keeps the density positive and the velocity bounded, at any Mach
// number, in vacuum, and across jumps in the background. One step is:
//
//  1. ambipolar transport (transport-inl.hpp) by the mass flux that the fields are expected to
//  leave;
//  2. the Lorentz force and Maxwell's equations (lorentz_stage.hpp), which give the true mass flux;
//  3. the part of the magnetic force that the old Bz missed;
//  4. transport by the difference of the two fluxes, with the new velocities.
//
// The density changes by exactly the flux that Ampère's law takes, so Gauss's law holds.
//
// Weakness: backward Euler damps waves and gyration that a step resolves only coarsely.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/ap_robust.cpp"
#include "kernels/each_target.hpp"

#include "boundaries.hpp"
#include "charge_signs.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/ap_robust.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/prediction-inl.hpp"
#include "schemes/shipped.hpp"
#include "schemes/transport-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

class ApRobust final : public SafeScheme {
 public:
  ApRobust(const Model& model, Execution execution)
      : model_(model),
        carries_Bz_(both_signs_move(model)),
        blocks_(model.grid.cells, execution.threads),
        velocities_(blocks_.workers()),
        transport_(model, blocks_),
        lorentz_(LorentzStage::make(model, blocks_, execution.kernel)) {
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      known_.emplace_back(model.grid.cells).theta = Field();
      expected_flux_.emplace_back(model.grid.cells + 1);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    lend_density_to_theta(next);
    blocks_.each([&](const Block& block) HWY_ATTR { predict(now, dt, block); });
    lorentz_->solve(known_, {now.Ex, now.Ey, now.Bz}, dt, now.time + dt, next);
    if (carries_Bz_) {
      blocks_.each([&](const Block& block) HWY_ATTR { push_bulk(dt, block, next); });
    }
    lend_density_to_theta(next);
    for (std::size_t s = 0; s < known_.size(); ++s) {
      std::swap(known_[s].qx, next.fluids[s].qx);
      std::swap(known_[s].qy, next.fluids[s].qy);
      fill_cell_ghosts(model_.grid, known_[s].qx, Parity::odd);
      fill_cell_ghosts(model_.grid, known_[s].qy, Parity::even);
    }
    Extremes found = correct(now, dt, next);
    if (found.finite && found.min_density < 0) {
      limit_outflow(model_, now, dt, known_, next.Ex);
      found = correct(now, dt, next);
    }
    count_inflow(now, dt, known_, next);
    return {.extremes = found};
  }

  [[nodiscard]] std::span<const LorentzStage::Known> fluids() const override { return known_; }

 private:
  /// θ is spent before the new density is known, so they share an array. A second call returns it.
  void lend_density_to_theta(State& next) {
    for (std::size_t s = 0; s < known_.size(); ++s) {
      std::swap(known_[s].theta, next.fluids[s].n);
    }
  }

  /// 1. The bounds on n° and q° bite only when the projection nearly empties a cell.
  void predict(const State& now, double dt, const Block& block) {
    const auto parts = transport_.evaluate(now, block, dt, dt);
    const In Bz{block.in(now.Bz)};
    const double r = dt / model_.grid.h();
    for (std::size_t s = 0; s < known_.size(); ++s) {
      const auto& part = parts[s];
      const KnownOut known(block, known_[s]);
      const Out expected_flux{block.in(expected_flux_[s])};
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        const Real n = max(part.n[k] - r * cell_jump(part.f_n, k), least_kept * part.n[k]);
        const Real speed = max(part.speed_bound[k], part.speed_bound[k + 1]);
        known.n.set(k, n);
        known.qx.set(k, bounded(part.qx[k] - r * cell_jump(part.f_qx, k), n, speed));
        known.qy.set(k, bounded(part.qy[k] + part.qy_change[k], n, speed));
        known.theta.set(k, dt * part.mobility * felt_Bz<1>(Bz, k, part.upstream[k]));
        known.flux.set(k, part.viscous[k] + dt * (part.compact_rate[k] - part.neutral_rate[k]));
        expected_flux.set(k, part.f_n[k]);
      }
    }
  }

  /// 3. The solve's force was the new current times the old Bz, which is no difference of fluxes,
  /// and would give a shock the wrong jump. The bulk takes what the new Bz adds to that force.
  void push_bulk(double dt, const Block& block, State& next) {
    const In Bz{block.in(next.Bz)};
    const double lambda2 = model_.lambda * model_.lambda;
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real new_Bz = cell_mean(Bz, k);
      Real impulse = 0;
      Real inertia = lambda2 * new_Bz * new_Bz + tiny;
      for (std::size_t s = 0; s < known_.size(); ++s) {
        const Species& species = model_.species[s];
        const KnownOut known(block, known_[s]);
        const In qy{block.in(next.fluids[s].qy)};
        impulse += qy[k] * (dt * species.charge * new_Bz - species.mass * known.theta[k]);
        inertia += species.mass * known.n[k];
      }
      const Real push = impulse / inertia;
      for (std::size_t s = 0; s < known_.size(); ++s) {
        const In n{block.in(known_[s].n)};
        const Out qx{block.in(next.fluids[s].qx)};
        qx.set(k, qx[k] + n[k] * push);
      }
    }
  }

  Extremes correct(const State& now, double dt, State& next) {
    return blocks_.survey([&](const Block& block, Extremes& found) HWY_ATTR {
      for (std::size_t s = 0; s < known_.size(); ++s) {
        remap(s, now.fluids[s], dt / model_.grid.h(), block, next.fluids[s]);
      }
      survey_cells(model_, next, block, found);
      survey_fast_wave(model_, next, block, found);
    });
  }

  /// 4. Upwind transport, written as a cell's own velocity drawn towards those that flow in. It
  /// conserves momentum unless more flows in than the cell ends with, and is a mean even then.
  void remap(std::size_t s, const Fluid& now, double r, const Block& block, Fluid& next) {
    const KnownOut solved(block, known_[s]);
    auto& [ux, uy] = velocities_[block.worker];
    for (Index k = -lanes, end = block.cells + 1; k < end; k += lanes) {
      const Real inverse = 1.0 / max(solved.n[k], tiny);
      ux.set(k, solved.qx[k] * inverse);
      uy.set(k, solved.qy[k] * inverse);
    }
    const In old_n{block.in(now.n)};
    const In expected{block.in(expected_flux_[s])};
    const Out new_n{block.in(next.n)};
    const Out new_qx{block.in(next.qx)};
    const Out new_qy{block.in(next.qy)};
    const VacuumDamping damping(model_.species[s]);
    for (Index k = 0, end = block.cells; k < end; k += lanes) {
      const Real n = old_n[k] - r * cell_jump(solved.flux, k);
      const Real from_left = r * max(solved.flux[k] - expected[k], 0.0);
      const Real from_right = r * max(expected[k + 1] - solved.flux[k + 1], 0.0);
      const Real inverse = 1.0 / max(max(n, from_left + from_right), tiny);
      const auto mixed = [&](In u) HWY_ATTR {
        return u[k] + inverse * (from_left * (u[k - 1] - u[k]) + from_right * (u[k + 1] - u[k]));
      };
      new_n.set(k, n);
      new_qx.set(k, damping(n) * n * mixed(ux));
      new_qy.set(k, damping(n) * n * mixed(uy));
    }
  }

  const Model& model_;
  bool carries_Bz_;
  Blocks blocks_;
  std::vector<std::array<Row, 2>> velocities_;
  Transport<1> transport_;
  std::unique_ptr<LorentzStage> lorentz_;
  std::vector<LorentzStage::Known> known_;
  std::vector<Field> expected_flux_;
};

}  // namespace

std::unique_ptr<SafeScheme> make_ap_robust(const Model& model, Execution execution) {
  return std::make_unique<ApRobust>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<SafeScheme> SafeScheme::make(const Model& model, Execution execution) {
  return APEM_KERNEL(execution.kernel, make_ap_robust)(model, execution);
}

SchemeInfo ap_robust_scheme() {
  return {.name = "ap-robust",
          .summary = "first-order AP: positive at any Mach number, in vacuum and across jumps",
          .asymptotic_preserving = true,
          .takes_vacuum = true,
          .retakes_steps = true,
          .step_limit = bulk_step_limit,
          .make = SafeScheme::make};
}

}  // namespace apem
#endif
