#include "schemes/mass_fluxes.hpp"

#include <algorithm>

#include "face_mean.hpp"

namespace apem {
namespace {

class OutflowLimiter {
 public:
  OutflowLimiter(const Model& model, const State& now, double dt,
                 std::span<LorentzStage::Known> fluids, Field& new_Ex)
      : model_(model), now_(now), r_(dt / model.grid.h()), fluids_(fluids), new_Ex_(new_Ex) {}

  /// Whether it cut anything.
  bool sweep() {
    bool changed = false;
    Index k = 0;
    while (k < model_.grid.cells) {
      bool cut = false;
      for (std::size_t s = 0; s < fluids_.size(); ++s) {
        cut = protect(s, k) || cut;
      }
      changed = changed || cut;
      // The cell to the left may have counted on what was cut.
      k = cut ? std::max<Index>(k - 1, 0) : k + 1;
    }
    return changed;
  }

 private:
  struct Currents {
    double rightward = 0;
    double leftward = 0;
  };

  bool protect(std::size_t s, Index k) {
    const Field& flux = fluids_[s].flux;
    const double held = now_.fluids[s].n[k];
    const double out = r_ * (std::max(flux[k + 1], 0.0) + std::max(-flux[k], 0.0));
    const double in = r_ * (std::max(flux[k], 0.0) + std::max(-flux[k + 1], 0.0));
    // The margin covers the rounding of the update.
    if (!(out > 0.99 * held && out > (1 - 1e-12) * (held + in))) {
      return false;
    }
    const double factor = held / (2 * out);
    if (flux[k + 1] > 0) {
      cut(s, k + 1, factor);
    }
    if (flux[k] < 0) {
      cut(s, k, factor);
    }
    return true;
  }

  [[nodiscard]] double current(std::size_t s, Index face) const {
    return model_.species[s].charge * fluids_[s].flux[face];
  }

  [[nodiscard]] Currents currents(Index face) const {
    Currents sums;
    for (std::size_t s = 0; s < fluids_.size(); ++s) {
      sums.rightward += std::max(current(s, face), 0.0);
      sums.leftward += std::max(-current(s, face), 0.0);
    }
    return sums;
  }

  void cut(std::size_t species, Index face, double factor) {
    const Currents before = currents(face);
    fluids_[species].flux[face] *= factor;
    const Currents after = currents(face);
    const double wanted = before.rightward - before.leftward;
    const double net = std::clamp(wanted, -after.leftward, after.rightward);
    for (std::size_t s = 0; s < fluids_.size(); ++s) {
      if (current(s, face) > 0) {
        fluids_[s].flux[face] *= std::min((after.leftward + net) / after.rightward, 1.0);
      } else if (current(s, face) < 0) {
        fluids_[s].flux[face] *= std::min((after.rightward - net) / after.leftward, 1.0);
      }
    }
    if (net != wanted && model_.electrostatic && model_.lambda > 0) {
      // Ex may have changed by another current too.
      new_Ex_[face] += r_ * model_.grid.h() * (wanted - net) / (model_.lambda * model_.lambda);
    } else if (net != wanted) {
      new_Ex_[face] = now_.Ex[face] + net / wanted * (new_Ex_[face] - now_.Ex[face]);
    }
    const Index cells = model_.grid.cells;
    if (model_.grid.boundary == Boundary::periodic && face % cells == 0) {
      new_Ex_[cells - face] = new_Ex_[face];
      for (LorentzStage::Known& fluid : fluids_) {
        fluid.flux[cells - face] = fluid.flux[face];
      }
    }
  }

  const Model& model_;
  const State& now_;
  double r_;
  std::span<LorentzStage::Known> fluids_;
  Field& new_Ex_;
};

}  // namespace

void limit_outflow(const Model& model, const State& now, double dt,
                   std::span<LorentzStage::Known> fluids, Field& new_Ex) {
  const double mean = mean_on_faces(new_Ex);
  OutflowLimiter limiter(model, now, dt, fluids, new_Ex);
  // Only a periodic grid's ends can disturb a cell that a sweep has left behind.
  while (limiter.sweep() && model.grid.boundary == Boundary::periodic) {
  }
  // An outer circuit keeps its voltage, which Gauss's law does not feel.
  const double shift = Circuit::is_closed(model) ? mean - mean_on_faces(new_Ex) : 0;
  for (double& Ex : new_Ex.values()) {
    Ex += shift;
  }
}

void count_inflow(const State& now, double tau, std::span<const LorentzStage::Known> fluids,
                  const Drives& drives, double dt, State& next) {
  for (std::size_t s = 0; s < fluids.size(); ++s) {
    const auto flux = fluids[s].flux.values();
    next.fluids[s].entered =
        now.fluids[s].entered + tau * (flux.front() - flux.back()) + dt * drives[s].births;
  }
}

double sustained_current(const Model& model, const State& state, double dt) {
  if (!Circuit::is_closed(model)) {
    return 0;
  }
  double weights = 0;
  double sum = 0;
  for (Index k = model.grid.boundary == Boundary::periodic ? 0 : 1; k < model.grid.cells; ++k) {
    double stiffness = model.lambda * model.lambda / (dt * dt) + 1e-200;
    double current = 0;
    for (std::size_t s = 0; s < model.species.size(); ++s) {
      const Species& species = model.species[s];
      const Fluid& fluid = state.fluids[s];
      stiffness +=
          species.charge * species.charge / species.mass * (fluid.n[k - 1] + fluid.n[k]) / 2;
      current += species.charge * (fluid.qx[k - 1] + fluid.qx[k]) / 2;
    }
    weights += 1 / stiffness;
    sum += current / stiffness;
  }
  return weights > 0 ? sum / weights : 0;
}

}  // namespace apem
