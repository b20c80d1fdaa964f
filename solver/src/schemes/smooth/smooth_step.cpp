// The state's cells hold averages, and the stages point values. With X the rates of transport
// (smooth_transport-inl.hpp) and I those of the fields (stiff_part-inl.hpp), stage i is
//
//     U_i = U + δ Σ (ã_ij X_j + a_ij I_j)
//
// in the method of tableau.hpp. The force takes the stage's n, which is explicit, and a B̃ that is
// summed with the explicit weights, so each stage is linear and the order is kept.
//
// Two additions keep third order as λ → 0, where the method alone has second. The old E is first
// replaced by that which the plasma calls for. And U_2, which has an Euler step of X, is taken
// again with the trapezoidal rule, as it has for I.
//
// The new state is U_6 and a leftover C of explicit rates. C holds the electrons' pressure, which
// the field must balance. So it passes through 2 G − G², where G is the stage's solve: that removes
// what is stiff, and changes the rest by O(δ² C).
//
// The stages do not keep Gauss's law. closing-inl.hpp restores it, on the faces.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/smooth/smooth_step.cpp"
#include "kernels/each_target.hpp"

#include <algorithm>
#include <utility>

#include "kernels/survey-inl.hpp"
#include "schemes/smooth/closing-inl.hpp"
#include "schemes/smooth/smooth_step.hpp"
#include "schemes/smooth/smooth_transport-inl.hpp"
#include "schemes/smooth/smoothness-inl.hpp"
#include "schemes/smooth/stiff_part-inl.hpp"
#include "schemes/smooth/tableau.hpp"

HWY_BEFORE_NAMESPACE();
namespace apem::HWY_NAMESPACE {
namespace {

/// From this CFL number on, the filter takes all of the shortest wave in a step.
constexpr double full_filter_cfl = 0.8;

/// The second stage is taken again if it spans this many times 1/ωp. Below that, it would let
/// drifting plasma waves grow.
constexpr double stiff_angle = 30;

/// The solve that finds the old E lasts at least this part of a stage's, to keep its digits.
constexpr double shortest_settling = 1e-4;

constexpr bool is_carried(Quantity quantity) {
  return quantity != Quantity::electric && quantity != Quantity::magnetic;
}
constexpr bool is_stiff(Quantity quantity) {
  return quantity != Quantity::density && quantity != Quantity::pressure;
}

/// A state with only the fields of these quantities.
State state_of(const Model& model, bool (*wanted)(Quantity)) {
  State state(model);
  for_each_unknown(state, [&](Field& field, const auto& kind) {
    if (!wanted(kind.quantity)) {
      field = Field();
    }
  });
  return state;
}

template <std::size_t axes>
class FourthOrderStep final : public SmoothStep {
 public:
  FourthOrderStep(const Model& model, Execution execution)
      : model_(model),
        cells_(model.grid.cells),
        blocks_(cells_, execution.threads),
        stiff_(model, blocks_, execution.kernel),
        start_(model),
        known_(model),
        carrier_(model),
        stage_(model),
        moved_(model.species.size(), Field(cells_)) {
    carried_.fill(state_of(model, is_carried));
    pushed_.fill(state_of(model, is_stiff));
  }

  std::optional<Extremes> take(const State& now, const Extremes& extremes, double dt,
                               State& next) override {
    const double speed = model_.grid.h() / bulk_step_limit(model_, extremes);
    if (!is_smooth(model_, now, speed, blocks_)) {
      return std::nullopt;
    }
    dt_ = dt;
    begin(now);
    const double plasma_time = model_.lambda / std::sqrt(extremes.omega_squared);
    settle_E(plasma_time);
    take_stage(1, std::span(ark4::explicit_rows[1]).first(1));
    if (ark4::diagonal * dt > stiff_angle * plasma_time) {
      take_stage(1, std::span(ark4::implicit_rows[1]).first(2));
    }
    for (std::size_t i = 2; i < ark4::stages; ++i) {
      take_stage(i, std::span(ark4::explicit_rows.at(i)).first(i));
    }
    add_leftover(now);
    const Closing closing{model_, blocks_, dt, stage_, moved_, known_};
    closing.average(now);
    closing.close(now, std::min(speed * dt / (full_filter_cfl * model_.grid.h()), 1.0), next);
    fill_ghosts(model_.grid, next);
    const Extremes found = survey_all(model_, next, blocks_);
    return found.finite && is_smooth(model_, next, speed, blocks_) ? std::optional(found)
                                                                   : std::nullopt;
  }

 private:
  using Rates = std::array<State, ark4::stages>;

