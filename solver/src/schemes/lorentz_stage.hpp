#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "apem/solver/model.hpp"
#include "apem/solver/state.hpp"
#include "circuit.hpp"
#include "kernels/blocks.hpp"
#include "sampled_drives.hpp"
#include "schemes/work_fields.hpp"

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
///
/// That is on a line. plane/stage.cpp does the same along both axes of a plane.
class LorentzStage {
 public:
  /// What is known of one species.
  struct Known {
    explicit Known(const Model& model) : n(model.grid.shape()), flux(face_fields(model.grid)) {
      std::fill_n(q.begin(), model.components(), n);
    }

    Field n;
    std::array<Field, 3> q;
    /// On the faces along each axis: f° before the stage, and the mass flux f after it.
    std::array<Field, 2> flux;
    std::array<Circuit::Approach, 2> approaches{};
    /// How much of an electrode's field the cell beside it feels.
    std::array<double, 2> sheath_felt{};
  };

  /// Each array goes by component.
  struct KnownFields {
    /// Its E along the grid is E°.
    const State& now;
    const Drives& drives;
    /// In cells, along the grid: λ² e°, which the stage uses up. In the electrostatic model it
    /// leaves e there.
    std::array<Field*, 2> displacement;
    /// E across the grid, and each B that can change.
    std::array<const Field*, 3> E;
    std::array<const Field*, 3> B;
    /// In cells: those B, in the force.
    std::array<Field, 3>& felt;
    /// How much of the last stage's result the known values hold. Unless 0, `solved` still has
    /// that result, with its ghosts.
    double reused = 0;
    /// How many times longer the step would be with no taper.
    double stretch = 1;
  };

  static std::unique_ptr<LorentzStage> make(const Model& model, const Blocks& blocks,
                                            Execution execution);

  LorentzStage() = default;
  LorentzStage(const LorentzStage&) = delete;
  LorentzStage& operator=(const LorentzStage&) = delete;
  virtual ~LorentzStage() = default;

  /// Writes all of `solved` but the species' n and p, for a stage that ends at `time`. Returns τ
  /// times the current of an outer circuit.
  virtual double solve(std::span<Known> fluids, const KnownFields& fields, double tau, double time,
                       State& solved) = 0;

  /// The next two are on the faces of a plane, and null on a line. The current that no field will
  /// stop within a step `dt`: ∇×B, or the solenoidal part of an electrostatic plasma's.
  virtual const std::array<Field, 2>* sustained_current(const State& /*state*/, double /*dt*/) {
    return nullptr;
  }
  /// The time integral of such a current over the step so far.
  [[nodiscard]] virtual const std::array<Field, 2>* sustained_charge() const { return nullptr; }

  /// Adds the iterations since the last call, and any failure.
  virtual void account(StepReport& /*report*/) {}
};

/// In cells. On a line it is uniform, and never changes.
inline const Field& felt_Bx(const LorentzStage::KnownFields& fields) {
  return fields.felt[0].size() > 0 ? fields.felt[0] : fields.now.Bx;
}

/// For a plane, without Boltzmann electrons and with them.
std::unique_ptr<LorentzStage> make_plane_stage(const Model& model, Execution execution);
std::unique_ptr<LorentzStage> make_boltzmann_stage(const Model& model, Execution execution);

}  // namespace apem
