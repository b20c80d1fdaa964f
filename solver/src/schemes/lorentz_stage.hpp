#pragma once

#include <memory>
#include <span>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "kernels/blocks.hpp"

namespace apem {

/// The implicit part of ap-robust and ap2: a backward Euler step of length τ for the whole Lorentz
/// force and Maxwell's equations, at a given density n. With κ = τ Z/M, θ = κ Bz and ° for what is
/// known,
///
///     qx = qx° + κ n Ex + θ qy          λ² Ex = λ² Ex° − τ Σ Z f
///     qy = qy° + κ n Ey − θ qx          λ² Ey = λ² Ey° − τ Σ Z qy − (τ/h) Δ Bz
///     f  = f° + (qx on the face)           Bz = Bz° − (τ/h) Δ Ey
///
/// Each half cell takes the Ex of its own face. A cell's q is the mean of its two halves, and a
/// face's qx the mean of the halves on its two sides. Ex can then be eliminated face by face, which
/// leaves a symmetric tridiagonal system for Ey. The step never adds energy, and keeps the E × B
/// drift exactly, however many gyrations τ spans.
class LorentzStage {
 public:
  /// What is known of one species.
  struct Known {
    explicit Known(Index cells) : n(cells), qx(cells), qy(cells), theta(cells), flux(cells + 1) {}

    Field n;
    Field qx;
    Field qy;
    Field theta;
    /// On faces: f° before the stage, and the mass flux f after it.
    Field flux;
  };

  struct KnownFields {
    const Field& Ex;
    const Field& Ey;
    const Field& Bz;
  };

  static std::unique_ptr<LorentzStage> make(const Model& model, const Blocks& blocks,
                                            Kernel kernel);

  LorentzStage() = default;
  LorentzStage(const LorentzStage&) = delete;
  LorentzStage& operator=(const LorentzStage&) = delete;
  virtual ~LorentzStage() = default;

  /// Fills the ghosts of `fluids`, then writes all of `solved` but the densities, for a stage that
  /// ends at `time`.
  virtual void solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
                     State& solved) = 0;
};

}  // namespace apem
