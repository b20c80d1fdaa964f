#pragma once

#include <span>

#include "apem/solver/scheme.hpp"
#include "schemes/heating.hpp"
#include "schemes/lorentz_stage.hpp"
#include "schemes/mass_fluxes.hpp"

namespace apem {

/// ap-robust, for a scheme that falls back on it.
class SafeScheme : public Scheme {
 public:
  static std::unique_ptr<SafeScheme> make(const Model& model, Execution execution);

  /// A step whose faces can stand in for the other's.
  virtual StepReport advance_beside(const OtherStep& other, const State& now, double dt,
                                    State& next) = 0;

  /// Each `flux` is the mass flux of the last step.
  [[nodiscard]] virtual std::span<const LorentzStage::Known> fluids() const = 0;
  /// Null if no species has an energy equation.
  [[nodiscard]] virtual const Heating* heating() const = 0;
};

}  // namespace apem
