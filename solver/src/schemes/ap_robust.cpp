// A first-order AP scheme that keeps the density positive and the velocity bounded, at any Mach
// number, in vacuum, and across jumps in the background. One step is:
//
//  1. ambipolar transport (transport-inl.hpp) by the mass flux that the fields are expected to
//  leave;
//  2. the Lorentz force and Maxwell's equations (lorentz_stage.hpp), which give the true mass flux;
//  3. transport by the difference of the two fluxes, with the new velocities (remap-inl.hpp);
//  4. the pressures of the species that have an energy equation (heating.hpp).
//
// The density changes by exactly the flux that Ampère's law takes, so Gauss's law holds.
//
// Weakness: backward Euler damps waves and gyration that a step resolves only coarsely.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/ap_robust.cpp"
#include "kernels/each_target.hpp"

#include "boundaries.hpp"
#include "kernels/survey-inl.hpp"
#include "schemes/ap_robust.hpp"
#include "schemes/induction-inl.hpp"
#include "schemes/mass_fluxes.hpp"
#include "schemes/remap-inl.hpp"
#include "schemes/shipped.hpp"
#include "schemes/transport-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

template <std::size_t axes>
class ApRobust final : public SafeScheme {
 public:
  ApRobust(const Model& model, Execution execution)
      : model_(model),
        blocks_(model.grid.shape(), execution.threads),
        velocities_(blocks_.workers()),
        transport_(model, blocks_),
        lorentz_(LorentzStage::make(model, blocks_, execution)),
        heating_(Heating::make(model, blocks_, execution.kernel)),
        known_(model.species.size(), LorentzStage::Known(model)),
        expected_flux_(model.species.size(), face_fields(model.grid)),
        induction_(model, blocks_, heating_.get()) {
    if (known_.empty() || model.grid.is_plane()) {
      own_displacement_ = cell_fields(model.grid);
    }
  }

  StepReport advance(const State& now, double dt, State& next) override {
    return step(now, dt, next, nullptr);
  }

  StepReport advance_beside(const OtherStep& other, const State& now, double dt,
                            State& next) override {
    // On a line, no current but an outer circuit's is solenoidal.
    return step(now, dt, next, model_.grid.is_plane() ? &other : nullptr);
  }

  [[nodiscard]] std::span<const LorentzStage::Known> fluids() const override { return known_; }
  [[nodiscard]] const Heating* heating() const override { return heating_.get(); }

 private:
  StepReport step(const State& now, double dt, State& next, const OtherStep* other) {
    // It is spent before the new density is known, so on a line they share an array.
    const std::array displacement{
        own_displacement_[0].size() > 0 ? &own_displacement_.front() : &next.fluids.front().n,
        &own_displacement_.back()};
    transport_.begin_step(now.time, dt);
    transport_.look_at(now, dt, dt, *lorentz_);
    induction_.begin(now, now, {});
    blocks_.each([&](const Block& block) HWY_ATTR { predict(dt, block, displacement); });
    const LorentzStage::KnownFields fields = induction_.finish(transport_, dt, displacement);
    const double outer_current = lorentz_->solve(known_, fields, dt, now.time + dt, next);
    if (heating_) {
      heating_->add_stage(known_, fields, next, dt);
    }
    if (other != nullptr) {
      match_currents(model_, *other, dt, known_, next);
    }
    for (std::size_t s = 0; s < known_.size(); ++s) {
      hand_back_momentum<axes>(model_.grid, next.fluids[s], known_[s]);
    }
    Extremes found = correct(now, dt, next);
    if (found.finite && found.min_density < 0) {
      limit_outflow(model_, now, dt, known_, next);
      found = correct(now, dt, next);
    }
    count_inflow(model_.grid, now, dt, known_, transport_.drives(), dt, next);
    if (heating_) {
      heating_->close(now, known_, dt, {outer_current, lorentz_->sustained_charge()}, next);
      found = survey_all(model_, next, blocks_);
    }
    StepReport report{.extremes = found};
    lorentz_->account(report);
    return report;
  }

