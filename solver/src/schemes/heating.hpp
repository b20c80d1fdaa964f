#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "schemes/lorentz_stage.hpp"

namespace apem {

/// What a step has done so far to the energy, in sums that a scheme weighs as it does its rates.
struct EnergyAccounts {
  /// Of a species with an energy equation. Those of any other have size 0.
  struct Account {
    /// Explicit. On each axis's faces, times δ/h: the flux of all its energy, and the mass flux
    /// that took it.
    std::array<Field, 2> flux, expected;
    /// Explicit, in cells: what the drives add, and what p/(γ − 1) gains with no dissipation.
    Field gain, heat;
    /// Implicit, in cells: the work of the field and of friction, and friction's heat.
    Field work, rubbed;
  };

  explicit EnergyAccounts(const Model& model);

  /// Takes another step's sums on a face, or in a cell.
  void take_face(const EnergyAccounts& other, std::size_t axis, Index k);
  void take_cell(const EnergyAccounts& other, Index k);
  /// On a periodic axis, gives the last face the sums of the first.
  void close_periodic_faces(const Grid& grid);

  std::vector<Account> species;
  /// In cells: the field's work on all species.
  Field spent;
  /// The time integral of each E in Faraday's law, explicit and implicit.
  std::array<Field, 3> resistive, induced;
  /// In cells, only with an outer current: the time integral of the E along the grid that the
  /// species felt.
  std::array<Field, 2> felt;
};

/// The time integral of the current that an electrostatic field does not see.
struct OuterCurrent {
  /// That of a line's outer circuit.
  double uniform = 0;
  /// On a plane, its solenoidal current.
  const std::array<Field, 2>* on_faces = nullptr;
};

/// Turns those accounts into pressures, for ap-robust and ap2.
///
/// Each species' energy, kinetic and internal, changes by its flux and by the work on it. What the
/// fields lose in a cell beyond that work and the Poynting flux is heat, shared by pressure. So the
/// total is kept to round-off, and a shock has the right jump.
///
/// Heat is then a small difference at low beta or high Mach number, and three guards hold it:
///
///  - A pressure falls at most a quarter below its adiabatic value, and hardly at all where the
///    difference dwarfs it. Nor does its entropy fall below its neighbours'.
///  - It rises no further than the speeds around the cell could raise it.
///  - A plasma that holds little of a cell's energy takes as little of the fields' loss.
///
/// What they leave over, or lend, is settled over the whole grid (heat_pool.hpp).
class Heating {
 public:
  /// Null if no species has an energy equation.
  static std::unique_ptr<Heating> make(const Model& model, const Blocks& blocks, Kernel kernel);

  explicit Heating(const Model& model) : accounts(model) {}
  Heating(const Heating&) = delete;
  Heating& operator=(const Heating&) = delete;
  virtual ~Heating() = default;

  /// The implicit sums become `fields.reused` times themselves, plus those of the stage just
  /// solved.
  virtual void add_stage(std::span<const LorentzStage::Known> fluids,
                         const LorentzStage::KnownFields& fields, const State& solved,
                         double tau) = 0;

  /// The pressures of a stage whose densities are those expected.
  virtual void predict(const State& now, State& stage) = 0;

  /// The pressures at the end of a step, whose mass fluxes in `fluids` lasted `tau`.
  /// Returns the energy that the step has made even so.
  virtual double close(const State& now, std::span<const LorentzStage::Known> fluids, double tau,
                       const OuterCurrent& outer, State& next) = 0;

  EnergyAccounts accounts;
};

}  // namespace apem