  /// δ Σ w_j rate_j, as a function of the index.
  template <class Of>
  HWY_INLINE auto sum_of_rates(std::span<const double> weights, const Rates& rates,
                               const Of& of) const {
    const std::size_t count = weights.size();
    std::array<In, ark4::stages> fields;
    ark4::Weights scaled{};
    for (std::size_t j = 0; j < count; ++j) {
      fields[j] = in(of(rates[j]));
      scaled[j] = dt_ * weights[j];
    }
    return [fields, scaled, count](Index k) HWY_ATTR {
      Real sum = scaled[0] * fields[0][k];
      for (std::size_t j = 1; j < count; ++j) {
        sum += scaled[j] * fields[j][k];
      }
      return sum;
    };
  }

  /// 1. The point values of the old state, and their rates.
  void begin(const State& now) {
    sweep_changing(
        blocks_, start_, [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
          const In old = in(of(now));
          if (kind.symbol == "Ex") {
            set(of(start_), [old](Index k) HWY_ATTR { return between_points(old, k + 1); });
          } else {
            set(of(start_), [old](Index k) HWY_ATTR { return point_value(old, k); });
          }
        });
    wrap_all(cells_, start_);
    if constexpr (axes == 3) {
      start_.Bx = carrier_.Bx = now.Bx;
    }
    stiff_.evaluate(start_, pushed_[0]);
    for (Field& field : moved_) {
      field.fill(0);
    }
    carry(start_, 0);
  }

  /// Where the stage skips the plasma period, E is no unknown but what keeps the current equal to
  /// ∇×B. A short solve from the rates of q and B gives what E lacks for that.
  void settle_E(double plasma_time) {
    const double tau = ark4::diagonal * dt_;
    if (!(tau > plasma_time)) {
      return;
    }
    // Its errors go as time/τ and as (plasma_time/time)².
    const double time =
        std::clamp(2 * std::cbrt(tau * plasma_time * plasma_time), shortest_settling * tau, tau);
    sweep_changing(blocks_, start_,
                   [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
                     const In X = in(of(carried_[0]));
                     const In I = in(of(pushed_[0]));
                     if (kind.quantity == Quantity::flux) {
                       set(of(known_), [&](Index k) HWY_ATTR { return time * (X[k] + I[k]); });
                     } else if (is_stiff(kind.quantity)) {
                       const double scale = kind.quantity == Quantity::magnetic ? time : 0;
                       set(of(known_), [&](Index k) HWY_ATTR { return scale * I[k]; });
                     }
                   });
    wrap_all(cells_, known_);
    stiff_.solve(start_, known_, time, stage_);
    const double lambda2 = model_.lambda * model_.lambda;
    blocks_.each([&](const Block& block) HWY_ATTR {
      for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
        Real W = 0;
        for (std::size_t s = 0; s < moved_.size(); ++s) {
          const double impulse = time * model_.species[s].charge;
          W += impulse * impulse / model_.species[s].mass * at(start_.fluids[s].n, k);
        }
        const Real skipped = max(1.0 - (lambda2 / W) * (lambda2 / W), 0.0);
        for (std::size_t axis = 0; axis < axes; ++axis) {
          put(start_.E(axis), k, at(start_.E(axis), k) + skipped * at(stage_.E(axis), k));
        }
      }
    });
    wrap_all(cells_, start_);
    stiff_.evaluate(start_, pushed_[0]);
  }

  /// X of a stage. `moved_` sums the mass that its flow takes past each centre.
  void carry(const State& stage, std::size_t i) {
    blocks_.each([&](const Block& block) HWY_ATTR {
      for (std::size_t s = 0; s < moved_.size(); ++s) {
        carry_smoothly<axes>(model_.species[s], stage.fluids[s], model_.grid.h(), block,
                             carried_[i].fluids[s]);
        move(s, dt_ * ark4::final_weights[i], stage, block);
      }
    });
  }

  HWY_INLINE void move(std::size_t s, double time, const State& flow, const Block& block) {
    for (Index k = block.start, end = k + block.cells; k < end; k += lanes) {
      put(moved_[s], k, at(moved_[s], k) + time * at(flow.fluids[s].qx, k));
    }
  }