  /// 1. The bounds on n° and q° bite only when the projection nearly empties a cell.
  void predict(double dt, const Block& block, const std::array<Field*, 2>& displacement) {
    const Line<axes>& line = transport_.evaluate(block);
    const double lambda2 = model_.lambda * model_.lambda;
    transport_.for_axes(line, block,
                        [&](std::size_t axis, const auto E, const auto viscous) HWY_ATTR {
                          const Out known_E{block.in(*displacement[axis])};
                          for (Index k = 0, end = block.cells; k < end; k += lanes) {
                            known_E.set(k, lambda2 * E(k) - dt * viscous(k));
                          }
                        });
    induction_.follow(line, block);
    const auto predict_face = [dt](const auto& rates, Index k, Out flux, Out expected) HWY_ATTR {
      flux.set(k, rates.viscous[k] + dt * (rates.compact_rate[k] - rates.neutral_rate[k]));
      expected.set(k, rates.f_n[k]);
    };
    for (std::size_t s = 0; s < known_.size(); ++s) {
      const Part<axes>& part = line.parts[s];
      const KnownOut<axes> known(block, known_[s]);
      const Out expected_flux{block.in(expected_flux_[s][0])};
      const Changes changes(line, part);
      const auto q = part.q;
      for (Index k = 0, end = block.faces(); k < end; k += lanes) {
        const Change<axes> change = changes[k];
        const Real n = max(part.n[k] + change.n, least_kept * part.n[k]);
        known.n.set(k, n);
        APEM_UNROLL
        for (std::size_t axis = 0; axis < axes; ++axis) {
          known.q[axis].set(k, bounded(q[axis][k] + change.q[axis], n, change.speed_bound));
        }
        predict_face(part, k, known.flux, expected_flux);
      }
      transport_.for_y_rates(s, block, [&](const Block& faces, const FaceRates rates) HWY_ATTR {
        for (Index k = 0; k < faces.cells; k += lanes) {
          predict_face(rates, k, {faces.in(known_[s].flux[1])}, {faces.in(expected_flux_[s][1])});
        }
      });
    }
    pass_approaches(line, block, known_);
    if (heating_) {
      add_transport(transport_, line, block, 0, 1, heating_->accounts);
    }
  }

  /// The pressures come later, and so then do the speeds.
  Extremes correct(const State& now, double dt, State& next) {
    return blocks_.survey([&](const Block& block, Extremes& found) HWY_ATTR {
      for (std::size_t s = 0; s < known_.size(); ++s) {
        const Out n{block.in(next.fluids[s].n)};
        const In old_n = with_births(now.fluids[s].n, transport_.drives()[s].source, dt, block, n);
        const Grid& grid = model_.grid;
        with_dimension(grid, [&](auto planar) HWY_ATTR {
          remap<axes, planar>(
              model_.species[s], {block, known_[s]}, old_n,
              {{grid, block, known_[s].flux, dt}, {grid, block, expected_flux_[s], dt}}, block,
              velocities_[block.worker], next.fluids[s]);
        });
      }
      heating_ ? survey_densities(next, block, found) : survey_cells(model_, next, block, found);
    });
  }

  const Model& model_;
  Blocks blocks_;
  std::vector<std::array<Row, axes>> velocities_;
  Transport<1, axes> transport_;
  std::unique_ptr<LorentzStage> lorentz_;
  std::unique_ptr<Heating> heating_;
  std::vector<LorentzStage::Known> known_;
  std::vector<std::array<Field, 2>> expected_flux_;
  Induction<1, axes> induction_;
  std::array<Field, 2> own_displacement_;
};

}  // namespace

std::unique_ptr<SafeScheme> make_ap_robust(const Model& model, Execution execution) {
  if (model.three_components) {
    return std::make_unique<ApRobust<3>>(model, execution);
  }
  return std::make_unique<ApRobust<2>>(model, execution);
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
          .make = SafeScheme::make,
          .takes = all_features()};
}

}  // namespace apem
#endif
