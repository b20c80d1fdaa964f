#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "circuit.hpp"
#include "kernels/blocks.hpp"
#include "sampled_drives.hpp"

namespace apem {

/// The implicit part of ap-robust and ap2: a backward Euler step of length τ for the whole Lorentz
/// force, friction and Maxwell's equations, at a given density n and with a given B in the force.
/// With κ = τ Z/M and ° for what is known, each cell has a field e of its own, and
///
///     q = q° + κ (n e + q×B) + τ friction,    so that    q = free + σ e
///     λ² e = λ² e° − τ Σ Z q + τ ∇×B,         B = B° − τ ∇×e.
///
/// Ey and Ez are those of e. Eliminating e_x cell by cell leaves a tridiagonal system for them. The
/// step adds no energy, keeps the E × B drift exactly however many gyrations τ spans, and leaves a
/// cell no current that its field forbids, whatever impulse light electrons were given.
///
/// Gauss's law needs Ex and the mass flux f on faces. Let e₀ be a cell's e_x if Ey and Ez were
/// zero, and a bar the mean of a face's two cells. The face solves for its own E₀ in the same way:
///
///     f = f° + mean(q_x − σ_xx e₀) + mean(σ_xx) E₀,       Ex = E₀ + mean(e_x − e₀),
///
/// which obey λ² Ex = λ² Ex° − τ Σ Z f. Cells that shared their faces' Ex would each demand
/// E·B = 0 of it, and an oblique B would lock it.
class LorentzStage {
 public:
  /// What is known of one species.
  struct Known {
    explicit Known(const Model& model) : n(model.grid.cells), flux(model.grid.cells + 1) {
      for (std::size_t axis = 0; axis < model.components(); ++axis) {
        q.at(axis) = Field(model.grid.cells);
      }
    }

    Field n;
    std::array<Field, 3> q;
    /// On faces: f° before the stage, and the mass flux f after it.
    Field flux;
    std::array<Circuit::Approach, 2> approaches{};
    /// How much of an electrode's field the cell beside it feels.
    std::array<double, 2> sheath_felt{};
  };

  /// Each array has one for each polarisation of the model.
  struct KnownFields {
    /// Its Ex is Ex°.
    const State& now;
    const Drives& drives;
    /// In cells: λ² e_x°, which the stage uses up. In the electrostatic model it leaves e_x there.
    Field& displacement;
    std::array<const Field*, 2> E;
    std::array<const Field*, 2> B;
    /// In cells: the B of the force.
    std::array<Field, 2>& felt;
  };

  static std::unique_ptr<LorentzStage> make(const Model& model, const Blocks& blocks,
                                            Kernel kernel);

  LorentzStage() = default;
  LorentzStage(const LorentzStage&) = delete;
  LorentzStage& operator=(const LorentzStage&) = delete;
  virtual ~LorentzStage() = default;

  /// Writes all of `solved` but the species' n and p, for a stage that ends at `time`. Returns τ
  /// times the current of an outer circuit.
  virtual double solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
                       State& solved) = 0;
};

/// A Field of this size for each polarisation of the model.
inline std::array<Field, 2> tangent_fields(const Model& model, Index size) {
  return {Field(size), Field(model.three_components ? size : 0)};
}

}  // namespace apem