  /// 2. A stage, and its rates. The known E and the rate of E are those of λ² E.
  void take_stage(std::size_t i, std::span<const double> explicit_weights) {
    const double lambda2 = model_.lambda * model_.lambda;
    const double tau = ark4::diagonal * dt_;
    sweep_changing(
        blocks_, start_, [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
          const In old = in(of(start_));
          const auto X =
              sum_of_rates(explicit_weights, is_carried(kind.quantity) ? carried_ : pushed_, of);
          const auto I = sum_of_rates(std::span(ark4::implicit_rows[i]).first(i), pushed_, of);
          const auto explicitly = [&](Index k) HWY_ATTR { return old[k] + X(k); };
          if (kind.quantity == Quantity::flux) {
            set(of(known_), [&](Index k) HWY_ATTR { return old[k] + (X(k) + I(k)); });
          } else if (kind.quantity == Quantity::electric) {
            set(of(known_), [&](Index k) HWY_ATTR { return lambda2 * old[k] + I(k); });
          } else if (kind.quantity == Quantity::magnetic) {
            set(of(known_), [&](Index k) HWY_ATTR { return old[k] + I(k); });
            set(of(carrier_), explicitly);
          } else {
            set(of(kind.quantity == Quantity::density ? carrier_ : stage_), explicitly);
          }
        });
    for (std::size_t t = 0; t + 1 < axes; ++t) {
      wrap(cells_, known_.B(polarisations[t].B));
      wrap(cells_, carrier_.B(polarisations[t].B));
    }
    stiff_.solve(carrier_, known_, tau, stage_);
    sweep_changing(blocks_, start_,
                   [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
                     if (is_stiff(kind.quantity)) {
                       const double scale = kind.quantity == Quantity::electric ? lambda2 : 1;
                       set(of(pushed_[i]),
                           [&, solved = in(of(stage_)), known = in(of(known_))](Index k)
                               HWY_ATTR { return (1 / tau) * (scale * solved[k] - known[k]); });
                     } else if (kind.quantity == Quantity::density) {
                       set(of(stage_), [n = in(of(carrier_))](Index k) HWY_ATTR { return n[k]; });
                     }
                   });
    wrap_all(cells_, stage_);
    carry(stage_, i);
  }

  /// 3. `stage_` becomes the change of the point values over the step.
  void add_leftover(const State& now) {
    const double lambda2 = model_.lambda * model_.lambda;
    const double tau = ark4::diagonal * dt_;
    sweep_changing(
        blocks_, start_, [&](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
          if (kind.quantity == Quantity::pressure) {
            set(of(stage_), sum_of_rates(ark4::final_weights, carried_, of));
          } else if (kind.quantity == Quantity::flux) {
            set(of(known_), sum_of_rates(ark4::leftover_weights, carried_, of));
          } else if (is_stiff(kind.quantity)) {
            set(of(known_), [](Index) HWY_ATTR { return Real(0.0); });
          }
          if (kind.symbol == "Ex") {
            set(of(stage_), [last = in(of(stage_)), old = in(of(now))](Index k)
                                HWY_ATTR { return last[k] - between_points(old, k + 1); });
          } else if (is_stiff(kind.quantity)) {
            set(of(stage_), [last = in(of(stage_)), old = in(of(now))](Index k)
                                HWY_ATTR { return last[k] - point_value(old, k); });
          }
        });
    // The rates of the first stage have been used, and leave room.
    State& passed = pushed_[0];
    for (const auto& [weight, time] : {std::pair{2.0, tau}, std::pair{-1.0, -tau}}) {
      wrap_all(cells_, known_);
      stiff_.solve(carrier_, known_, tau, passed);
      sweep_changing(
          blocks_, start_,
          [&, weight = weight](const auto& of, const auto& kind, const auto& set) HWY_ATTR {
            if (is_stiff(kind.quantity)) {
              const double scale = kind.quantity == Quantity::electric ? lambda2 : 1;
              const In part = in(of(passed));
              const In sum = in(of(stage_));
              set(of(stage_), [&](Index k) HWY_ATTR { return sum[k] + weight * part[k]; });
              set(of(known_), [&](Index k) HWY_ATTR { return scale * part[k]; });
            }
          });
      blocks_.each([&, time = time](const Block& block) HWY_ATTR {
        for (std::size_t s = 0; s < moved_.size(); ++s) {
          move(s, time, passed, block);
        }
      });
    }
    wrap_all(cells_, stage_);
  }

  const Model& model_;
  Index cells_;
  Blocks blocks_;
  StiffPart<axes> stiff_;
  State start_, known_, carrier_, stage_;
  /// X and I of each stage.
  Rates carried_, pushed_;
  std::vector<Field> moved_;
  double dt_ = 0;
};

}  // namespace

std::unique_ptr<SmoothStep> make_smooth_step(const Model& model, Execution execution) {
  if (model.three_components) {
    return std::make_unique<FourthOrderStep<3>>(model, execution);
  }
  return std::make_unique<FourthOrderStep<2>>(model, execution);
}

}  // namespace apem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace apem {

std::unique_ptr<SmoothStep> SmoothStep::make(const Model& model, Execution execution) {
  return APEM_KERNEL(execution.kernel, make_smooth_step)(model, execution);
}

}  // namespace apem
#endif
